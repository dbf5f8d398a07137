"""Deals each configuration a few entries of its own, from a panel that grows with the runs.

If a whole round ran on the same two instances, the model would take their taste for the truth. Spread over
the panel, what sets an instance apart acts as noise, and averages out among neighbouring configurations.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from ..runs import Candidate
from ..samplers.model.quality import QualityModel
from ..stream import Entry, Stream
from .evidence import Evidence, Task

_SMALLEST = 6  # entries
_TIES_TO_JUDGE = 6  # runs that all tie, after which an entry counts as mute
_MUTE_SHARE = 0.02  # of the runs that a typical entry gets
_SHUFFLING = 0.3  # of the order for the final race; 0 would sort it strictly
_MEMORY = 0.3  # how far an entry's earlier runs count against it. Less than fully, so that old and new meet


class Panel:
    def __init__(self, evidence: Evidence, stream: Stream, model: QualityModel) -> None:
        self._model = model
        self._evidence = evidence
        self._stream = stream

    def deal(self, hands: Sequence[tuple[Candidate, int]], rng: np.random.Generator) -> list[Task]:
        """For each candidate, that many entries that are new to it, or as many as there are."""
        entries = self._entries(self._evidence.spending.runs + sum(count for _, count in hands), hands)
        shares = self._shares(entries)
        earlier = np.array([len(self._evidence.ran_on[entry.position]) for entry in entries])
        loads = (_MEMORY * earlier + rng.random(len(entries))) / shares
        loads = np.maximum(
            loads, np.median(loads[shares > _MUTE_SHARE] if shares.max() > _MUTE_SHARE else loads) - 2
        )  # no rush on a new entry
        tasks: list[Task] = []
        for candidate, count in hands:
            by_load = np.argsort(loads, kind="stable").tolist()
            for index in islice((i for i in by_load if not self._evidence.has(candidate, entries[i])), count):
                tasks.append(Task(candidate, entries[index]))
                loads[index] += 1 / shares[index]
        return tasks

    def telling_first(self, rng: np.random.Generator) -> Iterator[Entry]:
        """The panel, roughly by its shares; then fresh entries; then, if those end, the mute ones."""
        entries = self._stream.first(self._evidence.entries_seen)
        shares = self._shares(entries)
        order = np.argsort(-shares * rng.random(len(entries)) ** _SHUFFLING, kind="stable").tolist()
        return chain(
            (entries[index] for index in order if shares[index] > _MUTE_SHARE),
            self._stream.onwards(len(entries)),
            (entries[index] for index in order if shares[index] <= _MUTE_SHARE),
        )

    def _shares(self, entries: Sequence[Entry]) -> NDArray[np.float64]:
        """Runs go where they tell most. A mean, though, needs all instances in their true proportions."""
        sharpness = {} if self._evidence.goal_is_mean else self._model.sharpness()
        return np.array(
            [_MUTE_SHARE if self._is_mute(e) else sharpness.get(e.instance.key, 1.0) ** 2 for e in entries]
        )

    def _entries(self, runs: int, hands: Sequence[tuple[Candidate, int]]) -> list[Entry]:
        """Each entry costs a level in the model, so few are added at first, and ever fewer late."""
        size = max(_SMALLEST + min(runs / 28, 1.5 * math.sqrt(runs)), *(count for _, count in hands))
        mute = sum(map(self._is_mute, self._evidence.entries.values()))
        return self._stream.first(max(self._evidence.entries_seen, math.ceil(size + min(mute, 2 * size))))

    def _is_mute(self, entry: Entry) -> bool:
        rivals = self._evidence.ran_on[entry.position]
        return len(rivals) >= _TIES_TO_JUDGE and not np.ptp(self._evidence.table(rivals, [entry.position]))
