"""Expected running time, its dispersion, and run-time distributions (Hansen, Auger, Finck and Ros, 2009).

Written by hand since cocopp, which has them, reads only its own log files and goes to the network on import.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..ranking import Floats
from .trials import Trials, require_one

_RESAMPLES, _FEWEST_RESAMPLES, _MOST_DRAWS = 10_000, 1_000, 2_000_000
_RESTARTS = 1_000
_SEED = 2009  # fixed, so that a table is the same each time it is made


class Ert(NamedTuple):
    value: float  # inf without a success
    successes: int
    trials: int
    p10: float
    p90: float
    p10_at_least: float  # equal to p10 where that is finite
    p90_at_least: float
    successful_mean: float  # evaluations; NaN without a success


def expected_running_time(trials: Trials, target: float) -> float:
    """The evaluations of all runs until they reached `target` or ended, over the number that reached it."""
    hits = trials.evaluations_to(target)
    successes = int(np.isfinite(hits).sum())
    return float(np.minimum(hits, trials.evaluations).sum()) / successes if successes else math.inf


def ert(trials: Trials, target: float) -> Ert:
    """The expected running time, with the 10th and 90th percentile of its bootstrap distribution.

    The runs are resampled with replacement. A resample without a success has an infinite ERT; the
    evaluations that it spent are then a lower bound, which `p10_at_least` and `p90_at_least` use.
    """
    hits = trials.evaluations_to(target)
    solved, counts = np.isfinite(hits), _resamples(len(trials))
    spent, successes = counts @ np.minimum(hits, trials.evaluations), counts @ solved
    at_least = spent / np.maximum(successes, 1)
    percentiles = quantiles(np.where(successes > 0, at_least, np.inf), [0.1, 0.9])
    bounds = np.where(np.isfinite(percentiles), percentiles, quantiles(at_least, [0.1, 0.9]))
    (p10, p90), (least10, least90) = percentiles.tolist(), bounds.tolist()
    mean = float(hits[solved].mean()) if solved.any() else math.nan
    value = expected_running_time(trials, target)
    return Ert(value, int(solved.sum()), len(trials), p10, p90, least10, least90, mean)


def simulated_restarts(trials: Trials, target: float, samples: int = _RESTARTS) -> Floats:
    """Run lengths of the optimiser restarted until it succeeds, drawn from its runs. Their mean is the ERT.

    They spread as a single run does, which is much wider than the bootstrap of `ert`.
    """
    hits = trials.evaluations_to(target)
    solved, rng = np.isfinite(hits), np.random.default_rng(_SEED)
    if not solved.any():
        return np.full(samples, np.inf)
    failures = rng.geometric(solved.mean(), samples) - 1
    wasted = rng.choice(trials.evaluations[~solved], failures.sum())
    owners = np.repeat(np.arange(samples), failures)
    return rng.choice(hits[solved], samples) + np.bincount(owners, wasted, minlength=samples).astype(float)


def runtime_ecdf(
    trials: Sequence[Trials], targets: Iterable[float], *, restarts: bool = False
) -> tuple[Floats, Floats]:
    """Rising budgets, and the share of (function, run, target) triples that are solved within each.

    Unsolved triples stay in the denominator. Every function weighs the same, whatever its number of runs.
    With `restarts`, simulated restarts take the place of the runs.
    """
    require_one(trials, "algorithm", "dim")
    lengths = [
        simulated_restarts(each, target) if restarts else each.evaluations_to(target)
        for target in targets
        for each in trials
    ]
    weights = np.concatenate([np.full(len(each), 1 / (len(each) * len(lengths))) for each in lengths])
    budgets, positions = np.unique(np.concatenate(lengths), return_inverse=True)
    finite = np.isfinite(budgets)
    return budgets[finite], np.bincount(positions, weights).cumsum()[finite]


def quantiles(values: ArrayLike, shares: Sequence[float]) -> Floats:
    """Along the first axis, interpolated at position qn − ½ as in cocopp. Infinite values are allowed."""
    # NumPy's method "hazen" is the same, but gives NaN beside an infinity.
    ordered = np.sort(np.asarray(values, dtype=float), axis=0)
    rows = []
    for share in shares:
        position = min(max(round(share * len(ordered) - 0.5, 9), 0), len(ordered) - 1)
        low, part = int(position), position % 1
        rows.append((1 - part) * ordered[low] + part * ordered[low + 1] if part else ordered[low])
    return np.array(rows)


@lru_cache(4)
def _resamples(runs: int) -> Floats:
    """How often each run is drawn, in a row for each resample."""
    count = max(_FEWEST_RESAMPLES, min(_RESAMPLES, _MOST_DRAWS // runs))
    return np.random.default_rng(_SEED).multinomial(runs, np.full(runs, 1 / runs), count).astype(float)
