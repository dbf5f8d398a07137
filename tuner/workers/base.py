"""What every kind of workers does."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol, Self, TypeAlias

from ..progress import Progress
from ..runs import Result, Run, Stop, Target

if TYPE_CHECKING:
    from distributed import Client

Where: TypeAlias = "int | Backend | Client | None"  # a number of local workers, or None for all cores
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


class Backend(ABC):
    """This machine or a cluster. Studies enter it, perhaps one inside another; the last to leave ends it."""

    def __init__(self, count: int) -> None:
        self.count = count  # runs at a time, as far as is known

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:  # noqa: B027
        pass

    @abstractmethod
    def describe(self, target: Target | None = None) -> str:
        """For the plan that is printed."""

    @abstractmethod
    def starter(self, target: Target, progress: Progress) -> Callable[[], Workers]:
        """What a Runner calls once it has a run to make."""


def timed_run(target: Target, run: Run, stop: Stop) -> Result:
    start = time.perf_counter()
    return target.run(run, stop)._replace(seconds=time.perf_counter() - start)
