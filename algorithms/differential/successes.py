"""What the adaptive variants learn from the trials that beat their parents."""

from ..._compiling import kernel
from ...suites.objective import Vector
from ..vectors import index_of_largest

_LARGEST_GAIN = 1e300  # stands for the gain on an infinite value


@kernel
def gain_over(parent: float, trial: float) -> float:
    return min(parent - trial, _LARGEST_GAIN) if trial < parent else 0.0


@kernel
def lehmer_mean(values: Vector, gains: Vector, otherwise: float) -> float:
    """Σ w v² / Σ w v with the gains as weights, or `otherwise` where that is 0 / 0."""
    largest = gains[index_of_largest(gains)]
    linear = squared = 0.0
    for i in range(len(gains) if largest > 0 else 0):
        weight = gains[i] / largest  # so that the sums neither overflow nor vanish
        linear += weight * values[i]
        squared += weight * values[i] ** 2
    return squared / linear if linear > 0 else otherwise
