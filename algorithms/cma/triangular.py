"""Linear algebra on lower triangles. The entries above the diagonal are never touched.

It is written by hand because BLAS takes locks and longer than the arithmetic on small matrices, and
because its rounding depends on its number of threads.
"""

import math

from ..._compiling import vector_kernel
from ...suites.objective import Vector
from ..run import Matrix
from ..trace import Integers

# A pivot this small against its diagonal entry is rounding error: the condition number exceeds 1e14.
_SMALLEST_PIVOT = 1e-14


@vector_kernel
def factorise(matrix: Matrix, factor: Matrix) -> bool:
    """Cholesky's factor of `matrix`. Return False if a pivot had to be raised to keep it regular."""
    regular = True
    for j in range(len(matrix)):
        pivot, floor = matrix[j, j], max(_SMALLEST_PIVOT * matrix[j, j], 1e-300)
        for k in range(j):
            pivot -= factor[j, k] * factor[j, k]
        sound = pivot > floor
        regular &= sound
        factor[j, j] = math.sqrt(pivot if sound else floor)
        inverse = 1 / factor[j, j] if sound else 0.0
        for below in range(len(matrix) - j - 1):
            i = j + 1 + below
            entry = matrix[i, j]
            for k in range(j):
                entry -= factor[i, k] * factor[j, k]
            factor[i, j] = entry * inverse
    return regular


@vector_kernel
def multiply_rows(factor: Matrix, z: Matrix, y: Matrix) -> None:
    """y_k = factor · z_k for each row k, four at a time so that they share the loads of the factor."""
    last = len(z) - 1
    for first in range(0, len(z), 4):
        a, b, c, d = first, min(first + 1, last), min(first + 2, last), min(first + 3, last)
        z_a, z_b, z_c, z_d = z[a], z[b], z[c], z[d]
        for i in range(len(factor)):
            row = factor[i]
            y_a = y_b = y_c = y_d = 0.0
            for j in range(i + 1):
                y_a += row[j] * z_a[j]
                y_b += row[j] * z_b[j]
                y_c += row[j] * z_c[j]
                y_d += row[j] * z_d[j]
            y[a, i], y[b, i], y[c, i], y[d, i] = y_a, y_b, y_c, y_d


@vector_kernel
def solve_for(factor: Matrix, y: Vector, z: Vector) -> None:
    """Find z with factor · z = y."""
    for i in range(len(factor)):
        rest = y[i]
        for j in range(i):
            rest -= factor[i, j] * z[j]
        z[i] = rest / factor[i, i]


@vector_kernel
def decay_and_add(matrix: Matrix, decay: float, weight: float, v: Vector) -> None:
    """matrix ← decay · matrix + weight · v vᵀ."""
    for i in range(len(matrix)):
        row, scaled = matrix[i], weight * v[i]
        for j in range(i + 1):
            row[j] = decay * row[j] + scaled * v[j]


@vector_kernel
def add_outer_products(matrix: Matrix, weights: Vector, y: Matrix, order: Integers) -> None:
    """matrix ← matrix + Σ weights[r] · y[order[r]] y[order[r]]ᵀ, four terms at a time."""
    last = len(weights) - 1
    for first in range(0, len(weights), 4):
        a, b = y[order[first]], y[order[min(first + 1, last)]]
        c, d = y[order[min(first + 2, last)]], y[order[min(first + 3, last)]]
        w_a = weights[first]
        w_b = weights[first + 1] if first + 1 <= last else 0.0
        w_c = weights[first + 2] if first + 2 <= last else 0.0
        w_d = weights[first + 3] if first + 3 <= last else 0.0
        for i in range(len(matrix)):
            row = matrix[i]
            s_a, s_b, s_c, s_d = w_a * a[i], w_b * b[i], w_c * c[i], w_d * d[i]
            for j in range(i + 1):
                row[j] += s_a * a[j] + s_b * b[j] + s_c * c[j] + s_d * d[j]
