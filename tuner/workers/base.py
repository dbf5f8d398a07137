"""What every kind of workers does."""

import time
from collections.abc import Callable, Sequence
from typing import Protocol

from ..runs import Result, Run, Stop, Target

Deliver = Callable[[Run, Result], None]


class Workers(Protocol):
    count: int  # runs at a time

    def make(
        self, runs: Sequence[Run], deliver: Deliver, seconds: float | None = None, ahead: Sequence[Run] = ()
    ) -> None:
        """Make the runs, and call `deliver(run, result)` in the calling thread as each one ends.

        Idle workers may start those `ahead`. Nobody waits for these, and a later call may deliver them.
        After `seconds`, or on any exception, the workers halt.
        """
        ...

    def halt(self, deliver: Deliver) -> int:
        """Deliver the runs that have ended, drop those that wait, and end and count those in flight."""
        ...

    def close(self) -> None: ...


def timed_run(target: Target, run: Run, stop: Stop) -> Result:
    start = time.perf_counter()
    return target.run(run, stop)._replace(seconds=time.perf_counter() - start)
