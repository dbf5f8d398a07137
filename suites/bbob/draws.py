"""The pseudo-random vectors and rotations that make an instance, drawn as the 2009 programs draw them."""

from itertools import islice

import numpy as np

from ..kernels.packing import Table
from ..lehmer import MODULUS, lehmer
from ..objective import Vector


def uniforms(count: int, seed: int) -> Vector:
    """Lehmer's generator behind a shuffling table of 32 entries."""
    states = lehmer(seed)
    table = list(islice(states, 8, 40))[::-1]
    drawn, chosen = [], table[0]
    for state in islice(states, count):
        slot = chosen // 67108865
        chosen, table[slot] = table[slot], state
        drawn.append(chosen)
    return np.array(drawn) / MODULUS


def normals(count: int, seed: int) -> Vector:
    radial, angular = uniforms(2 * count, seed).reshape(2, count)
    return np.sqrt(-2 * np.log(radial)) * np.cos(2 * np.pi * angular)


def rotation(dim: int, seed: int) -> Table:
    """Gaussian columns, orthonormalised from left to right by modified Gram-Schmidt."""
    columns = normals(dim * dim, seed).reshape(dim, dim)
    for done, column in enumerate(columns, start=1):
        column /= np.sqrt(np.sum(column**2))
        columns[done:] -= np.outer(np.sum(columns[done:] * column, axis=1), column)
    return columns.T


def location(dim: int, seed: int) -> Vector:
    """A point on a grid in [-4, 4), with no coordinate at 0."""
    point = 8 * np.floor(1e4 * uniforms(dim, seed)) / 1e4 - 4
    return np.where(point == 0, -1e-5, point)


def optimal_value(seed: int) -> float:
    hundredths = np.floor(1e4 * normals(1, seed)[0] / normals(1, seed + 1)[0] + 0.5)
    return float(np.clip(hundredths / 100, -1000, 1000))
