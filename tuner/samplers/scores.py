"""One score for each candidate, comparable between candidates that ran on different instances.

A mean cost would not do: instances differ in scale by many orders of magnitude, and a candidate that lasts
meets stronger rivals. So the costs on each entry become normal scores of their ranks, and these are fitted
as quality(candidate) + level(entry).
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special, stats
from scipy.sparse.linalg import lsqr

from ..racing.evidence import Evidence

_SHRINKAGE = 0.5  # draws a candidate with few runs towards the average, as half a run there would


class Observations(NamedTuple):
    """One element per run, leaving out entries on which all candidates tied."""

    candidates: NDArray[np.intp]  # positions in `evidence.candidates`
    entries: NDArray[np.intp]  # numbered from 0
    scores: NDArray[np.float64]


def normal_scores(evidence: Evidence) -> Observations:
    everyone = list(evidence.candidates.values())
    ran_on: dict[int, list[int]] = defaultdict(list)
    for index, candidate in enumerate(everyone):
        for position in evidence.costs[candidate.id]:
            ran_on[position].append(index)
    candidates: list[int] = []
    entries: list[int] = []
    scores: list[float] = []
    for position, rivals in sorted(ran_on.items()):
        (costs,) = evidence.table([everyone[index] for index in rivals], [position])
        if costs.min() < costs.max():
            candidates += rivals
            entries += [entries[-1] + 1 if entries else 0] * len(rivals)
            scores += special.ndtri((stats.rankdata(costs) - 0.5) / len(rivals)).tolist()
    return Observations(np.array(candidates, np.intp), np.array(entries, np.intp), np.array(scores))


def comparable_scores(evidence: Evidence) -> dict[int, float]:
    """By candidate ID; lower is better. A rejected candidate scores worse than all others."""
    seen, count = normal_scores(evidence), len(evidence.candidates)
    quality = np.zeros(count)
    if runs := len(seen.scores):
        rows = np.concatenate([np.arange(runs), np.arange(runs), runs + np.arange(count)])
        columns = np.concatenate([seen.candidates, count + seen.entries, np.arange(count)])
        weights = np.concatenate([np.ones(2 * runs), np.full(count, np.sqrt(_SHRINKAGE))])
        design = sparse.csr_array((weights, (rows, columns)))
        quality = lsqr(design, np.concatenate([seen.scores, np.zeros(count)]), atol=1e-10, btol=1e-10)[0][
            :count
        ]
    scores = dict(zip(evidence.candidates, quality.tolist(), strict=True))
    return scores | dict.fromkeys(evidence.rejected, float(quality.max(initial=0.0)) + 1)
