"""The shaker: μCHC of García-Martínez and Lozano (2009), section 2.3."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..._compiling import kernel
from ...suites.objective import Vector
from ..box import Box, confine
from ..local.descent import Descent, going, probe
from ..members import Members, replace_member
from ..memetic.variation import blend_crossover
from ..run import Matrix
from ..trace import Integers
from ..vectors import draw_distinct, draw_index, index_of_largest, index_of_smallest

SIZE = 5
_PAIRS = SIZE // 2 + 1  # the last is the centre with a random member
_BITS = 20  # of a variable's Gray code
_BLX_ALPHA = 0.5


class MicroChc(NamedTuple):
    members: Members
    children: Matrix
    order: Integers
    neighbourhoods: int  # k_max


def new_micro_chc(dim: int, neighbourhoods: int) -> MicroChc:
    members = Members(np.zeros((SIZE, dim)), np.empty(SIZE))
    return MicroChc(members, np.empty((_PAIRS, dim)), np.arange(SIZE), neighbourhoods)


@kernel
def shake(descent: Descent, chc: MicroChc, centre: Vector, k: int) -> None:
    """Spend the descent's allowance in the k-th neighbourhood of `centre`."""
    rng, box, (points, values) = descent.run.rng, descent.run.box, chc.members
    bits, radius = _BITS * len(centre), (2 * k + 1) / (2 * chc.neighbourhoods)
    threshold, first = 0.0, True
    while going(descent):
        if threshold <= 1:  # the start, or a cataclysm, which spares the best
            spared = -1 if first else index_of_smallest(values)
            for i in range(SIZE):
                if i != spared:
                    perturb(rng, box, centre, k, chc.neighbourhoods, points[i])
                    values[i] = probe(descent, points[i])
            threshold, first = bits / 4 if first else max(2.0, radius * (1 - radius) * bits), False
        births = _breed(rng, box, chc, centre, threshold)
        threshold -= births == 0
        for i in range(births):
            value, worst = probe(descent, chc.children[i]), index_of_largest(values)
            if value < values[worst]:
                replace_member(chc.members, worst, chc.children[i], value)


@kernel
def perturb(rng: Generator, box: Box, centre: Vector, k: int, neighbourhoods: int, x: Vector) -> None:
    """Equation 3. Far neighbourhoods mostly lie outside the box, and are mirrored into it."""
    for j in range(len(x)):
        lower, width, z = box.lower[j], box.upper[j] - box.lower[j], rng.standard_normal()
        x[j] = centre[j] + (z + math.copysign(k, z)) * width / neighbourhoods
        if box.bounded:
            x[j] = confine(box, j, lower + width - abs((x[j] - lower) % (2 * width) - width))


@kernel
def _breed(rng: Generator, box: Box, chc: MicroChc, centre: Vector, threshold: float) -> int:
    """Make a child of each pair that differs in more bits than the threshold. Return their number."""
    points, order, births = chc.members.points, chc.order, 0
    draw_distinct(rng, order, SIZE)
    for pair in range(_PAIRS):
        if pair < _PAIRS - 1:
            a, b = points[order[2 * pair]], points[order[2 * pair + 1]]
        else:
            a, b = centre, points[draw_index(rng, SIZE)]
        if hamming_distance(box, a, b) > threshold:
            blend_crossover(rng, box, a, b, _BLX_ALPHA, chc.children[births])
            births += 1
    return births


@kernel
def hamming_distance(box: Box, a: Vector, b: Vector) -> int:
    """The number of bits in which the Gray codes of two points differ."""
    distance = 0
    for j in range(len(a)):
        differing = _level(box, j, a[j]) ^ _level(box, j, b[j])
        differing ^= differing >> 1
        while differing:
            differing &= differing - 1
            distance += 1
    return distance


@kernel
def _level(box: Box, j: int, value: float) -> int:
    """The value as a whole number of _BITS bits. Outside a box that is no constraint, the levels repeat."""
    share = (value - box.lower[j]) / (box.upper[j] - box.lower[j])
    return int((2**_BITS - 1) * share + 0.5) & (2**_BITS - 1) if abs(share) < 1e9 else 0
