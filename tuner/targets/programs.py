"""Runs a program without a shell, within a time limit, and keeps the end of what it prints."""

import errno
import math
import os
import re
import shlex
import subprocess
import threading
import time
from collections.abc import Collection, Sequence
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import IO, NamedTuple

from ..runs import Result, Stop
from .groups import GRACE_SECONDS, POLL_SECONDS, ProcessGroups, await_stop, how_it_ended, timed_out
from .tail import CHUNK, STORED_CHARACTERS, Tail, stored


class Execution(NamedTuple):
    command: str  # repeats it in a shell
    stdout: Tail
    stderr: Tail
    seconds: float
    failure: str | None  # if it did not start, was killed, or ended with a bad status
    overran: bool = False  # whether it was killed at the time limit

    def succeeded(self, cost: float | None, time: float | None = None) -> Result:
        return Result(cost, time, command=self.command, output=stored(self.stderr.text))

    def failed(self, reason: str) -> Result:
        """Both streams are kept, since programs complain on either."""
        ends = [tail.text[-STORED_CHARACTERS:].rstrip() for tail in (self.stdout, self.stderr)]
        return Result(failure=reason, command=self.command, output="\n".join(filter(None, ends)) or None)


class Programs:
    """Runs programs in `folder`, with the tuner's environment and no input."""

    def __init__(self, folder: Path, good_statuses: Collection[int] = (0,)) -> None:
        self._folder = folder
        self._good_statuses = good_statuses
        self._groups = ProcessGroups()

    def run(
        self,
        arguments: Sequence[str],
        stop: Stop,
        limit: float | None,
        wanted: re.Pattern[str] | None = None,
        inherited: Collection[int] = (),
    ) -> Execution:
        """`limit` is in seconds. The last match of `wanted` is kept however much output follows it.

        The program gets the `inherited` file descriptors.
        """
        command, stdout, stderr = self._command(arguments), Tail(wanted), Tail()
        self._groups.open()
        started, ended = time.perf_counter(), list[float]()
        try:
            process = self._start(arguments, inherited)
        except (OSError, ValueError) as error:
            return Execution(command, stdout, stderr, 0.0, _why_not_started(arguments[0], error))

        def wait() -> None:  # in a thread, because a wait with a time-out polls, and would blur the time
            process.wait()
            ended.append(time.perf_counter())

        waiter = threading.Thread(target=wait, daemon=True)
        readers = [
            threading.Thread(target=_read, args=pair, daemon=True)
            for pair in ((process.stdout, stdout), (process.stderr, stderr))
        ]
        try:
            for thread in (waiter, *readers):
                thread.start()
            deadline = started + (limit or math.inf)
            while not ended and not stop.is_set() and (left := deadline - time.perf_counter()) > 0:
                waiter.join(min(left, POLL_SECONDS))
            if finished := bool(ended):
                _join(readers)
        finally:
            self._groups.end(process)
        _join(readers)
        if not finished:
            return Execution(command, stdout, stderr, limit or 0.0, timed_out(limit or 0.0), overran=True)
        await_stop(process.returncode, stop)
        good = process.returncode in self._good_statuses
        failure = None if good else f"the program {how_it_ended(process.returncode)}"
        return Execution(command, stdout, stderr, ended[0] - started, failure)

    def close(self) -> None:
        self._groups.close()

    def _start(self, arguments: Sequence[str], inherited: Collection[int]) -> Popen[bytes]:
        options = {"cwd": self._folder, "bufsize": 0, "stdin": DEVNULL, "stdout": PIPE, "stderr": PIPE}
        options["pass_fds"] = inherited
        try:
            return self._groups.start(arguments, **options)
        except OSError as error:
            if error.errno != errno.ENOEXEC or os.name == "nt":
                raise
        # A script without a #! line, which a shell would run all the same.
        return self._groups.start(["/bin/sh", *arguments], **options)

    def _command(self, arguments: Sequence[str]) -> str:
        line = command_text(arguments)
        return line if self._folder == Path.cwd() else f"{command_text(['cd', str(self._folder)])} && {line}"


def command_text(arguments: Sequence[str]) -> str:
    """The arguments, quoted for this system's shell."""
    return subprocess.list2cmdline(arguments) if os.name == "nt" else " ".join(map(_quoted, arguments))


def _quoted(word: str) -> str:
    """In double quotes where it holds single ones, which `shlex.quote` makes hard to read."""
    if "'" in word and not re.search(r"[$`!\\]", word):
        return '"' + word.replace('"', '\\"') + '"'
    return shlex.quote(word)


def _read(stream: IO[bytes], tail: Tail) -> None:
    with stream:
        while chunk := stream.read(CHUNK):
            tail.add(chunk)


def _join(threads: Sequence[threading.Thread]) -> None:
    deadline = time.monotonic() + GRACE_SECONDS
    for thread in threads:
        thread.join(max(0.0, deadline - time.monotonic()))


def _why_not_started(program: str, error: Exception) -> str:
    reason = getattr(error, "strerror", None) or error
    if isinstance(error, FileNotFoundError) and Path(program).is_file():
        reason = "the interpreter in its #! line is missing, or the file has Windows line ends"
    return f"{program} cannot be started: {reason}"
