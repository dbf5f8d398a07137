"""What a user may choose about a figure."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..._errors import InputError, unknown

COLUMN_WIDTH = 3.5
"""In inches."""
FONT_SIZE = 7
_PER_INCH = {
    "": 1.0,
    "in": 1.0,
    "cm": 2.54,
    "mm": 25.4,
    "pt": 72.27,
}  # TeX's point, as \the\columnwidth gives
_WIDTHS = (1.5, 20)
_FONT_SIZES = (4, 36)
_LEAST_ROOM = 0.45

Length = float | str
Names = str | Sequence[str]


@dataclass(frozen=True)
class Look:
    """None stands for what was not chosen."""

    width: float | None = None
    font_size: float | None = None
    title: str | None = None
    order: tuple[str, ...] = ()
    highlight: str | None = None

    @property
    def inches(self) -> float:
        return self.width or COLUMN_WIDTH

    @property
    def points(self) -> float:
        return self.font_size or FONT_SIZE

    @property
    def scale(self) -> float:
        """The size of the text, as a multiple of the default. Heights and line widths grow with it."""
        return self.points / FONT_SIZE

    @property
    def room(self) -> float:
        """The text that fits across the figure, as a multiple of the default."""
        return self.inches / COLUMN_WIDTH / self.scale

    def characters(self, by_default: int) -> int:
        """The length of a line that has `by_default` characters in a figure of the default look."""
        return round(by_default * self.room)

    def arranged(self, algorithms: Sequence[str]) -> list[str]:
        """Those that `order` names first, and then the rest as they come."""
        return list(dict.fromkeys([*self.order, *algorithms]))

    def about(self, subject: str) -> "Look":
        """For one of several figures, which a shared title would not tell apart."""
        return replace(self, title=f"{self.title} ({subject})") if self.title and subject else self


DEFAULT_LOOK = Look()


def chosen_look(
    algorithms: Sequence[str],
    width: Length | None = None,
    font_size: Length | None = None,
    title: str | None = None,
    order: Names | None = None,
    highlight: str | None = None,
) -> Look:
    """The options of a figure of these algorithms, checked."""
    named = [order] if isinstance(order, str) else [] if order is None else order
    look = Look(
        None if width is None else _inches(width),
        None if font_size is None else _points(font_size),
        None if title is None else str(title),
        tuple(_algorithm(name, algorithms) for name in named),
        None if highlight is None else _algorithm(highlight, algorithms),
    )
    if repeated := [name for name in look.order if look.order.count(name) > 1]:
        raise InputError(f'The order names "{repeated[0]}" more than once. Name each algorithm once.')
    if look.room < _LEAST_ROOM:
        needed = math.floor(10 * look.inches * _LEAST_ROOM / look.room + 1.001) / 10
        raise InputError(
            f"Text of {look.points:g} points does not fit a figure {look.inches:.3g} inches wide. "
            f"Give a width of {needed:g} inches or more, or a smaller font size."
        )
    return look


def _inches(width: Length) -> float:
    number, unit = _quantity(width)
    inches = number / _PER_INCH.get(unit, math.nan)
    if not _WIDTHS[0] <= inches <= _WIDTHS[1]:
        raise InputError(
            f"A figure's width must be {_WIDTHS[0]} to {_WIDTHS[1]} inches, not {width!r}. Give inches, or a "
            "number with its unit, such as 8.5cm, 85mm or 252pt."
        )
    return inches


def _points(font_size: Length) -> float:
    number, unit = _quantity(font_size)
    if unit not in ("", "pt") or not _FONT_SIZES[0] <= number <= _FONT_SIZES[1]:
        raise InputError(
            f"The font size must be {_FONT_SIZES[0]} to {_FONT_SIZES[1]} points, not {font_size!r}."
        )
    return number


def _quantity(given: Length) -> tuple[float, str]:
    """The number, or NaN, and its unit."""
    found = re.fullmatch(r"\s*(\d+(?:[.,]\d*)?)\s*([a-z]*)\s*", str(given).lower())
    return (float(found[1].replace(",", ".")), found[2]) if found else (math.nan, "")


def _algorithm(given: object, algorithms: Sequence[str]) -> str:
    name = str(given)
    alike = [each for each in algorithms if each.casefold() == name.strip().casefold()]
    if name not in algorithms and len(alike) != 1:
        raise unknown("algorithm", name, algorithms)
    return name if name in algorithms else alike[0]
