"""Gives each configuration in a heat a few pairs of its own, from a pool that grows with the runs.

If a whole heat ran on the same two instances, the model would take what they favour for the truth. Spread
over the pool, what sets an instance apart acts as noise, and averages out among neighbouring configurations.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from ..history import History, Trial
from ..runs import Candidate
from ..samplers.model.quality import QualityModel
from ..stream import Pair, Stream

_SMALLEST = 6  # pairs
_FEWEST_TIES = 6  # runs that all tie, after which a pair counts as uninformative
_UNINFORMATIVE_SHARE = 0.02  # of the runs that a typical pair gets
_SHUFFLING = 0.3  # of the order for the final race; 0 would sort it strictly
# How far a pair's earlier runs count against giving it more. If they counted fully, newcomers would get only
# the newest pairs, and could not be compared with earlier configurations.
_MEMORY = 0.3


class Allocation:
    def __init__(self, history: History, stream: Stream, model: QualityModel) -> None:
        self._model = model
        self._history = history
        self._stream = stream

    def trials(self, wanted: Sequence[tuple[Candidate, int]], rng: np.random.Generator) -> list[Trial]:
        """For each candidate, that many pairs that are new to it, or as many as there are."""
        pairs = self._pairs(self._history.spending.runs + sum(count for _, count in wanted), wanted)
        shares = self._shares(pairs)
        earlier = np.array([self._history.runs_on[pair.position] for pair in pairs])
        loads = (_MEMORY * earlier + rng.random(len(pairs))) / shares
        usual = loads[shares > _UNINFORMATIVE_SHARE] if shares.max() > _UNINFORMATIVE_SHARE else loads
        loads = np.maximum(loads, np.median(usual) - 2)  # or a new pair would get all the next runs
        trials: list[Trial] = []
        for candidate, count in wanted:
            by_load = np.argsort(loads, kind="stable").tolist()
            asked = self._history.asked(candidate)
            for index in islice((i for i in by_load if pairs[i].position not in asked), count):
                trials.append(Trial(candidate, pairs[index]))
                loads[index] += 1 / shares[index]
        return trials

    def most_telling_first(self, rng: np.random.Generator) -> Iterator[Pair]:
        """The pool, roughly by its shares; then fresh pairs; then, if those end, the uninformative ones."""
        pairs = self._stream.first(self._history.pairs_seen)
        shares = self._shares(pairs)
        order = np.argsort(-shares * rng.random(len(pairs)) ** _SHUFFLING, kind="stable").tolist()
        return chain(
            (pairs[index] for index in order if shares[index] > _UNINFORMATIVE_SHARE),
            self._stream.onwards(len(pairs)),
            (pairs[index] for index in order if shares[index] <= _UNINFORMATIVE_SHARE),
        )

    def _shares(self, pairs: Sequence[Pair]) -> NDArray[np.float64]:
        """Runs go where they tell most. A mean, though, needs all instances in their true proportions."""
        sharpness = {} if self._history.goal_is_mean else self._model.sharpness()
        return np.array(
            [
                _UNINFORMATIVE_SHARE if self._is_uninformative(e) else sharpness.get(e.instance.key, 1.0) ** 2
                for e in pairs
            ]
        )

    def _pairs(self, runs: int, wanted: Sequence[tuple[Candidate, int]]) -> list[Pair]:
        """Each pair costs a level in the model, so few are added at first, and ever fewer late."""
        size = max(_SMALLEST + min(runs / 28, 1.5 * math.sqrt(runs)), *(count for _, count in wanted))
        tied = sum(map(self._is_uninformative, self._history.pairs.values()))
        return self._stream.first(max(self._history.pairs_seen, math.ceil(size + min(tied, 2 * size))))

    def _is_uninformative(self, pair: Pair) -> bool:
        rivals = self._history.ran_on[pair.position]
        return len(rivals) >= _FEWEST_TIES and not np.ptp(self._history.costs_on(pair.position))
