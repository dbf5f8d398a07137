"""Workers on this machine."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from queue import Empty, SimpleQueue

from threadpoolctl import threadpool_limits

from ...stats.formatting import counted
from ..progress import Progress
from ..runs import Result, Run, RunKey, Stop, Target
from .base import Backend, Deliver, Workers, timed_run

_UNSAVED_PER_WORKER = 2  # a kill loses no more: one run in the making, and one on its way to the store
_POLL_SECONDS = 0.2  # an endless wait would not see Ctrl-C on Windows


class LocalBackend(Backend):
    def describe(self, target: Target | None = None) -> str:
        return counted(1 if target and target.needs_calling_thread else self.count, "worker")

    def starter(self, target: Target, progress: Progress) -> Callable[[], Workers]:
        return lambda: CallingThread(target) if target.needs_calling_thread else Threads(target, self.count)


class CallingThread:
    """One run after another, in the caller's thread, where a debugger and Ctrl-C work as usual."""

    count = 1

    def __init__(self, target: Target) -> None:
        self._target = target

    def make(
        self, runs: Sequence[Run], deliver: Deliver, seconds: float | None = None, ahead: Sequence[Run] = ()
    ) -> None:
        deadline, stop = _deadline(seconds), Stop()
        for run in runs:
            if time.monotonic() >= deadline:
                return
            deliver(run, timed_run(self._target, run, stop))

    def halt(self, deliver: Deliver) -> int:
        return 0

    def close(self) -> None:
        pass


class Threads:
    """For targets that release the GIL: compiled optimisers, and whatever waits for another process."""

    def __init__(self, target: Target, count: int) -> None:
        self.count = count
        self._target = target
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="racetune")
        self._one_blas_thread = threadpool_limits(1)
        self._arrivals: SimpleQueue[tuple[Run, Result | BaseException]] = SimpleQueue()
        self._loops: list[Future[None]] = []
        self._stop = Stop()
        self._lock = threading.Condition()  # for the two below
        self._waiting: deque[Run] = deque()
        self._started: set[RunKey] = set()  # and not yet delivered

    def make(
        self, runs: Sequence[Run], deliver: Deliver, seconds: float | None = None, ahead: Sequence[Run] = ()
    ) -> None:
        deadline, outstanding = _deadline(seconds), {run.key for run in runs}
        try:
            self._queue([*runs, *ahead])
            while outstanding and (left := deadline - time.monotonic()) > 0:
                try:
                    run, result = self._arrivals.get(timeout=min(left, _POLL_SECONDS))
                except Empty:
                    continue
                with self._lock:
                    self._started.discard(run.key)
                    self._lock.notify()
                if isinstance(result, BaseException):
                    raise result
                deliver(run, result)
                outstanding.discard(run.key)
        finally:
            if outstanding:
                self.halt(deliver)

    def halt(self, deliver: Deliver) -> int:
        self._tell_to_stop()
        wait(self._loops)
        arrived = [self._arrivals.get() for _ in range(self._arrivals.qsize())]
        cut_short = len(self._started) - len(arrived)
        self._stop, self._waiting, self._started = Stop(), deque(), set()
        for run, result in arrived:
            if isinstance(result, Result):
                deliver(run, result)
        return cut_short

    def close(self) -> None:
        self._tell_to_stop()
        self._pool.shutdown()
        self._one_blas_thread.restore_original_limits()

    def _tell_to_stop(self) -> None:
        with self._lock:
            self._stop.set()
            self._lock.notify_all()

    def _may_start(self) -> bool:
        # The run that is being delivered is no longer among the started ones.
        return self._stop.is_set() or len(self._started) + 1 < _UNSAVED_PER_WORKER * self.count

    def _queue(self, runs: Sequence[Run]) -> None:
        """Replace the runs that wait. A loop that finds no thread free starts later, and finds no work."""
        with self._lock:
            self._waiting = deque(run for run in runs if run.key not in self._started)
            self._lock.notify_all()
            loops = min(self.count, len(self._waiting))
        self._loops = [loop for loop in self._loops if not loop.done()]
        for _ in range(loops):
            self._loops.append(self._pool.submit(self._work, self._stop))

    def _work(self, stop: Stop) -> None:
        while True:
            with self._lock:
                self._lock.wait_for(self._may_start)
                if stop.is_set() or not self._waiting:
                    return
                run = self._waiting.popleft()
                self._started.add(run.key)
            try:
                result = timed_run(self._target, run, stop)
            except BaseException as error:
                result = error
            if not stop.is_set():  # or else the run may have been cut short
                self._arrivals.put((run, result))


def _deadline(seconds: float | None) -> float:
    return math.inf if seconds is None else time.monotonic() + seconds
