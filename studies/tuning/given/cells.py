"""The value that a cell of a CSV file stands for."""

import math
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from ...._errors import InputError
from ....stats.reading.numerals import is_missing, parse
from ....tuner.space import Categorical, Ordinal, Parameter, Value
from ....tuner.space.base import shown, value_text

_USUAL_MARK = {",": ".", ";": ","}  # by separator


def proven_decimal_mark(cells: Iterable[tuple[Parameter, str]]) -> str | None:
    """The one mark that the numbers prove. 1,234 and 1.234 prove nothing."""
    numeric = {text for parameter, text in cells if not isinstance(parameter, Categorical | Ordinal)}
    proven = {mark for readings in map(_readings, numeric) if len(readings) == 1 for mark in readings}
    return proven.pop() if len(proven) == 1 else None


def cell_value(parameter: Parameter, text: str, mark: str | None, separator: str) -> Value:
    """None for a missing value. What cannot be read stays text, for `Space.check` to refuse."""
    if isinstance(parameter, Categorical | Ordinal):
        return _category(parameter, text)
    readings = _readings(text)
    if len(set(readings.values())) < 2:
        return next(iter(readings.values()), None if is_missing(text) else text)
    own_mark = "," if "," in text else "."
    if mark or _USUAL_MARK.get(separator) == own_mark:
        return readings[mark or own_mark]
    small, large = sorted(readings.values(), key=abs)
    if not parameter.dependent and large not in parameter:
        return small
    raise InputError(
        f'{shown(text)} for "{parameter.name}" may have a decimal mark or a thousands separator. '
        f"Write {value_text(large)} or {small:.4f}."
    )


def _category(parameter: Categorical | Ordinal, text: str) -> Value:
    text = text if text in parameter else text.strip()
    if text in parameter:
        for other in parameter.values:
            spellings = (str(other), value_text(other), *([""] if other is None else []))
            if not isinstance(other, str) and text in spellings:
                raise InputError(
                    f'"{parameter.name}" has the values {shown(text)} and {shown(other)}, which CSV cannot '
                    "tell apart. Give JSON or the output folder."
                )
        return text
    if text in ("", "NA", "<NA>", "#N/A"):
        return None
    if parameter.has_equal_values:  # only the spelling tells 1 from 1.0
        with suppress(InputError):
            return parameter.check(text.replace(",", "."))
    # pandas writes the category 1 as 1.0 beside an empty cell, and a spreadsheet 0.5 as 0,5.
    matches = set()
    for number in _readings(text).values():
        with suppress(InputError):
            matches.add(parameter.check(number))
    with suppress(InputError):
        matches.add(parameter.check(text))
    if len(matches) == 1:
        return matches.pop()
    if matches:
        raise InputError(f'{shown(text)} fits several values of "{parameter.name}". Write it as declared.')
    # In a choice that has None, an unknown word must not pass for it.
    return None if is_missing(text) and None not in parameter else text


def _readings(text: str) -> dict[str, float]:
    """The number, by each decimal mark with which the text is one."""
    readings: dict[str, float] = {}
    for mark in "" if "%" in text else ".,":  # 50% may mean 50 or 0.5
        with suppress(InputError):
            number = float(parse(np.array([text], dtype=object), str, mark, semicolons=False)[0])
            if math.isfinite(number):
                readings[mark] = number
    return readings
