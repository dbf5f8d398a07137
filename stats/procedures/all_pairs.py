"""Procedures for all pairs of k algorithms, as in Demšar (2006) and García and Herrera (2008).

Pairs come in the order of `itertools.combinations(range(k), 2)`.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from ..._errors import InputError
from ..ranking import Floats
from .adjustments import adjust, in_order

PAIR_METHODS = {
    "nemenyi": "Nemenyi (studentized range)",
    "nemenyi-bonferroni": "Nemenyi (Bonferroni)",
    "holm": "Holm",
    "shaffer": "Shaffer",
    "bergmann-hommel": "Bergmann-Hommel",
    "wilcoxon-holm": "Wilcoxon-Holm",
    "conover": "Conover-Holm",
}
MOST_FOR_BERGMANN_HOMMEL = 11


def check_pair_methods(methods: Sequence[str], k: int) -> None:
    if "bergmann-hommel" in methods and k > MOST_FOR_BERGMANN_HOMMEL:
        raise InputError(
            f"Bergmann-Hommel visits every partition of the algorithms and is limited to "
            f"{MOST_FOR_BERGMANN_HOMMEL} of them, not {k}. Use --all-pairs shaffer."
        )


def adjust_pairs(z: Floats, p: Floats, k: int, method: str) -> Floats:
    """Adjusted p-values by one of the `PAIR_METHODS` that work on mean ranks."""
    match method:
        case "nemenyi":
            return np.clip([range_tail(value * math.sqrt(2), k) for value in z], p, 1.0)
        case "nemenyi-bonferroni":
            return adjust(p, "bonferroni-dunn")
        case "shaffer":
            return in_order(p, lambda rising: np.maximum.accumulate(_shaffer_multipliers(k) * rising))
        case "bergmann-hommel":
            return _bergmann_hommel(p, k)
        case _:
            return adjust(p, method)


def critical_difference(method: str, k: int, standard_error: float, alpha: float) -> float | None:
    """The least difference in mean rank that is significant. Stepwise methods have none."""
    if method == "nemenyi":
        from scipy.optimize import bisect

        quantile = np.asarray(bisect(lambda q: range_tail(q, k) - alpha, 0.0, 60.0))
        return float(quantile) / math.sqrt(2) * standard_error
    hypotheses = {"bonferroni-dunn": k - 1, "nemenyi-bonferroni": math.comb(k, 2)}.get(method)
    return -float(ndtri(alpha / (2 * hypotheses))) * standard_error if hypotheses else None


def range_tail(q: float, k: int) -> float:
    """P(the range of k standard normal values > q). scipy takes 1 − cdf, which is 0 below 1e-16."""
    step = 0.05
    smallest = np.arange(-q / 2 - 10, 10, step)
    density = np.exp(-(smallest**2) / 2) / math.sqrt(2 * math.pi)
    above = ndtr(-smallest)
    with np.errstate(divide="ignore"):
        any_beyond = -np.expm1((k - 1) * np.log1p(-np.minimum(1.0, ndtr(-smallest - q) / above)))
    return float(k * step * np.sum(density * above ** (k - 1) * any_beyond))


def _shaffer_multipliers(k: int) -> NDArray[np.int64]:
    """At each step, the most hypotheses that can still be true together."""
    possible = [1]  # bit t of element n: exactly t pairs of n algorithms can be equal
    for n in range(1, k + 1):
        possible.append(0)
        for group in range(1, n + 1):
            possible[n] |= possible[n - group] << math.comb(group, 2)
    counts = [t * (possible[k] >> t & 1) for t in range(1, math.comb(k, 2) + 1)]
    return np.maximum.accumulate(counts)[::-1]


def _bergmann_hommel(p: Floats, k: int) -> Floats:
    groups = _partitions(k)
    together = [groups[a] == groups[b] for a, b in combinations(range(k), 2)]
    sizes, smallest = np.zeros(groups.shape[1]), np.ones(groups.shape[1])
    for shared, value in zip(together, p, strict=True):
        sizes += shared
        np.minimum(smallest, value, out=smallest, where=shared)
    bounds = sizes * smallest
    values = np.array([bounds[shared].max() for shared in together])
    # Equal p-values must get equal results, whichever comes first.
    return np.minimum(1.0, [values[p <= value].max() for value in p])


def _partitions(k: int) -> NDArray[np.int8]:
    """One column for each partition of k algorithms, holding each algorithm's group."""
    groups = np.zeros((1, 1), dtype=np.int8)
    for placed in range(1, k):
        used = groups.max(axis=0) + 1
        extended = []
        for group in range(placed + 1):
            allowed = groups[:, used >= group]
            extended.append(np.vstack([allowed, np.full(allowed.shape[1], group, dtype=np.int8)]))
        groups = np.hstack(extended)
    return groups
