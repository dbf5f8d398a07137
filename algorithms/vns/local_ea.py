"""The improver: the continuous local EA of García-Martínez and Lozano (2009), section 2.2."""

import math
from typing import NamedTuple

import numpy as np

from ..._compiling import kernel, vector_kernel
from ...suites.objective import Vector
from ..box import confine
from ..local.descent import Descent, going, probe
from ..members import Members, new_members, replace_member
from ..run import OptimiserRun
from ..trace import Integers
from ..vectors import copy_into, index_of_smallest

_NO_MATE = -1


class LocalEa(NamedTuple):
    members: Members
    nearest: Integers  # each member's nearest other one
    gaps: Vector  # the distance to it
    current: Vector
    child: Vector
    patience: int  # iterations without a new best


def new_local_ea(run: OptimiserRun, size: int, patience: int) -> LocalEa:
    current, child = np.empty((2, len(run.box.lower)))
    return LocalEa(new_members(run, size), np.zeros(size, np.int64), np.empty(size), current, child, patience)


@kernel
def improve(descent: Descent, ea: LocalEa, mating_threshold: float, alpha: float) -> None:
    """Walk from the descent's point, accepting whatever beats a bound that follows the best value down."""
    rng, points, current, child = descent.run.rng, ea.members.points, ea.current, ea.child
    copy_into(current, descent.best)
    bound, idle = descent.progress.value, 0
    mate = nearest_improving(ea.members, current, bound, mating_threshold)
    while idle < ea.patience and going(descent):
        for j in range(len(child)):
            if mate == _NO_MATE:
                step = mating_threshold * rng.standard_normal()
            else:  # PBX-α
                step = abs(current[j] - points[mate, j]) * (2 * rng.random() - 1)
            child[j] = confine(descent.run.box, j, current[j] + alpha * step)
        best = descent.progress.value
        value = probe(descent, child)
        idle += 1
        if value < bound:
            copy_into(current, child)
            admit(ea, child, value)
            mate = nearest_improving(ea.members, current, value, mating_threshold)
        if value < best:
            bound, idle = bound / 2 + value / 2 if bound < math.inf else value, 0


@kernel
def nearest_improving(members: Members, x: Vector, value: float, threshold: float) -> int:
    """The nearest member that is better than `value` and farther from `x` than the threshold."""
    mate, least = _NO_MATE, math.inf
    for i in range(len(members.values)):
        if members.values[i] < value:
            distance = _distance(x, members.points[i])
            if threshold < distance < least:
                mate, least = i, distance
    return mate


@kernel
def admit(ea: LocalEa, x: Vector, value: float) -> None:
    """Add a point to the members, and remove the worse of the closest pair, which may be that point."""
    points, values = ea.members
    neighbour, gap = 0, math.inf
    for i in range(len(values)):
        distance = _distance(x, points[i])
        if distance < gap:
            neighbour, gap = i, distance
    crowded = index_of_smallest(ea.gaps)
    if gap <= ea.gaps[crowded]:
        if value >= values[neighbour]:
            return
        loser = neighbour
    else:
        loser = crowded if values[crowded] > values[ea.nearest[crowded]] else ea.nearest[crowded]
    replace_member(ea.members, loser, x, value)
    for i in range(len(values)):
        if i == loser or ea.nearest[i] == loser:
            find_nearest(ea, i)
        else:
            distance = _distance(x, points[i])
            if distance < ea.gaps[i]:
                ea.nearest[i], ea.gaps[i] = loser, distance


@kernel
def find_nearest(ea: LocalEa, member: int) -> None:
    points = ea.members.points
    ea.gaps[member] = math.inf
    for other in range(len(points)):
        distance = _distance(points[member], points[other])
        if other != member and distance < ea.gaps[member]:
            ea.nearest[member], ea.gaps[member] = other, distance


@vector_kernel
def _distance(a: Vector, b: Vector) -> float:
    """Equation 2."""
    total = 0.0
    for j in range(len(a)):
        total += abs(a[j] - b[j])
    return total
