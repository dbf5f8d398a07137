"""How numbers and counts are written for people."""

import math
from collections.abc import Sequence

_SMALLEST_P = 1e-300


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


def counted(number: int, noun: str) -> str:
    """Such as 1 problem, or 25 problems."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str], most: int | None = None) -> str:
    """Such as "a, b and c", or "a, b and 7 more" beyond `most` items."""
    shown = (
        list(items) if most is None or len(items) <= most else [*items[:most], f"{len(items) - most:,} more"]
    )
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
