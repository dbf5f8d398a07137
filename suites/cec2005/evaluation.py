"""The compiled CEC'2005 functions. One C function serves all 25; its constants say which it is."""

import math
from typing import Any, NamedTuple

from numba.np.numpy_support import carray

from ..._compiling import kernel
from ..kernels import blocks
from ..kernels.elementary import cos, exp, haversine, sin
from ..kernels.lanes import (
    WIDTH,
    Lanes,
    copysign,
    first,
    floor,
    if_less,
    largest,
    load,
    load_row,
    maximum,
    sqrt,
    store,
    total,
)
from ..kernels.linear import rotate, settled, squared_distances, subtract
from ..kernels.packing import Bits, Integers, Table, Tables, unpack
from ..kernels.workspace import Workspace, normal
from ..objective import Vector
from .definitions import CecBlock

_LOG_OF_UNDERFLOW = -1075 * math.log(2)


class CecConstants(NamedTuple):
    """F1 to F14 are compositions of one component, which has the weight 1."""

    blocks: Integers
    centres: Table  # a row for each component
    scales: Vector  # 1 / λ
    matrices: Tables  # none where the function is not rotated
    heights: Vector  # the factor of each block's value
    component_noise: Vector
    centre_columns: Table  # a column for each component
    spreads: Table  # 1 / (2 D σ²), laid out likewise
    noise: float
    snapped: int


def evaluate(point: Any, dim: int, constants: Any, workspace: Any, judged: Any) -> float:
    x: Any = carray(point, dim)
    c, work = unpack(constants, CecConstants), unpack(workspace, Workspace)
    if c.blocks[0] == CecBlock.FLETCHER_POWELL:
        error = _fletcher_powell(x, c.centres[0], c.matrices, work)
    else:
        error = _composition(x, c, work)
    judged[0] = settled(error * _noise_factor(c.noise, work.stream), x)
    return judged[0]


@kernel
def _composition(x: Vector, c: CecConstants, work: Workspace) -> float:
    stream, z, spare, snapped, weights = work
    if c.snapped:
        for i in range(0, len(x), WIDTH):
            store(snapped, i, _snap(load(x, i), load_row(c.centres, 0, i)))
        x = snapped
    if len(c.blocks) == 1:
        weights[0] = 1.0
    else:
        _weigh(x, c.centre_columns, c.spreads, weights[: len(c.blocks)])
    error = 0.0
    for k in range(len(c.blocks)):
        if weights[k] == 0.0:
            continue
        shifted = spare if len(c.matrices) else z
        for i in range(0, len(x), WIDTH):
            store(shifted, i, (load(x, i) - load_row(c.centres, k, i)) * c.scales[k])
        if len(c.matrices):
            rotate(shifted, c.matrices[k], z)
        value = block_value(c.blocks[k], z) * _noise_factor(c.component_noise[k], stream)
        error += weights[k] * (c.heights[k] * value + 100.0 * k)
    return error


@kernel
def _weigh(x: Vector, centres: Table, spreads: Table, weights: Vector) -> None:
    """Gaussian weights that sum to 1. All but the greatest, m, are damped by 1 - m^10."""
    count = len(weights)
    top = -math.inf
    for k in range(0, count, WIDTH):
        logs = first(count - k, -squared_distances(x, centres, spreads, k), -math.inf)
        store(weights, k, logs)
        top = maximum(top, logs)
    log_m = largest(top)
    if not log_m > _LOG_OF_UNDERFLOW:  # far from every centre, the reference program weighs all alike
        for k in range(count):
            weights[k] = 1.0 / count
        return
    damping = -math.expm1(10.0 * log_m)
    sums = 0.0
    for k in range(0, count, WIDTH):
        logs = load(weights, k)
        relative = first(count - k, if_less(logs, log_m, damping * exp(logs - log_m), 1.0), 0.0)
        store(weights, k, relative)
        sums += relative
    share = 1.0 / total(sums)
    for k in range(0, count, WIDTH):
        store(weights, k, share * load(weights, k))


@kernel
def _noise_factor(strength: float, stream: Bits) -> float:
    return 1.0 + strength * abs(normal(stream)) if strength else 1.0


@kernel
def block_value(block: int, z: Vector) -> float:
    """May overwrite z, which needs room for whole lanes."""
    if block == CecBlock.SNAPPED_SCHAFFER or block == CecBlock.SNAPPED_RASTRIGIN:
        for i in range(0, len(z), WIDTH):
            store(z, i, _snap(load(z, i), 0.0))
    if block == CecBlock.RASTRIGIN or block == CecBlock.SNAPPED_RASTRIGIN:
        return blocks.rastrigin(z)
    if block == CecBlock.SCHAFFER or block == CecBlock.SNAPPED_SCHAFFER:
        return _expanded_schaffer(z)
    if block == CecBlock.GRIEWANK_ROSENBROCK or block == CecBlock.UNMOVED_GRIEWANK_ROSENBROCK:
        return _expanded_griewank_rosenbrock(z, 0.0 if block == CecBlock.GRIEWANK_ROSENBROCK else 1.0)
    if block == CecBlock.WEIERSTRASS:
        return blocks.weierstrass(z, 21)
    if block == CecBlock.GRIEWANK:
        return blocks.griewank(z)
    if block == CecBlock.ACKLEY:
        return blocks.ackley(z)
    if block == CecBlock.DOUBLE_SUM:
        return blocks.double_sum(z)
    if block == CecBlock.LARGEST_SIZE:
        return blocks.largest_size(z)
    if block == CecBlock.ROSENBROCK:
        return blocks.rosenbrock(z)
    return blocks.sphere(z)  # also the elliptic function, whose axes are stretched by its matrix


@kernel
def _snap(v: Lanes, centre: Lanes) -> Lanes:
    """Round to halves, ties away from zero, except within 1/2 of the centre."""
    return if_less(abs(v - centre), 0.5, v, copysign(0.5 * floor(2.0 * abs(v) + 0.5), v))


@kernel
def _expanded_schaffer(z: Vector) -> float:
    sums = 0.0
    for i in range(0, len(z), WIDTH):
        v, following = load(z, i), blocks.successors(z, i)
        s = v * v + following * following
        damping = 1.0 + 0.001 * s
        sums += first(len(z) - i, 0.5 + (haversine(sqrt(s) * (1 / math.pi)) - 0.5) / (damping * damping), 0.0)
    return total(sums)


@kernel
def _expanded_griewank_rosenbrock(z: Vector, minimum: float) -> float:
    sums = 0.0
    for i in range(0, len(z), WIDTH):
        t = blocks.valley(load(z, i) - minimum, blocks.successors(z, i) - minimum)
        sums += first(len(z) - i, t * t * (1 / 4000) + (1.0 - cos(t)), 0.0)
    return total(sums)


@kernel
def _fletcher_powell(x: Vector, alpha: Vector, matrices: Tables, work: Workspace) -> float:
    """|(sin x - sin α) A + (cos x - cos α) B|²."""
    z, spare, other = work.z, work.spare, work.other
    for i in range(0, len(x), WIDTH):
        store(spare, i, sin(load(x, i)) - sin(load(alpha, i)))
    rotate(spare, matrices[0], z)
    for i in range(0, len(x), WIDTH):
        store(spare, i, cos(load(alpha, i)) - cos(load(x, i)))
    rotate(spare, matrices[1], other)
    subtract(z, other, z)
    return blocks.sphere(z)
