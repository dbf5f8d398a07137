"""What every kind of workers does."""

import time
from collections.abc import Callable, Sequence
from typing import Protocol

from ..runs import Result, Run, Stop, Target

Deliver = Callable[[int, Result], None]


class Workers(Protocol):
    def make(self, runs: Sequence[Run], deliver: Deliver, seconds: float | None = None) -> None:
        """Make the runs, and call `deliver(position, result)` in the calling thread as each one ends.

        After `seconds`, or on any exception, the runs in flight are ended and the rest are dropped.
        """
        ...

    def close(self) -> None: ...


def timed_run(target: Target, run: Run, stop: Stop) -> Result:
    start = time.perf_counter()
    return target.run(run, stop)._replace(seconds=time.perf_counter() - start)
