"""Adaptive capping in heats.

The model learns from ranks, so it loses little if the slower runs on a pair are stopped. It would lose much
if most were.
"""

from collections.abc import Container, Sequence

from ..history import History, Trial
from ..runs import Candidate
from ..times import UsualTimes

_PATIENCE = 1.1  # times the usual time on the pair
_GRACE = 0.06  # times the mean of all pairs, on top
_ON_A_NEW_INSTANCE = 4  # times that mean
_SCOUTS = 5  # one configuration in so many may run long enough to show a disaster


def bounded(history: History, trials: Sequence[Trial], exempt: Container[Candidate]) -> list[Trial]:
    """Each with its bound, if the tuning caps and any time is known."""
    if not (history.settings.capping and history.has_success):
        return list(trials)
    times = UsualTimes(history)

    def bound(trial: Trial) -> float:
        usual = times.on(trial.pair.position, trial.pair.instance.key)
        if trial.candidate.id % _SCOUTS == 0:
            return times.disaster(usual or times.mean)
        return _PATIENCE * usual + _GRACE * times.mean if usual else _ON_A_NEW_INSTANCE * times.mean

    rounded = history.settings.rounded_bound
    return [t if t.candidate in exempt else t._replace(bound=rounded(bound(t))) for t in trials]


def repeats(history: History, candidates: Sequence[Candidate]) -> list[Trial]:
    """Their capped runs once more, up to the cutoff: who may win must be judged by real costs."""
    return [
        Trial(candidate, history.pairs[position], is_repeat=True)
        for candidate in candidates
        for position, outcome in history.outcomes[candidate.id].items()
        if history.is_capped(outcome)
    ]
