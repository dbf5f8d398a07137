"""The suite's shifts and matrices, and their way into the form that the compiled function reads."""

import math
from functools import cache
from pathlib import Path

import numpy as np

from ..kernels.packing import Table, Tables, aligned_zeros, pack
from ..objective import Vector
from .definitions import DEFINITIONS, CecBlock
from .evaluation import CecConstants, block_value


@cache
def _stored(name: str) -> Vector:
    with np.load(Path(__file__).parent / "data" / "constants.npz") as arrays:
        return arrays[name]


def centres(function: int, dim: int) -> Table:
    """A row for each component. The first is the optimum."""
    rows = np.atleast_2d(_stored(f"shift{DEFINITIONS[function].shift}"))[:, :dim].copy()
    optimum = rows[0]
    if function == 5:
        optimum[: math.ceil(dim / 4)] = -100
        optimum[3 * dim // 4 - 1 :] = 100
    elif function == 8:
        optimum[::2] = -32
    elif function == 20:
        optimum[1::2] = 5
    return rows


def _matrices(function: int, dim: int) -> Tables:
    """Those that multiply a row vector from the right."""
    if function in (5, 12):
        names = ["a5"] if function == 5 else ["a12", "b12"]
        return np.array([_stored(name)[:dim, :dim].T for name in names])
    definition = DEFINITIONS[function]
    if definition.matrix is None:
        return np.empty((0, dim, dim))
    matrices = _stored(f"matrix{definition.matrix}_{dim}").reshape(-1, dim, dim).copy()
    for matrix, component in zip(matrices, definition.components, strict=True):
        if component.block == CecBlock.ELLIPTIC:
            matrix *= np.logspace(0, 3, dim)
    return matrices


def _heights(function: int, dim: int, matrices: Tables) -> Vector:
    """A composition scales each block to 2000 at (5, ..., 5). No noise enters, so no seed changes it."""
    components = DEFINITIONS[function].components
    if len(components) == 1:
        return np.ones(1)
    heights, z = np.empty(len(components)), aligned_zeros(dim)
    for k, component in enumerate(components):
        z[:] = 5 / component.scale * (matrices[k].sum(axis=0) if len(matrices) else 1)
        heights[k] = 2000 / block_value(int(component.block), z)
    return heights


@cache
def packed_constants(function: int, dim: int, noise: bool) -> Vector:
    definition = DEFINITIONS[function]
    blocks, widths, scales, component_noise = map(np.array, zip(*definition.components, strict=True))
    rows, matrices = centres(function, dim), _matrices(function, dim)
    return pack(
        CecConstants(
            blocks=blocks,
            centres=rows,
            scales=1 / scales,
            matrices=matrices,
            heights=_heights(function, dim, matrices),
            component_noise=component_noise * noise,
            centre_columns=rows.T,
            spreads=np.tile(1 / (2 * dim * widths**2), (dim, 1)),
            noise=definition.noise * noise,
            snapped=definition.snapped,
        )
    )
