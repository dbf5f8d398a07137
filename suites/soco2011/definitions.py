"""The 19 functions. A hybrid deals its coordinates out to two blocks."""

from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MAX_DIM = 1000


class Block(IntEnum):
    NOTHING = auto()
    SPHERE = auto()
    LARGEST_SIZE = auto()
    ROSENBROCK = auto()
    RASTRIGIN = auto()
    GRIEWANK = auto()
    ACKLEY = auto()
    SUM_AND_PRODUCT = auto()
    DOUBLE_SUM = auto()
    SCHAFFER_RING = auto()
    BOHACHEVSKY = auto()
    SCHAFFER_CHAIN = auto()


class Definition(NamedTuple):
    name: str
    block: Block
    radius: float  # of the box
    shift: int  # the function whose shift it uses
    bias: float = 0.0
    partner: Block = Block.NOTHING  # a hybrid's other block
    share: float = 0.0  # the partner's nominal share of the coordinates

    def deal(self, dim: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The coordinates of the partner and those of the main block."""
        coordinates = np.arange(dim)
        in_turn = 2 * int(dim * min(self.share, 1 - self.share))
        to_partner = np.where(coordinates < in_turn, coordinates % 2 == 0, self.share > 1 / 2)
        return coordinates[to_partner], coordinates[~to_partner]


_RING, _BOHACHEVSKY = Block.SCHAFFER_RING, Block.BOHACHEVSKY

DEFINITIONS = {
    1: Definition("Shifted sphere", Block.SPHERE, 100, 1, -450),
    2: Definition("Shifted Schwefel 2.21", Block.LARGEST_SIZE, 100, 2, -450),
    3: Definition("Shifted Rosenbrock", Block.ROSENBROCK, 100, 3, 390),
    4: Definition("Shifted Rastrigin", Block.RASTRIGIN, 5, 4, -330),
    5: Definition("Shifted Griewank", Block.GRIEWANK, 600, 5, -180),
    6: Definition("Shifted Ackley", Block.ACKLEY, 32, 6, -140),
    7: Definition("Shifted Schwefel 2.22", Block.SUM_AND_PRODUCT, 10, 7),
    8: Definition("Shifted Schwefel 1.2", Block.DOUBLE_SUM, 65.536, 8),
    9: Definition("Shifted extended f10", _RING, 100, 9),
    10: Definition("Shifted Bohachevsky", _BOHACHEVSKY, 15, 10),
    11: Definition("Shifted Schaffer", Block.SCHAFFER_CHAIN, 100, 11),
    12: Definition("Hybrid of F9 (1/4) and F1", Block.SPHERE, 100, 1, 0, _RING, 1 / 4),
    13: Definition("Hybrid of F9 (1/4) and F3", Block.ROSENBROCK, 100, 3, 0, _RING, 1 / 4),
    14: Definition("Hybrid of F9 (1/4) and F4", Block.RASTRIGIN, 5, 4, 0, _RING, 1 / 4),
    15: Definition("Hybrid of F10 (1/4) and F7", Block.SUM_AND_PRODUCT, 10, 15, 0, _BOHACHEVSKY, 1 / 4),
    16: Definition("Hybrid of F9 (1/2) and F1", Block.SPHERE, 100, 1, 0, _RING, 1 / 2),
    17: Definition("Hybrid of F9 (3/4) and F3", Block.ROSENBROCK, 100, 3, 0, _RING, 3 / 4),
    18: Definition("Hybrid of F9 (3/4) and F4", Block.RASTRIGIN, 5, 4, 0, _RING, 3 / 4),
    19: Definition("Hybrid of F10 (3/4) and F7", Block.SUM_AND_PRODUCT, 10, 19, 0, _BOHACHEVSKY, 3 / 4),
}
