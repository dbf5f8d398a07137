"""R's operators, with its rules for NA and for text against numbers."""

import math
import operator
from collections.abc import Callable
from typing import Any

from .tokens import ExpressionError
from .values import RValue, Scalar, as_number, as_text, is_missing, items, vector

MAX_ITEMS = 100_000  # elements of one vector

Binary = Callable[[RValue, RValue], RValue]


def number(value: Scalar) -> float | None:
    """An operand of arithmetic or logic, which R never takes from text."""
    if isinstance(value, str):
        raise ExpressionError(
            f"The text {value[:40]!r} is used as a number or a truth value. "
            "Compare it with ==, or convert it with as.numeric()."
        )
    return value


def each(function: Callable[[Scalar], Scalar]) -> Callable[[RValue], RValue]:
    """Extend a function of a scalar to vectors."""
    return lambda x: tuple(map(function, x)) if isinstance(x, tuple) else function(x)


def pairwise(function: Callable[[Scalar, Scalar], Scalar]) -> Binary:
    """Extend a function of two scalars to vectors, recycling the shorter one."""

    def apply(a: RValue, b: RValue) -> RValue:
        if not isinstance(a, tuple) and not isinstance(b, tuple):
            return function(a, b)
        left, right = items(a), items(b)
        length = max(len(left), len(right)) if left and right else 0
        return vector([function(left[i % len(left)], right[i % len(right)]) for i in range(length)])

    return apply


def _arithmetic(function: Callable[[float, float], float], *, keeps_integers: bool = True) -> Binary:
    def apply(a: Scalar, b: Scalar) -> Scalar:
        x, y = number(a), number(b)
        if x is None or y is None:
            return None
        result = function(float(x), float(y))
        if keeps_integers and isinstance(x, int) and isinstance(y, int):
            # Past 2³¹, where R gives NA, the double is the more useful answer.
            return None if not math.isfinite(result) else int(result) if abs(result) < 2**31 else result
        return result

    return pairwise(apply)


def divide(x: float, y: float) -> float:
    return x / y if y else x * math.copysign(math.inf, y)


def _floor_divide(x: float, y: float) -> float:
    return x // y if y and math.isfinite(x) else divide(x, y)


def _power(a: Scalar, b: Scalar) -> Scalar:
    x, y = number(a), number(b)
    if x == 1 or y == 0:
        return 1.0
    if x is None or y is None:
        return None
    if x < 0 and not float(y).is_integer():
        return math.nan
    try:
        return math.pow(x, y)
    except OverflowError:
        return -math.inf if x < 0 and y % 2 else math.inf
    except ValueError:  # zero to a negative power
        return math.inf


def _dictionary_order(text: str) -> tuple[str, str]:
    return text.lower(), text.swapcase()


def _comparison(compare: Callable[[Any, Any], bool]) -> Binary:
    ordered = compare not in (operator.eq, operator.ne)

    def apply(a: Scalar, b: Scalar) -> Scalar:
        if a is None or b is None:
            return None
        if isinstance(a, str) or isinstance(b, str):
            a, b = as_text(a) or "", as_text(b) or ""
            return compare(_dictionary_order(a), _dictionary_order(b)) if ordered else compare(a, b)
        return compare(a, b) if a == a and b == b else None

    return pairwise(apply)


def truth(value: Scalar) -> bool | None:
    if value is True or value is False:
        return value
    return None if is_missing(value) else bool(number(value))


def _connective(decisive: bool) -> Binary:
    """`|` is decided by one TRUE and `&` by one FALSE, whatever is missing."""

    def apply(a: Scalar, b: Scalar) -> Scalar:
        x, y = truth(a), truth(b)
        if x is decisive or y is decisive:
            return decisive
        return None if x is None or y is None else not decisive

    return pairwise(apply)


def _ends(a: RValue, b: RValue) -> tuple[float, float]:
    first, last = (None if isinstance(end, tuple) else as_number(end) for end in (a, b))
    if first is None or last is None or not math.isfinite(last - first):
        raise ExpressionError('Each side of ":" must be one finite number. Correct the range.')
    return first, last


def _last_step(first: float, last: float) -> int:
    return math.floor(abs(last - first) + 1e-7)  # R allows for rounding in the same way


def _sequence(a: RValue, b: RValue) -> RValue:
    first, last = _ends(a, b)
    steps, direction = _last_step(first, last), 1 if last >= first else -1
    if steps >= MAX_ITEMS:
        raise ExpressionError(f"The range has more than {MAX_ITEMS:,} values. Use a shorter one.")
    start = int(first) if first.is_integer() and abs(first) < 2**31 else first
    return vector([start + direction * step for step in range(steps + 1)])


def in_sequence(x: RValue, a: RValue, b: RValue) -> RValue:
    """`x %in% a:b`, without making the sequence. A range with a missing end holds nothing."""
    if any(map(is_missing, items(a) + items(b))):
        return each(lambda _: False)(x)
    first, last = _ends(a, b)

    def holds(element: Scalar) -> bool:
        value = as_number(element)
        if value is None or not math.isfinite(value - first):
            return False
        offset = round(value - first)
        member = int(first) + offset if first.is_integer() else first + offset
        inside = 0 <= (offset if last >= first else -offset) <= _last_step(first, last)
        return inside and element == (as_text(member) if isinstance(element, str) else member)

    return each(holds)(x)


def member_of(table: RValue) -> Callable[[RValue], RValue]:
    """The test `x %in% table`."""
    texts = {as_text(element) for element in items(table)}
    plain = set(items(table))
    textual = any(isinstance(element, str) for element in plain)

    def holds(x: Scalar) -> bool:
        if isinstance(x, str):
            return x in texts
        return as_text(x) in texts if textual or x != x else x in plain

    return each(holds)


def _signed(sign: int) -> Callable[[RValue], RValue]:
    return each(lambda value: None if (x := number(value)) is None else sign * x)


UNARY = {
    "!": each(lambda value: None if (x := truth(value)) is None else not x),
    "-": _signed(-1),
    "+": _signed(1),
}
BINARY: dict[str, Binary] = {
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(divide, keeps_integers=False),
    "%%": _arithmetic(lambda x, y: x % y if y else math.nan),
    "%/%": _arithmetic(_floor_divide),
    "^": pairwise(_power),
    ":": _sequence,
    "%in%": lambda x, table: member_of(table)(x),
    "==": _comparison(operator.eq),
    "!=": _comparison(operator.ne),
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    **dict.fromkeys(["&", "&&"], _connective(False)),
    **dict.fromkeys(["|", "||"], _connective(True)),
}
