"""The 19 functions. A hybrid deals its coordinates out to two blocks."""

from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MAX_DIM = 1000


class SocoBlock(IntEnum):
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


class SocoDefinition(NamedTuple):
    name: str
    block: SocoBlock
    radius: float  # of the box
    shift: int  # the function whose shift it uses
    bias: float = 0.0
    partner: SocoBlock = SocoBlock.NOTHING  # a hybrid's other block
    share: float = 0.0  # the partner's nominal share of the coordinates

    def deal(self, dim: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The coordinates of the partner and those of the main block."""
        coordinates = np.arange(dim)
        in_turn = 2 * int(dim * min(self.share, 1 - self.share))
        to_partner = np.where(coordinates < in_turn, coordinates % 2 == 0, self.share > 1 / 2)
        return coordinates[to_partner], coordinates[~to_partner]


_RING, _BOHACHEVSKY = SocoBlock.SCHAFFER_RING, SocoBlock.BOHACHEVSKY

DEFINITIONS = {
    1: SocoDefinition("Shifted sphere", SocoBlock.SPHERE, 100, 1, -450),
    2: SocoDefinition("Shifted Schwefel 2.21", SocoBlock.LARGEST_SIZE, 100, 2, -450),
    3: SocoDefinition("Shifted Rosenbrock", SocoBlock.ROSENBROCK, 100, 3, 390),
    4: SocoDefinition("Shifted Rastrigin", SocoBlock.RASTRIGIN, 5, 4, -330),
    5: SocoDefinition("Shifted Griewank", SocoBlock.GRIEWANK, 600, 5, -180),
    6: SocoDefinition("Shifted Ackley", SocoBlock.ACKLEY, 32, 6, -140),
    7: SocoDefinition("Shifted Schwefel 2.22", SocoBlock.SUM_AND_PRODUCT, 10, 7),
    8: SocoDefinition("Shifted Schwefel 1.2", SocoBlock.DOUBLE_SUM, 65.536, 8),
    9: SocoDefinition("Shifted extended f10", _RING, 100, 9),
    10: SocoDefinition("Shifted Bohachevsky", _BOHACHEVSKY, 15, 10),
    11: SocoDefinition("Shifted Schaffer", SocoBlock.SCHAFFER_CHAIN, 100, 11),
    12: SocoDefinition("Hybrid of F9 (1/4) and F1", SocoBlock.SPHERE, 100, 1, 0, _RING, 1 / 4),
    13: SocoDefinition("Hybrid of F9 (1/4) and F3", SocoBlock.ROSENBROCK, 100, 3, 0, _RING, 1 / 4),
    14: SocoDefinition("Hybrid of F9 (1/4) and F4", SocoBlock.RASTRIGIN, 5, 4, 0, _RING, 1 / 4),
    15: SocoDefinition(
        "Hybrid of F10 (1/4) and F7", SocoBlock.SUM_AND_PRODUCT, 10, 15, 0, _BOHACHEVSKY, 1 / 4
    ),
    16: SocoDefinition("Hybrid of F9 (1/2) and F1", SocoBlock.SPHERE, 100, 1, 0, _RING, 1 / 2),
    17: SocoDefinition("Hybrid of F9 (3/4) and F3", SocoBlock.ROSENBROCK, 100, 3, 0, _RING, 3 / 4),
    18: SocoDefinition("Hybrid of F9 (3/4) and F4", SocoBlock.RASTRIGIN, 5, 4, 0, _RING, 3 / 4),
    19: SocoDefinition(
        "Hybrid of F10 (3/4) and F7", SocoBlock.SUM_AND_PRODUCT, 10, 19, 0, _BOHACHEVSKY, 3 / 4
    ),
}
