"""Solis-Wets as a chain, on all variables or on changing subgroups of them (Molina et al. 2011)."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._compiling import kernel
from ...suites.objective import Vector
from ..box import Box
from ..compiled import implements, records
from ..local.solis_wets import Climber, Streak, climb
from ..run import Matrix, OptimiserRun
from ..vectors import copy_into, draw_index, squared_distance
from .loop import Memetic, alternate, stretch
from .population import NOBODY, Population, nearest_neighbour

WHOLE = 0  # in place of the size of a subgroup

# In the variables' own units, as in Rmalschains.
_LARGEST_FIRST_STEP, _LARGEST_FIRST_SUBGROUP_STEP, _SPENT_STEP = 0.2, 0.4, 1e-15
# As shares of the box's width.
_LONE_STEP, _LEAST_FIRST_SUBGROUP_STEP = 1e-3, 1e-8


class SolisWetsChains(NamedTuple):
    subgroup: int  # variables that move together, or WHOLE
    subgroups: int  # in a stretch
    first_steps: Matrix  # these four have a first axis, the slot
    steps: Matrix
    biases: Matrix
    streaks: Any
    move: Vector
    trial: Vector


def new_solis_wets_chains(dim: int, slots: int, subgroup: int = WHOLE, subgroups: int = 1) -> SolisWetsChains:
    first_steps, steps, biases = np.empty((3, slots, dim))
    return SolisWetsChains(
        subgroup, subgroups, first_steps, steps, biases, records(Streak, slots), np.empty(dim), np.empty(dim)
    )


@kernel
def alternate_with_solis_wets(
    run: OptimiserRun, memetic: Memetic, chains: SolisWetsChains, regions: None
) -> None:
    alternate(run, memetic, chains, regions)


@implements(stretch, SolisWetsChains)
def _stretch(
    chains: SolisWetsChains,
    run: OptimiserRun,
    population: Population,
    regions: None,
    member: int,
    new: bool,
    intensity: int,
) -> bool:
    slot, x, values = population.slots[member], population.points[member], population.values
    steps, first_steps, streak = chains.steps[slot], chains.first_steps[slot], chains.streaks[slot]
    climber, whole = (
        Climber(steps, chains.biases[slot], streak, chains.move, chains.trial),
        chains.subgroup == WHOLE,
    )
    if new:
        _first_steps(run.box, population.points, member, whole, first_steps)
        copy_into(steps, first_steps)
        streak.successes = streak.failures = 0
        for j in range(len(x)):
            climber.bias[j] = 0.0

    turn = max(1, intensity // chains.subgroups)
    for spent in range(0, intensity, turn):
        first, size = (0, len(x)) if whole else (draw_index(run.rng, len(x)), chains.subgroup)
        values[member] = climb(run, climber, x, values[member], first, size, min(turn, intensity - spent))
        if run.tally.finished:
            break
        for j in range(0 if whole else len(x)):
            if steps[j] < _SPENT_STEP:
                steps[j] = first_steps[j]
    return not whole or _can_move(x, steps)


@kernel
def _first_steps(box: Box, points: Matrix, member: int, whole: bool, steps: Vector) -> None:
    """Half the way to the nearest member: its distance over D, or for subgroups each variable's own gap."""
    nearest, x, dim = nearest_neighbour(points, member), points[member], len(steps)
    mean_width = 0.0
    for j in range(dim):
        mean_width += (box.upper[j] - box.lower[j]) / dim
    distance = math.sqrt(squared_distance(x, points[nearest]))
    for j in range(dim):
        width = box.upper[j] - box.lower[j]
        if nearest == NOBODY:
            steps[j] = _LONE_STEP * (mean_width if whole else width)
        elif whole:
            steps[j] = min(_LARGEST_FIRST_STEP, distance / (2 * dim))
        else:
            half_gap = min(_LARGEST_FIRST_SUBGROUP_STEP, abs(x[j] - points[nearest, j]) / 2)
            steps[j] = max(_LEAST_FIRST_SUBGROUP_STEP * width, half_gap)


@kernel
def _can_move(x: Vector, steps: Vector) -> bool:
    movable = False
    for j in range(len(x)):
        movable |= x[j] + steps[j] != x[j]
    return movable
