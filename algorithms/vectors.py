"""Small operations on arrays. NumPy's own would allocate, or take long to compile."""

from numpy.random import Generator

from .._compiling import kernel, vector_kernel
from ..suites.objective import Vector
from .trace import Integers


@kernel
def copy_into(destination: Vector, source: Vector) -> None:
    for j in range(len(source)):
        destination[j] = source[j]


@vector_kernel
def dot(a: Vector, b: Vector) -> float:
    total = 0.0
    for j in range(len(a)):
        total += a[j] * b[j]
    return total


@vector_kernel
def squared_distance(a: Vector, b: Vector) -> float:
    total = 0.0
    for j in range(len(a)):
        total += (a[j] - b[j]) ** 2
    return total


@kernel
def index_of_largest(values: Vector) -> int:
    index, largest = 0, values[0]
    for i in range(len(values)):
        if values[i] > largest:
            index, largest = i, values[i]
    return index


@kernel
def index_of_smallest(values: Vector) -> int:
    index, smallest = 0, values[0]
    for i in range(len(values)):
        if values[i] < smallest:
            index, smallest = i, values[i]
    return index


@kernel
def sort_indices(values: Vector, order: Integers) -> None:
    """Fill `order` with the indices of `values`, smallest first, by Shell's sort."""
    count, gap = len(values), 1
    for i in range(count):
        order[i] = i
    while 16 * gap < count:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, count):
            moved, place = order[i], i
            while place >= gap and values[order[place - gap]] > values[moved]:
                order[place] = order[place - gap]
                place -= gap
            order[place] = moved
        gap //= 3


@kernel
def draw_index(rng: Generator, count: int) -> int:
    """A uniform integer from 0 to `count` − 1."""
    return int(rng.random() * count)


@kernel
def draw_distinct(rng: Generator, permutation: Integers, count: int) -> None:
    """Move `count` random entries to the front of `permutation`, in random order."""
    for i in range(count):
        other = i + draw_index(rng, len(permutation) - i)
        permutation[i], permutation[other] = permutation[other], permutation[i]
