"""The R functions that conditions, bounds and forbidden rules may call."""

import math
from collections.abc import Callable

from .operators import MAX_ITEMS, divide, each, number, pairwise, truth
from .tokens import ExpressionError
from .values import RValue, Scalar, as_number, as_text, common_type, is_missing, items, vector

Function = Callable[..., RValue]


def _combine(*parts: RValue) -> RValue:
    if sum(len(items(part)) for part in parts) > MAX_ITEMS:
        raise ExpressionError(f"The vector has more than {MAX_ITEMS:,} values. Use a shorter one.")
    return vector(common_type([element for part in parts for element in items(part)]))


def _as_integer(value: Scalar) -> Scalar:
    x = as_number(value)
    return int(x) if x is not None and abs(x) < 2**31 else None


def _extreme(pick: Callable[[list[float]], float], of_nothing: float) -> Function:
    def apply(*parts: RValue, na_rm: RValue = False) -> RValue:
        numbers = [number(element) for element in items(_combine(*parts))]
        present = [x for x in numbers if x is not None and x == x]
        if len(present) < len(numbers) and not any(map(truth, items(na_rm))):
            return None if None in numbers else math.nan
        return pick(present) + 0 if present else of_nothing  # adding 0 turns a logical into an integer

    return apply


def _mathematical(function: Callable[[float], float]) -> Function:
    return each(lambda value: None if (x := number(value)) is None else function(x))


def _whole(function: Callable[[float], int]) -> Function:
    return _mathematical(lambda x: float(function(x)) if math.isfinite(x) else x)


def _exp(x: float) -> float:
    try:
        return math.exp(x)
    except OverflowError:
        return math.inf


def _logarithm(x: float, function: Callable[[float], float] = math.log) -> float:
    return function(x) if x > 0 else -math.inf if x == 0 else math.nan


@pairwise
def _log_to_base(value: Scalar, base: Scalar) -> Scalar:
    x, b = number(value), number(base)
    if x is None or b is None:
        return None
    exact = {2.0: math.log2, 10.0: math.log10}.get(b)
    return _logarithm(x, exact) if exact else divide(_logarithm(x), _logarithm(b))


@pairwise
def _round(value: Scalar, digits: Scalar) -> Scalar:
    x, places = number(value), number(digits)
    if x is None or places is None or math.isnan(places):
        return None
    try:
        return round(x, math.floor(max(-400, min(400, places)) + 0.5))
    except OverflowError:
        return math.copysign(math.inf, x)


FUNCTIONS: dict[str, Function] = {
    "c": _combine,
    "as.numeric": each(as_number),
    "as.double": each(as_number),
    "as.integer": each(_as_integer),
    "as.character": each(as_text),
    "is.na": each(is_missing),
    "min": _extreme(min, math.inf),
    "max": _extreme(max, -math.inf),
    "abs": _mathematical(abs),
    "floor": _whole(math.floor),
    "ceiling": _whole(math.ceil),
    "trunc": _whole(math.trunc),
    "round": lambda x, digits=0: _round(x, digits),
    "sqrt": _mathematical(lambda x: math.sqrt(x) if x >= 0 else math.nan),
    "exp": _mathematical(_exp),
    "log": lambda x, base=math.e: _log_to_base(x, base),
}
