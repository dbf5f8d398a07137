"""Adaptive capping: the time bound of a run, and elimination by dominance (Pérez Cáceres et al., 2017)."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean, median

import numpy as np
from numpy.typing import NDArray

from ..settings import Aggregate, Capping
from .elimination import Costs

_AGGREGATES: dict[Aggregate, Callable[[Sequence[float]], float]] = {
    "median": median,
    "mean": fmean,
    "best": min,
    "worst": max,
}
_DOMINANCE_MARGIN = 1e-5


def time_bound(
    capping: Capping, cutoff: float, slack: float, elite_times: Sequence[Sequence[float]], used: float
) -> float:
    """The bound for the next run of a candidate that has `used` this much time in the race.

    `elite_times` has each elite's times on the race's entries, the next one included.
    """
    aggregate = _AGGREGATES[capping.aggregate]
    if capping.bound_type == "instance":
        bound = aggregate([times[-1] for times in elite_times]) + slack
    else:
        mean = min(cutoff, aggregate([fmean(times) for times in elite_times]))
        bound = len(elite_times[0]) * mean + slack - used
        if bound <= 0:
            bound = mean
    scale = 10**capping.digits
    steps = math.ceil(round(bound * scale, 9))  # rounded first, or 0.07 would become 0.08
    return min(cutoff, max(1, steps) / scale)


def undominated(
    capping: Capping, costs: Costs, protected: NDArray[np.bool_], min_survivors: int
) -> NDArray[np.bool_]:
    """Who is no slower on average than the protected elites or, without any, than the leaders."""
    means = costs.mean(axis=0)
    leaders = (
        means[protected] if protected.any() else np.sort(means)[: 1 if len(means) == 2 else min_survivors]
    )
    return means <= _AGGREGATES[capping.aggregate](leaders.tolist()) + _DOMINANCE_MARGIN
