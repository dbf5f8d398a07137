"""Shows progress on standard error: a bar on a terminal, and plain lines anywhere else."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich import progress as bars
from rich.console import Console

from ..stats.formatting import counted
from ..tuner.progress import Progress, RaceSummary

_PLAIN_INTERVAL = 30  # seconds between plain lines


@contextmanager
def shown_progress(folder: Path) -> Iterator[Progress]:
    """Progress for work that is saved in `folder`."""
    display = _Bar() if sys.stderr.isatty() else _Lines()
    try:
        yield display
    except KeyboardInterrupt:
        display.end()
        display.say(f"Interrupted. Finished runs are saved in {folder}; the same command carries on.")
        raise
    finally:
        display.end()


def duration(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}"


class _Lines(Progress):
    def __init__(self) -> None:
        self._reset("", None)

    def say(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    def begin(self, activity: str, runs: int | None) -> None:
        self.end()
        self._reset(activity, runs)

    def expect(self, runs: int) -> None:
        self._total = runs

    def resumed(self, runs: int) -> None:
        self._done += runs

    def ran(self) -> None:
        if not self._made:  # time is counted from here: a replay and compiling say nothing of the pace
            self._started = time.monotonic()
            if self._done:
                self.say(f"Resumed after {counted(self._done, 'stored run')}.")
        self._done += 1
        self._made += 1
        self._show()

    def raced(self, summary: RaceSummary) -> None:
        name = f"Iteration {summary.number}/{summary.planned}" if summary.number else "Final race"
        self.say(
            f"{name}: {summary.survivors} of {counted(summary.entrants, 'configuration')} left after "
            f"{counted(summary.instances, 'instance')}; best #{summary.best}; {summary.runs:,} runs spent"
        )

    def end(self) -> None:
        pass

    def _reset(self, activity: str, runs: int | None) -> None:
        self._activity, self._total = activity, runs
        self._done = self._made = 0
        self._started = self._shown = time.monotonic()

    def _show(self) -> None:
        if time.monotonic() - self._shown >= _PLAIN_INTERVAL:
            self._shown = time.monotonic()
            self.say(f"{self._activity}: {self._state()}")

    def _state(self) -> str:
        if self._total is None:
            return counted(self._done, "run")
        state = f"{self._done:,}/{self._total:,} runs"
        if self._made > 1:
            pace = (time.monotonic() - self._started) / (self._made - 1)
            state += f", {duration(pace * max(0, self._total - self._done))} left"
        return state


class _Bar(_Lines):
    def __init__(self) -> None:
        super().__init__()
        columns = (
            bars.TextColumn("{task.description}"),
            bars.BarColumn(),
            bars.TextColumn("{task.fields[state]}"),
        )
        self._bar = bars.Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        )
        self._task = self._bar.add_task("", state="")

    def begin(self, activity: str, runs: int | None) -> None:
        super().begin(activity, runs)
        self._show()
        self._bar.start()

    def end(self) -> None:
        self._bar.stop()

    def _show(self) -> None:
        self._bar.update(
            self._task,
            description=self._activity,
            total=self._total,
            completed=self._done,
            state=self._state(),
        )
