"""How busy the workers were."""

import time

from .records import Usage
from .store import Store, notes

_MANY_IDLE = 2  # workers, on average
_LOW_UTILISATION = 0.7
_SHORTEST_RUN = 0.005  # seconds; for shorter ones the workers wait for the tuner, and not for each other


class Meter:
    """Counts from the first run that is handed to the workers."""

    def __init__(self, store: Store) -> None:
        self.cut_short = 0  # runs made ahead that were stopped
        self._store = store
        self._start: float | None = None
        self._workers = self._runs = 0
        self._available = self._busy = 0.0

    @property
    def mean_seconds(self) -> float:
        """Of a run; 0 before any has ended."""
        return self._busy / max(1, self._runs)

    @property
    def left_many_idle(self) -> bool:
        utilisation = self._busy / self._available if self._available else 1.0
        is_low = utilisation < _LOW_UTILISATION and self._workers * (1 - utilisation) >= _MANY_IDLE
        return is_low and self.mean_seconds >= _SHORTEST_RUN

    def start(self, workers: int) -> None:
        """Called again and again, since the number of a cluster's workers changes."""
        now = time.perf_counter()
        if self._start is not None:
            self._available += self._workers * (now - self._start)
        self._start, self._workers = now, workers

    def add(self, seconds: float) -> None:
        self._runs += 1
        self._busy += seconds

    def record(self) -> None:
        """Add what it has counted to the store's record. Call this once."""
        if self._start is None:
            return
        self.start(self._workers)
        earlier, unused = self._store.read(notes.USAGE) or Usage(), self._store.made_ahead()
        cut_short = earlier.cut_short + self.cut_short
        total = Usage(
            available=earlier.available + self._available,
            busy=earlier.busy + self._busy,
            wasted=sum(unused.values()),
            unused_runs=len(unused) + cut_short,
            cut_short=cut_short,
        )
        self._store.write(notes.USAGE, total)
