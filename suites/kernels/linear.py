"""Shifts, rotations and distances. Results go to vectors of the workspace."""

import math

from ..._compiling import kernel
from ..objective import Vector
from .lanes import WIDTH, Lanes, load, load_row, store, total
from .packing import Table


@kernel
def subtract(x: Vector, centre: Vector, out: Vector) -> None:
    for i in range(0, len(x), WIDTH):
        store(out, i, load(x, i) - load(centre, i))


@kernel
def rotate(v: Vector, matrix: Table, out: Vector) -> None:
    """out = v @ matrix. At these sizes a call of BLAS would cost more than the product."""
    in_fours = len(v) & ~3
    for j in range(0, len(out), WIDTH):
        a = b = c = d = 0.0  # four sums, since each addition waits for the one before
        for i in range(0, in_fours, 4):
            a += v[i] * load_row(matrix, i, j)
            b += v[i + 1] * load_row(matrix, i + 1, j)
            c += v[i + 2] * load_row(matrix, i + 2, j)
            d += v[i + 3] * load_row(matrix, i + 3, j)
        for i in range(in_fours, len(v)):
            a += v[i] * load_row(matrix, i, j)
        store(out, j, (a + b) + (c + d))


@kernel
def squared_distances(x: Vector, centres: Table, weights: Table, start: int) -> Lanes:
    """Weighted squared distances from x to the centres in eight columns, from column `start` on."""
    sums = 0.0
    for i in range(len(x)):
        gap = x[i] - load_row(centres, i, start)
        sums += gap * gap * load_row(weights, i, start)
    return sums


@kernel
def settled(error: float, x: Vector) -> float:
    """The rule beyond the doubles: NaN if x has a NaN, +inf if it has an infinity or the error overflows."""
    zeros = 0.0
    for i in range(0, len(x), WIDTH):
        zeros += 0.0 * load(x, i)
    if total(zeros) == 0.0 and not math.isnan(error):
        return error
    for coordinate in x:
        if math.isnan(coordinate):
            return math.nan
    return math.inf
