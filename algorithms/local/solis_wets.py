"""The randomised hill climber of Solis and Wets (1981), on a run of consecutive variables."""

from typing import NamedTuple

from ..._compiling import kernel
from ...suites.objective import Vector
from ..box import confine
from ..run import OptimiserRun, evaluate, running
from ..vectors import copy_into

_SUCCESSES_TO_DOUBLE = 5
_FAILURES_TO_HALVE = 3


class Streak:
    successes: int
    failures: int


class Climber(NamedTuple):
    steps: Vector  # ρ, for each variable
    bias: Vector
    streak: Streak
    move: Vector  # this and the next are scratch space
    trial: Vector


@kernel
def climb(
    run: OptimiserRun, climber: Climber, x: Vector, value: float, first: int, size: int, evaluations: int
) -> float:
    """Move `size` variables of `x`, cyclically from `first`, for so many evaluations. Return its value."""
    steps, bias, streak, move, trial = climber
    dim, pause = len(x), run.tally.evaluations + evaluations
    copy_into(trial, x)
    forwards = True
    while running(run) and run.tally.evaluations < pause:
        for k in range(first, first + size):
            j = k if k < dim else k - dim
            move[j] = bias[j] + steps[j] * run.rng.standard_normal() if forwards else -move[j]
            trial[j] = confine(run.box, j, x[j] + move[j])
        tried = evaluate(run, trial)
        better = tried < value
        if forwards and not better:
            forwards = False
            continue

        factor = _step_factor(streak, better)
        kept = (0.2 if forwards else 1.0) if better else 0.5
        for k in range(first, first + size):
            j = k if k < dim else k - dim
            steps[j] *= factor
            bias[j] *= kept
            if better:
                bias[j] += 0.4 * move[j]
                x[j] = trial[j]
        value, forwards = min(value, tried), True
    return value


@kernel
def _step_factor(streak: Streak, success: bool) -> float:
    streak.successes = streak.successes + 1 if success else 0
    streak.failures = 0 if success else streak.failures + 1
    if streak.successes < _SUCCESSES_TO_DOUBLE and streak.failures < _FAILURES_TO_HALVE:
        return 1.0
    streak.successes = streak.failures = 0
    return 2.0 if success else 0.5
