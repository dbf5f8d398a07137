"""R's values and the conversions between them.

None is NA, int is R's integer, float its double, and a tuple is a vector of any length but one.
"""

import math
import re
from collections.abc import Sequence

Scalar = str | int | float | bool | None
RValue = Scalar | tuple[Scalar, ...]

_DECIMAL = re.compile(
    r"[-+]?(?:(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?|inf|infinity|nan)", re.I | re.A
)
_HEXADECIMAL = re.compile(r"[-+]?0x[0-9a-f]{1,200}", re.I)


def items(value: RValue) -> tuple[Scalar, ...]:
    """The elements of a value; a scalar is a vector of one."""
    return value if isinstance(value, tuple) else (value,)


def vector(elements: Sequence[Scalar]) -> RValue:
    return elements[0] if len(elements) == 1 else tuple(elements)


def is_missing(value: Scalar) -> bool:
    """True for NA and for NaN."""
    return value is None or value != value


def as_number(value: Scalar) -> float | None:
    """R's `as.numeric`: text that is no number gives NA."""
    if not isinstance(value, str):
        return None if value is None else float(value)
    text = value.strip()
    if _DECIMAL.fullmatch(text):
        return float(text)
    return float.fromhex(text) if _HEXADECIMAL.fullmatch(text) else None


def as_text(value: Scalar) -> str | None:
    """R's `as.character`: 15 significant digits, in scientific form where that is shorter."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int):
        return str(value)
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Inf" if value > 0 else "-Inf"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.14e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    decimals = max(0, len(mantissa.partition(".")[2]) - int(exponent))
    return min(f"{value:.{decimals}f}", f"{mantissa}e{exponent}", key=len)


def common_type(elements: Sequence[Scalar]) -> list[Scalar]:
    """The elements as one vector holds them: text wins over doubles, these over integers and logicals."""
    kinds = set(map(type, elements))
    if str in kinds:
        return [as_text(element) for element in elements]
    if float in kinds:
        return [as_number(element) for element in elements]
    if int in kinds:
        return [None if element is None else int(element) for element in elements]
    return list(elements)
