"""The generator: one start of CMA-ES, with a further stop test for noisy functions."""

import math
from typing import NamedTuple

import numpy as np

from ..._compiling import kernel
from ...suites.objective import Vector
from ..box import Box
from ..cma.distribution import Distribution, begin, new_distribution
from ..cma.generation import Cma, new_cma, next_generation
from ..cma.stopping import Tolerances
from ..cma.strategy import new_strategy
from ..local.descent import Descent
from ..trace import Integers
from ..vectors import copy_into, index_of_smallest, sort_indices

_WINDOW = 20  # generations


class Stagnation(NamedTuple):
    window: Vector  # a ring of the latest generations' best values
    order: Integers
    medians: Vector  # a ring of the window's medians, as long as the lag at which they are compared, or empty


class PointGenerator(NamedTuple):
    cma: Cma
    distribution: Distribution
    stagnation: Stagnation


def new_stagnation(lag: int) -> Stagnation:
    return Stagnation(np.empty(_WINDOW), np.arange(_WINDOW), np.empty(lag))


def new_generator(box: Box, step: float, bound_handling: str, stop_stagnant: bool) -> PointGenerator:
    dim = len(box.lower)
    strategy = new_strategy(dim, None, None, active=False)
    distribution = new_distribution(strategy, dim)
    distribution.first_steps[:] = step * (box.upper - box.lower)
    cma = new_cma(strategy, Tolerances(1e-12, shrinkage=0.0, growth=1e3), box, bound_handling)
    lag = 100 + math.ceil(100 * dim**1.5 / strategy.offspring)
    return PointGenerator(cma, distribution, new_stagnation(lag if stop_stagnant else 0))


@kernel
def generate(descent: Descent, generator: PointGenerator) -> None:
    """Run CMA-ES from the descent's point until it stops, and leave its best point there."""
    cma, distribution, stagnation = generator
    values, alive = cma.offspring.values, True
    copy_into(distribution.mean, descent.best)
    begin(distribution)
    while alive:
        generation = distribution.scalars.generation
        alive = next_generation(descent.run, cma, distribution)
        best = index_of_smallest(values)
        if values[best] < descent.progress.value:
            copy_into(descent.best, cma.offspring.x[best])
            descent.progress.value = values[best]
        if len(stagnation.medians) and has_stagnated(stagnation, generation, values[best]):
            alive = False


@kernel
def has_stagnated(stagnation: Stagnation, generation: int, best: float) -> bool:
    """Note the best value of a generation, counted from 0. Is the recent median no lower than long ago?"""
    window, order, medians = stagnation
    window[generation % _WINDOW] = best
    age = generation + 1 - _WINDOW
    if age < 0:
        return False
    sort_indices(window, order)
    median = window[order[_WINDOW // 2 - 1]] / 2 + window[order[_WINDOW // 2]] / 2
    stagnated = age >= len(medians) and median >= medians[age % len(medians)]
    medians[age % len(medians)] = median
    return stagnated
