"""The 25 functions as the report defines them. Where its programs disagree, the C program decides."""

import math
from enum import IntEnum, auto
from typing import NamedTuple


class CecBlock(IntEnum):
    """What is applied to a shifted and rotated point."""

    SPHERE = auto()
    DOUBLE_SUM = auto()
    ELLIPTIC = auto()
    LARGEST_SIZE = auto()
    ROSENBROCK = auto()
    GRIEWANK = auto()
    ACKLEY = auto()
    RASTRIGIN = auto()
    WEIERSTRASS = auto()
    FLETCHER_POWELL = auto()
    GRIEWANK_ROSENBROCK = auto()  # with its minimum moved to 0, as in F13
    UNMOVED_GRIEWANK_ROSENBROCK = auto()  # with its minimum at 1, as in the compositions
    SCHAFFER = auto()
    SNAPPED_SCHAFFER = auto()
    SNAPPED_RASTRIGIN = auto()


class Component(NamedTuple):
    block: CecBlock
    width: float = 1.0  # σ
    scale: float = 1.0  # λ
    noise: float = 0.0


class CecDefinition(NamedTuple):
    name: str
    components: tuple[Component, ...]
    box: tuple[float, float]
    bias: float
    shift: int  # the function under whose number the data file has the shift
    matrix: int | None = None  # likewise
    noise: float = 0.0  # the error is multiplied by 1 + noise |N(0, 1)|
    bounded: bool = True
    snapped: bool = False  # away from the optimum, x is rounded to halves


def _single(block: CecBlock) -> tuple[Component, ...]:
    return (Component(block),)


