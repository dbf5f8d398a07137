"""The formulas that only BBOB has, and its two non-linear transformations."""

import math

from ..._compiling import kernel
from ..kernels import blocks
from ..kernels.elementary import cos, exp, log, sin
from ..kernels.lanes import (
    WIDTH,
    Lanes,
    copies,
    first,
    floor,
    if_less,
    largest,
    load,
    positions,
    rint,
    sqrt,
    store,
    total,
)
from ..kernels.linear import squared_distances
from ..kernels.packing import Table
from ..objective import Vector
from .landscape import SCHWEFEL_OPTIMUM


@kernel
def oscillated(v: Lanes) -> Lanes:
    """T_osz."""
    h = log(abs(v))
    waves = sin(h * if_less(0.0, v, 10.0, 5.5)) + sin(h * if_less(0.0, v, 7.9, 3.1))
    return if_less(abs(h), math.inf, v * exp(0.049 * waves), v)


@kernel
def skewed(v: Lanes, skew: Lanes) -> Lanes:
    """T_asy."""
    return if_less(1e-300, v, v * exp(skew * sqrt(abs(v)) * log(abs(v))), v)


@kernel
def stepped(v: Lanes) -> Lanes:
    return if_less(0.5, abs(v), floor(v + 0.5), floor(10.0 * v + 0.5) / 10.0)


@kernel
def _excess(v: Lanes, limit: float) -> Lanes:
    return if_less(v, limit, 0.0, v - limit)


@kernel
def outside(x: Vector, radius: float) -> float:
    """The squared distance from a box."""
    sums = 0.0
    for i in range(0, len(x), WIDTH):
        excess = _excess(abs(load(x, i)), radius)
        sums += excess * excess
    return total(sums)


@kernel
def bueche_rastrigin(z: Vector, boosts: Vector) -> float:
    for i in range(0, len(z), WIDTH):
        v = load(z, i)
        store(z, i, if_less(0.0, v, v * load(boosts, i), v))
    return blocks.rastrigin(z)


@kernel
def slope(z: Vector) -> float:
    sums = 0.0
    for i in range(0, len(z), WIDTH):
        sums += _excess(load(z, i), 0.0)
    return total(sums)


@kernel
def sector(z: Vector, optimum: Vector) -> float:
    sums = 0.0
    for i in range(0, len(z), WIDTH):
        v = load(z, i)
        sums += if_less(0.0, v * load(optimum, i), 1e4, 1.0) * v * v
    return largest(oscillated(copies(total(sums)))) ** 0.9


@kernel
def different_powers(z: Vector, exponents: Vector) -> float:
    sums = 0.0
    for i in range(0, len(z), WIDTH):
        sums += first(len(z) - i, exp(load(exponents, i) * log(abs(load(z, i)))), 0.0)
    return math.sqrt(total(sums))


@kernel
def griewank_rosenbrock(z: Vector) -> float:
    pairs, sums = len(z) - 1, 0.0
    for i in range(0, pairs, WIDTH):
        q = blocks.valley(load(z, i), load(z, i + 1))
        sums += first(pairs - i, q * (1 / 4000) + (1.0 - cos(q)), 0.0)
    return total(sums) / pairs


@kernel
def schwefel(z: Vector) -> float:
    sums = 0.0
    for i in range(0, len(z), WIDTH):
        v = load(z, i) + 100 * SCHWEFEL_OPTIMUM
        store(z, i, v)
        sums += first(len(z) - i, 418.9828872724339 - v * sin(sqrt(abs(v))), 0.0)
    return 0.01 * (total(sums) / len(z) + outside(z, 500.0))


@kernel
def gallagher(z: Vector, peaks: Table, shapes: Table, log_heights: Vector) -> float:
    """Peaks are compared by their logarithms, so that only the highest needs an exponential."""
    top = -math.inf
    for k in range(0, len(log_heights), WIDTH):
        logs = load(log_heights, k) - squared_distances(z, peaks, shapes, k)
        top = first(len(log_heights) - k, if_less(top, logs, logs, top), top)
    return largest(oscillated(copies(-10.0 * math.expm1(largest(top))))) ** 2


@kernel
def katsuura(z: Vector) -> float:
    dim, logs = len(z), 0.0
    for i in range(0, dim, WIDTH):
        v, weight, roughness = load(z, i), 1.0, 0.0
        for _ in range(32):
            v, weight = v + v, 0.5 * weight
            roughness += weight * abs(v - rint(v))
        logs += log(1.0 + positions(i + 1) * roughness)
    return 10 / dim**2 * math.expm1(10 / dim**1.2 * total(logs))


@kernel
def lunacek(x: Vector, z: Vector, mirror: Vector) -> float:
    dim = len(x)
    breadth = 1.0 - 0.5 / (math.sqrt(dim + 20) - 4.1)
    decoy = -math.sqrt(5.25 / breadth)
    to_optimum = to_decoy = 0.0
    for i in range(0, dim, WIDTH):
        v = load(mirror, i) * load(x, i)
        to_optimum += first(dim - i, (v - 2.5) * (v - 2.5), 0.0)
        to_decoy += first(dim - i, (v - decoy) * (v - decoy), 0.0)
    return min(total(to_optimum), dim + breadth * total(to_decoy)) + 10.0 * blocks.ripples(z)
