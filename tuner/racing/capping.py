"""Adaptive capping: the time bound of a run, and elimination by dominance (Pérez Cáceres et al., 2017)."""

from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, median

import numpy as np
from numpy.typing import NDArray

from ..history import Costs, History, Trial
from ..runs import Candidate
from ..settings import Aggregate, Capping, RaceSettings

_AGGREGATES: dict[Aggregate, Callable[[Sequence[float]], float]] = {
    "median": median,
    "mean": fmean,
    "best": min,
    "worst": max,
}
_DOMINANCE_MARGIN = 1e-5


def capped(history: History, trial: Trial, elites: Sequence[Candidate], positions: Iterable[int]) -> Trial:
    """The trial with its bound, from the times on those pairs where it and all the elites have ended."""
    everyone = [*elites, trial.candidate]

    def times(candidates: Sequence[Candidate], position: int) -> list[float]:
        return [outcome.time for c in candidates if (outcome := history.outcome(c, position))]

    earlier = [row for position in positions if len(row := times(everyone, position)) == len(everyone)]
    *elite_times, own = zip(*earlier, [*times(elites, trial.pair.position), 0.0], strict=True)
    return trial._replace(bound=time_bound(history.settings, elite_times, sum(own)))


def time_bound(settings: RaceSettings, elite_times: Sequence[Sequence[float]], used: float) -> float:
    """The bound for the next run of a candidate that has `used` this much time in the race.

    `elite_times` has each elite's times on the race's pairs, the next one included.
    """
    capping, cutoff, slack = settings.capping, settings.cutoff, settings.min_time
    assert capping and cutoff
    aggregate = _AGGREGATES[capping.aggregate]
    if capping.bound_type == "instance":
        bound = aggregate([times[-1] for times in elite_times]) + slack
    else:
        mean = min(cutoff, aggregate([fmean(times) for times in elite_times]))
        bound = len(elite_times[0]) * mean + slack - used
        if bound <= 0:
            bound = mean
    return settings.rounded_bound(bound)


def undominated(
    capping: Capping, costs: Costs, protected: NDArray[np.bool_], min_survivors: int
) -> NDArray[np.bool_]:
    """Who is no slower on average than the protected elites or, without any, than the leaders."""
    means = costs.mean(axis=0)
    leaders = (
        means[protected] if protected.any() else np.sort(means)[: 1 if len(means) == 2 else min_survivors]
    )
    return means <= _AGGREGATES[capping.aggregate](leaders.tolist()) + _DOMINANCE_MARGIN
