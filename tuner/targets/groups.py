"""Child processes, each in a group of its own, that never outlive the tuner."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

from ..runs import Stop
from . import warden

POLL_SECONDS = 0.05  # between looks at the stop flag
_TIMED_OUT = "no result within the time-out of"
GRACE_SECONDS = 1.0  # for output that is still on its way when a process ends
_FROM_OUTSIDE = {-15, -9, 128 + 15, 128 + 9}  # SIGTERM and SIGKILL, also as a shell reports them


class ProcessGroups:
    """Starts and ends processes, from any thread. A pickled copy begins with none."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._warden: Popen[bytes] | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return ProcessGroups, ()

    def open(self) -> None:
        """Start the warden. `start` does so too, but then takes longer the first time."""
        with self._lock:
            if self._warden is None:
                script = [sys.executable, "-I", "-S", warden.__file__]
                self._warden = _start_apart(script, bufsize=0, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL)

    def start(self, arguments: Sequence[str], **options: Any) -> Popen[bytes]:
        self.open()
        process = _start_apart(arguments, **options)
        self._tell_warden(process.pid)
        return process

    def end(self, process: Popen[bytes]) -> None:
        """Kill the process, if it still runs, and whatever it leaves behind."""
        if process.returncode is None or _has_members(process.pid):
            warden.end_group(process.pid)
        process.wait()
        self._tell_warden(-process.pid)

    def close(self) -> None:
        with self._lock:
            if self._warden is not None:
                with self._warden:
                    self._warden.kill()
                self._warden = None

    def _tell_warden(self, leader: int) -> None:
        with self._lock, suppress(OSError):
            if self._warden and self._warden.stdin:
                self._warden.stdin.write(b"%d\n" % leader)


def await_stop(status: int, stop: Stop) -> None:
    """A batch system signals all processes of a job. Let our turn come, so that the run is not a failure."""
    deadline = time.monotonic() + GRACE_SECONDS
    while status in _FROM_OUTSIDE and not stop.is_set() and time.monotonic() < deadline:
        time.sleep(POLL_SECONDS)


def how_it_ended(status: int) -> str:
    if status >= 0:
        return f"ended with exit status {status}"
    names = {number.value: number.name for number in signal.Signals}
    return f"was killed by {names.get(-status, f'signal {-status}')}"


def timed_out(seconds: float) -> str:
    return f"{_TIMED_OUT} {seconds:g} s"


def is_time_out(failure: str) -> bool:
    return failure.startswith(_TIMED_OUT)


def _start_apart(arguments: Sequence[str], **options: Any) -> Popen[Any]:
    """Apart from the terminal's group, so that Ctrl-C reaches the tuner alone."""
    if sys.platform == "win32":
        return Popen(arguments, creationflags=subprocess.CREATE_NEW_PROCESS_GROUP, **options)
    return Popen(arguments, start_new_session=True, **options)


def _has_members(group: int) -> bool:
    if sys.platform == "win32":
        return False
    try:
        os.killpg(group, 0)
    except OSError:
        return False
    return True
