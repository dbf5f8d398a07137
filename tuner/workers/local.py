"""Workers on this machine."""

import math
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from queue import Empty, SimpleQueue

from threadpoolctl import threadpool_limits

from ..runs import Result, Run, Stop, Target
from .base import Deliver, timed_run

_POLL_SECONDS = 0.2  # an endless wait would not see Ctrl-C on Windows

_Arrivals = SimpleQueue[tuple[int, Result | BaseException]]


class CallingThread:
    """One run after another, in the caller's thread, where a debugger and Ctrl-C work as usual."""

    def __init__(self, target: Target) -> None:
        self._target = target

    def make(self, runs: Sequence[Run], deliver: Deliver, seconds: float | None = None) -> None:
        deadline, stop = _deadline(seconds), Stop()
        for position, run in enumerate(runs):
            if time.monotonic() >= deadline:
                return
            deliver(position, timed_run(self._target, run, stop))

    def close(self) -> None:
        pass


class Threads:
    """For targets that release the GIL: compiled optimisers, and whatever waits for another process."""

    def __init__(self, target: Target, count: int) -> None:
        self._target = target
        self._count = count
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="racetune")
        self._one_blas_thread = threadpool_limits(1)

    def make(self, runs: Sequence[Run], deliver: Deliver, seconds: float | None = None) -> None:
        deadline, stop = _deadline(seconds), Stop()
        waiting, arrivals = deque(enumerate(runs)), _Arrivals()
        loops = []
        try:
            for _ in range(min(self._count, len(runs))):
                loops.append(self._pool.submit(self._work, waiting, arrivals, stop))
            outstanding = len(runs)
            while outstanding and (left := deadline - time.monotonic()) > 0:
                try:
                    position, result = arrivals.get(timeout=min(left, _POLL_SECONDS))
                except Empty:
                    continue
                if isinstance(result, BaseException):
                    raise result
                deliver(position, result)
                outstanding -= 1
        finally:
            stop.set()
            wait(loops)
            while not arrivals.empty():  # these had finished before the stop
                position, result = arrivals.get()
                if isinstance(result, Result):
                    deliver(position, result)

    def close(self) -> None:
        self._pool.shutdown()
        self._one_blas_thread.restore_original_limits()

    def _work(self, waiting: deque[tuple[int, Run]], arrivals: _Arrivals, stop: Stop) -> None:
        while not stop.is_set():
            try:
                position, run = waiting.popleft()
            except IndexError:
                return
            try:
                result = timed_run(self._target, run, stop)
            except BaseException as error:
                result = error
            if not stop.is_set():  # or else the run may have been cut short
                arrivals.put((position, result))


def _deadline(seconds: float | None) -> float:
    return math.inf if seconds is None else time.monotonic() + seconds
