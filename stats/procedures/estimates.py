"""By how much do algorithms differ? Contrast estimation and the Bayesian signed-rank test."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..pairwise import paired_gains
from ..ranking import Floats, difference

DRAWS = 50_000
_PRIOR_STRENGTH = 0.5
_WEIGHTS_AT_ONCE = 500_000


class SignedRankPosterior(NamedTuple):
    a_better: float
    equivalent: float
    b_better: float


def contrasts(values: Floats) -> Floats:
    """Element (a, b) estimates a − b from the medians over problems (García et al., 2010)."""
    medians = [np.median(difference(column[:, None], values), axis=0) for column in values.T]
    levels = np.sort(medians, axis=1).mean(axis=1)
    return difference(levels[:, None], levels)


def bayesian_signed_rank(a: ArrayLike, b: ArrayLike, rope: float = 0.0) -> SignedRankPosterior:
    """The test of Benavoli, Corani, Demšar and Zaffalon (2017), with practical equivalence within ±`rope`.

    The draws are seeded and do not depend on the order of the problems. baycomp does the same in quadratic
    time, and favours one side of two identical inputs when the rope is 0.
    """
    gains = np.sort(np.append(paired_gains(a, b), 0.0))
    concentration = np.ones(gains.size)
    concentration[np.searchsorted(gains, 0.0)] = _PRIOR_STRENGTH
    # In sorted order, the partners j with d_i + d_j beyond a bound are a slice, found once for all draws.
    upper, lower = (
        [np.searchsorted(gains, difference(bound, gains), side) for side in ("left", "right")]
        for bound in (2 * rope, -2 * rope)
    )
    generator = np.random.default_rng(0)
    votes = np.zeros(3)
    batch = max(1, _WEIGHTS_AT_ONCE // gains.size)
    for done in range(0, DRAWS, batch):
        weights = generator.dirichlet(concentration, min(batch, DRAWS - done))
        before = np.pad(weights.cumsum(axis=1), ((0, 0), (1, 0)))
        below_upper, below_lower = (
            (weights * (before[:, left] + before[:, right])).sum(axis=1) / 2 for left, right in (upper, lower)
        )
        theta = np.stack([1 - below_upper, below_upper - below_lower, below_lower])
        largest = theta >= theta.max(axis=0) - 1e-12
        votes += (largest / largest.sum(axis=0)).sum(axis=1)
    return SignedRankPosterior(*(votes / DRAWS).tolist())
