"""The search box, and the operators that need nothing else."""

from typing import NamedTuple

from numpy.random import Generator

from .._compiling import kernel
from ..suites.objective import Vector


class Box(NamedTuple):
    """Every width is positive and finite: `minimize` hides fixed variables from the optimisers."""

    lower: Vector
    upper: Vector
    bounded: bool  # False where the box only says where to start


@kernel
def confine(box: Box, j: int, value: float) -> float:
    """The nearest value that coordinate `j` may take. NaN becomes the lower bound."""
    if not box.bounded:
        return value
    return min(value, box.upper[j]) if value > box.lower[j] else box.lower[j]


@kernel
def draw_uniform(rng: Generator, box: Box, x: Vector) -> None:
    for j in range(len(x)):
        x[j] = min(box.lower[j] + rng.random() * (box.upper[j] - box.lower[j]), box.upper[j])