def _in_pairs(
    blocks: tuple[CecBlock, ...], widths: tuple[float, ...], scales: tuple[float, ...]
) -> tuple[Component, ...]:
    return tuple(Component(blocks[k // 2], widths[k], scales[k]) for k in range(10))


_FAMILY_1 = _in_pairs(
    (CecBlock.RASTRIGIN, CecBlock.WEIERSTRASS, CecBlock.GRIEWANK, CecBlock.ACKLEY, CecBlock.SPHERE),
    widths=(1,) * 10,
    scales=(1, 1, 10, 10, 1 / 12, 1 / 12, 5 / 32, 5 / 32, 1 / 20, 1 / 20),
)
_FAMILY_2 = _in_pairs(
    (CecBlock.ACKLEY, CecBlock.RASTRIGIN, CecBlock.SPHERE, CecBlock.WEIERSTRASS, CecBlock.GRIEWANK),
    widths=(1, 2, 1.5, 1.5, 1, 1, 1.5, 1.5, 2, 2),
    scales=(5 / 16, 5 / 32, 2, 1, 1 / 10, 1 / 20, 20, 10, 1 / 6, 1 / 12),
)
_NARROW_FAMILY_2 = (Component(CecBlock.ACKLEY, 0.1, 1 / 64), *_FAMILY_2[1:])
_FAMILY_3 = _in_pairs(
    (
        CecBlock.SCHAFFER,
        CecBlock.RASTRIGIN,
        CecBlock.UNMOVED_GRIEWANK_ROSENBROCK,
        CecBlock.WEIERSTRASS,
        CecBlock.GRIEWANK,
    ),
    widths=(1, 1, 1, 1, 1, 2, 2, 2, 2, 2),
    scales=(1 / 4, 1 / 20, 5, 1, 5, 1, 50, 10, 1 / 8, 1 / 40),
)
_FAMILY_4 = (
    Component(CecBlock.WEIERSTRASS, 2, 10),
    Component(CecBlock.SCHAFFER, 2, 1 / 4),
    Component(CecBlock.UNMOVED_GRIEWANK_ROSENBROCK, 2, 1),
    Component(CecBlock.ACKLEY, 2, 5 / 32),
    Component(CecBlock.RASTRIGIN, 2, 1),
    Component(CecBlock.GRIEWANK, 2, 1 / 20),
    Component(CecBlock.SNAPPED_SCHAFFER, 2, 1 / 10),
    Component(CecBlock.SNAPPED_RASTRIGIN, 2, 1),
    Component(CecBlock.ELLIPTIC, 2, 1 / 20),
    Component(CecBlock.SPHERE, 2, 1 / 20, noise=0.1),
)

_WIDE, _SMALL = (-100, 100), (-5, 5)
_ROTATED = "Rotated hybrid composition"

DEFINITIONS = {
    1: CecDefinition("Shifted sphere", _single(CecBlock.SPHERE), _WIDE, -450, 1),
    2: CecDefinition("Shifted Schwefel 1.2", _single(CecBlock.DOUBLE_SUM), _WIDE, -450, 2),
    3: CecDefinition("Shifted rotated elliptic", _single(CecBlock.ELLIPTIC), _WIDE, -450, 3, 3),
    4: CecDefinition(
        "Shifted Schwefel 1.2 with noise", _single(CecBlock.DOUBLE_SUM), _WIDE, -450, 2, noise=0.4
    ),
    5: CecDefinition("Schwefel 2.6, optimum on the bounds", _single(CecBlock.LARGEST_SIZE), _WIDE, -310, 5),
    6: CecDefinition("Shifted Rosenbrock", _single(CecBlock.ROSENBROCK), _WIDE, 390, 6),
    7: CecDefinition(
        "Shifted rotated Griewank", _single(CecBlock.GRIEWANK), (0, 600), -180, 7, 7, bounded=False
    ),
    8: CecDefinition("Shifted rotated Ackley", _single(CecBlock.ACKLEY), (-32, 32), -140, 8, 8),
    9: CecDefinition("Shifted Rastrigin", _single(CecBlock.RASTRIGIN), _SMALL, -330, 9),
    10: CecDefinition("Shifted rotated Rastrigin", _single(CecBlock.RASTRIGIN), _SMALL, -330, 9, 10),
    11: CecDefinition("Shifted rotated Weierstrass", _single(CecBlock.WEIERSTRASS), (-0.5, 0.5), 90, 11, 11),
    12: CecDefinition("Schwefel 2.13", _single(CecBlock.FLETCHER_POWELL), (-math.pi, math.pi), -460, 12),
    13: CecDefinition(
        "Shifted Griewank of Rosenbrock", _single(CecBlock.GRIEWANK_ROSENBROCK), (-3, 1), -130, 13
    ),
    14: CecDefinition(
        "Shifted rotated expanded Schaffer F6", _single(CecBlock.SCHAFFER), _WIDE, -300, 14, 14
    ),
    15: CecDefinition("Hybrid composition 1", _FAMILY_1, _SMALL, 120, 15),
    16: CecDefinition(f"{_ROTATED} 1", _FAMILY_1, _SMALL, 120, 15, 16),
    17: CecDefinition(f"{_ROTATED} 1 with noise", _FAMILY_1, _SMALL, 120, 15, 16, noise=0.2),
    18: CecDefinition(f"{_ROTATED} 2", _FAMILY_2, _SMALL, 10, 18, 18),
    19: CecDefinition(f"{_ROTATED} 2, narrow basin", _NARROW_FAMILY_2, _SMALL, 10, 18, 18),
    20: CecDefinition(f"{_ROTATED} 2, optimum on the bounds", _FAMILY_2, _SMALL, 10, 18, 18),
    21: CecDefinition(f"{_ROTATED} 3", _FAMILY_3, _SMALL, 360, 21, 21),
    22: CecDefinition(f"{_ROTATED} 3, ill-conditioned", _FAMILY_3, _SMALL, 360, 21, 22),
    23: CecDefinition(f"{_ROTATED} 3, non-continuous", _FAMILY_3, _SMALL, 360, 21, 21, snapped=True),
    24: CecDefinition(f"{_ROTATED} 4", _FAMILY_4, _SMALL, 260, 24, 24),
    25: CecDefinition(f"{_ROTATED} 4, unbounded", _FAMILY_4, (2, 5), 260, 24, 24, bounded=False),
}
