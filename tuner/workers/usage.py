"""How busy the workers were."""

import time
from typing import NamedTuple

from ..store import Store

_NOTE = "usage"


class Usage(NamedTuple):
    """Summed over the processes that took a tuning to its end; one that was interrupted is not counted."""

    available: float = 0.0  # worker-seconds
    busy: float = 0.0  # worker-seconds in runs that ended
    wasted: float = 0.0  # the part of `busy` that went to unused runs
    unused_runs: int = 0  # started ahead and never asked for, on top of the budget

    @property
    def utilisation(self) -> float:
        """The share of the workers' time that went to runs that were used."""
        return min(1.0, max(0.0, self.busy - self.wasted) / self.available) if self.available else 0.0

    def __str__(self) -> str:
        text = f"The workers spent {self.utilisation:.0%} of their time on the tuning's runs."
        if self.unused_runs:
            text += f" Runs started ahead but never needed, on top of the budget: {self.unused_runs:,}."
        return text


def read_usage(store: Store) -> Usage | None:
    kept = store.note(_NOTE)
    return Usage(**kept["total"]) if kept else None


class Meter:
    """Counts from the first run that is handed to the workers."""

    def __init__(self) -> None:
        self._start: float | None = None
        self._workers = 0
        self._available = self._busy = 0.0

    def start(self, workers: int) -> None:
        """Called for each stretch of runs, since the number of a cluster's workers changes."""
        if self._start is None:
            self._available = self._busy = 0.0
        else:
            self._available += self._workers * (time.perf_counter() - self._start)
        self._start, self._workers = time.perf_counter(), workers

    def add(self, seconds: float) -> None:
        self._busy += seconds

    def record(self, store: Store, cut_short: int) -> None:
        """Add this stretch to the store's record."""
        if self._start is None:
            return
        self.start(self._workers)
        earlier, unused = read_usage(store) or Usage(), store.made_ahead()
        cut_short += (store.note(_NOTE) or {}).get("cut_short", 0)
        total = Usage(
            available=earlier.available + self._available,
            busy=earlier.busy + self._busy,
            wasted=sum(unused.values()),
            unused_runs=len(unused) + cut_short,
        )
        store.keep(_NOTE, {"total": total._asdict(), "cut_short": cut_short})
        self._start = None
