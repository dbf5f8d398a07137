"""Checks on the arguments of `minimize` and `solve`."""

import math
from numbers import Real
from typing import Any

import numpy as np

from .._errors import InputError
from ..suites.objective import Vector
from .box import Box
from .run import Matrix

# Squared distances across a wider box would overflow.
_LARGEST_BOUND = 1e150


def box_limits(fun: Any, bounds: Any, x0: Any) -> tuple[Vector, Vector]:
    """The lower and upper bounds, from pairs, from SciPy's `Bounds`, or from an ioh or cocoex problem."""
    if bounds is None and hasattr(fun, "lower_bounds"):
        bounds = list(zip(fun.lower_bounds, fun.upper_bounds, strict=True))
    if bounds is None:
        bounds = getattr(fun, "bounds", None)
    if bounds is None:
        raise InputError("A function needs bounds, one pair for each variable: bounds=[(-5, 5)] * 10.")
    if hasattr(bounds, "lb"):
        pairs = _numbers("bounds", np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)))
        if len(pairs) == 1 and x0 is not None:  # as in SciPy, one pair then holds for every variable
            pairs = pairs.repeat(np.atleast_1d(_numbers("x0", x0)).shape[-1], axis=0)
    else:
        pairs = _numbers("bounds", bounds)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or len(pairs) == 0:
        raise InputError(f"bounds has shape {pairs.shape}. Give a (lower, upper) pair for each variable.")
    for j, (lower, upper) in enumerate(pairs):
        if not (abs(lower) <= _LARGEST_BOUND and abs(upper) <= _LARGEST_BOUND):
            raise InputError(
                f"bounds[{j}] is ({lower:g}, {upper:g}). Give finite bounds within ±{_LARGEST_BOUND:g}; "
                "with bounded=False they only say where to start."
            )
        if lower > upper:
            raise InputError(f"bounds[{j}] is ({lower:g}, {upper:g}). The lower bound comes first.")
    return pairs[:, 0].copy(), pairs[:, 1].copy()


def starting_points(x0: Any, box: Box) -> Matrix:
    """`x0` as a matrix with a point in each row."""
    dim = len(box.lower)
    if x0 is None:
        return np.empty((0, dim))
    given = _numbers("x0", x0)
    points = np.atleast_2d(given)
    if points.ndim != 2 or points.shape[1] != dim:
        raise InputError(f"x0 has shape {given.shape}. Give a point of {dim} numbers, or one in each row.")
    allowed = (box.lower <= points) & (points <= box.upper) if box.bounded else np.isfinite(points)
    if not allowed.all():
        row, j = np.argwhere(~allowed)[0]
        place = f"x0[{row}, {j}]" if given.ndim == 2 else f"x0[{j}]"
        raise InputError(
            f"{place} is {points[row, j]:g}. Give a value from {box.lower[j]:g} to {box.upper[j]:g}."
        )
    return points


def is_bounded(bounded: object, default: bool) -> bool:
    if bounded is None or isinstance(bounded, bool | np.bool_):
        return bool(default if bounded is None else bounded)
    raise InputError(f"bounded must be True or False, not {bounded!r}.")


def target_value(target: Any) -> float:
    if isinstance(target, Real) and not isinstance(target, bool) and not math.isnan(target):
        return float(target)
    raise InputError(f"target must be a number, the value at which to stop, not {target!r}.")


def _numbers(name: str, given: Any) -> Matrix:
    try:
        return np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of numbers, with rows of equal length.") from None
