"""How numbers and counts are written for people."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal

_SMALLEST_P = 1e-300
_DIGITS_OF_A_MEAN = 4
_MOST_DIGITS_AS_GIVEN = 7
_MOST_DIGITS = 12


def format_p(p: float) -> str:
    """Three significant digits, in scientific notation below 0.001. Never a bare 0."""
    if math.isnan(p):
        return "n/a"
    if p < _SMALLEST_P:
        return f"<{_SMALLEST_P:.0e}"
    if p < 0.001:
        return f"{p:.2e}"
    return "1" if p >= 1 else f"{p:#.3g}"


def format_exact(value: float) -> str:
    """The shortest text that reads back as `value`: 291.5, 10, 1e-08."""
    return repr(float(value)).removesuffix(".0")


def format_results(rows: Sequence[Sequence[float]], *, as_given: bool = True) -> list[list[str]]:
    """Results as a person would write them: 92.7, 85.0, 12345, 0.0312, 1.2e-08.

    With `as_given`, a row of short numbers keeps its digits. Other rows get four significant digits, or as
    many more as tell their values apart. If all are short, all get the same decimals.
    """
    decimals = _shared_decimals(value for row in rows for value in row)
    if decimals is not None and (as_given or decimals <= 2):
        return [[f"{value:z.{decimals}f}" for value in row] for row in rows]
    texts = []
    for row in rows:
        needed = max(map(_significant_digits, row))
        are_counts = all(float(value).is_integer() for value in row if math.isfinite(value))
        is_short = needed <= (_MOST_DIGITS if are_counts else _MOST_DIGITS_AS_GIVEN)
        digits = needed if as_given and is_short else _DIGITS_OF_A_MEAN
        while digits < _MOST_DIGITS and _distinct(row, digits) < _distinct(row, _MOST_DIGITS):
            digits += 1
        texts.append([format_value(value, digits, pad=needed > digits) for value in row])
    return texts


def format_value(value: float, digits: int = _DIGITS_OF_A_MEAN, *, pad: bool = False) -> str:
    """To so many significant digits, with an exponent only if very small or large. Whole parts stay whole.

    With `pad` it keeps trailing zeros, unless it is exact and has an exponent, as a floor of 1e-08 is.
    """
    if not math.isfinite(value) or value == 0:
        return format_exact(value + 0.0)
    rounded = f"{value:.{digits - 1}e}"
    exponent = int(rounded.partition("e")[2])
    is_plain = -4 <= exponent < max(7, digits)
    if not pad or (not is_plain and _significant_digits(value) < digits):
        digits = _significant_digits(float(rounded))
    return f"{value:.{max(0, digits - 1 - exponent)}f}" if is_plain else f"{value:.{digits - 1}e}"


def format_spread(spread: float, mean: str) -> str:
    """A standard deviation beside this text of a mean: to its decimals, but with two digits at least."""
    decimals = len(mean.partition(".")[2])
    if "e" in mean or spread >= 1e7:
        return format_value(spread, 3, pad=True)
    return f"{spread:.{decimals}f}" if spread >= 10.0 ** (1 - decimals) else format_value(spread, 2, pad=True)


def format_ranks(ranks: Iterable[float]) -> list[str]:
    """To two decimals, or three if one such as 1.125 lies halfway, which Python would round down."""
    ranks = list(ranks)
    decimals = 3 if any(abs(200 * rank % 2 - 1) < 1e-9 for rank in ranks) else 2
    return [f"{rank:.{decimals}f}" for rank in ranks]


def counted(number: int, noun: str) -> str:
    """Such as 1 problem, or 25 problems."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str], most: int | None = None) -> str:
    """Such as "a, b and c", or "a, b and 7 more" beyond `most` items."""
    shown = (
        list(items) if most is None or len(items) <= most else [*items[:most], f"{len(items) - most:,} more"]
    )
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def _significant_digits(value: float) -> int:
    return len(_shortest(value).as_tuple().digits) if math.isfinite(value) else 1


def _shortest(value: float) -> Decimal:
    return Decimal(f"{value:.15g}").normalize()  # without the binary noise of 0.1 + 0.2


def _distinct(row: Sequence[float], digits: int) -> int:
    return len({f"{value:.{digits - 1}e}" for value in row})


def _shared_decimals(values: Iterable[float]) -> int | None:
    """The decimals that show all these values in full, unless that would make some of them long."""
    before = after = 0
    for value in filter(math.isfinite, values):
        short = _shortest(value)
        before, after = max(before, short.adjusted() + 1), max(after, -int(short.as_tuple().exponent))
        if before + after > _MOST_DIGITS_AS_GIVEN or after > 5:
            return None
    return after
