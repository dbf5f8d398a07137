"""Shift vectors: the packaged ones, the stand-ins, and those that a user supplies."""

import csv
from collections.abc import Mapping
from functools import cache
from itertools import dropwhile, islice, zip_longest
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..._errors import InputError
from ..lehmer import MODULUS, lehmer
from ..objective import Vector
from .definitions import DEFINITIONS, MAX_DIM

ShiftSource: TypeAlias = str | PathLike[str] | Mapping[Any, ArrayLike]

# The official vectors of these are not ours to ship. Each stand-in spans the official one's range.
STAND_IN_RADII = {7: 5, 8: 32, 9: 50, 10: 7, 11: 50, 15: 5, 19: 5}

_BY_LABEL = {f"F{number}": number for number, each in DEFINITIONS.items() if each.shift == number}


@cache
def default_shift(function: int) -> Vector:
    if function in STAND_IN_RADII:
        states = np.array(list(islice(lehmer(2011000 + function), 10, 10 + MAX_DIM)))
        return STAND_IN_RADII[function] * (2 * states / MODULUS - 1)
    return np.load(Path(__file__).parent / "data" / "shifts.npy")[function - 1]


def read_shifts(source: ShiftSource) -> dict[int, Vector]:
    """The checked vectors of a CSV file or a mapping, by function."""
    if isinstance(source, str | PathLike):
        place, columns = str(source), _columns(Path(source))
    elif hasattr(source, "items"):
        place, columns = "shifts", list(source.items())
    else:
        raise InputError(
            f"shifts must be the path of a CSV file or a mapping, not a {type(source).__name__}."
        )
    shifts: dict[int, Vector] = {}
    for key, values in columns:
        label = "F" + str(key).strip().upper().removeprefix("F")
        if label not in _BY_LABEL:
            raise InputError(f"{place}: {key!r} names no shift. Choose from: {', '.join(_BY_LABEL)}.")
        function = _BY_LABEL[label]
        if function in shifts:
            raise InputError(f"{place}: {label} is given twice. Keep one.")
        shifts[function] = _vector(values, DEFINITIONS[function].radius, f"{place}, {label}")
    if not shifts:
        raise InputError(f"{place}: no shifts found. Give a vector for any of {', '.join(_BY_LABEL)}.")
    return shifts


def _columns(path: Path) -> list[tuple[str, list[str]]]:
    try:
        lines = path.read_text("utf-8-sig").replace("\N{MINUS SIGN}", "-").splitlines()
        # Below the header, "#" starts a spreadsheet's error, not a comment.
        lines = list(dropwhile(lambda line: line.startswith("#"), filter(str.strip, lines)))
        separator = max(",;\t", key="".join(lines[:1]).count)
        rows = list(csv.reader(lines, delimiter=separator))
    except (OSError, UnicodeError, csv.Error) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not CSV in UTF-8"
        raise InputError(f"Cannot read {path}: {cause}. Give a CSV file with columns F1, F2, ...") from None
    columns = []
    for label, *cells in zip_longest(*rows, fillvalue=""):
        while cells and not cells[-1].strip():  # columns may differ in length
            cells.pop()
        if label.strip() or cells:
            # No box reaches 1000, so a comma that is no separator is a decimal mark.
            columns.append((label, [cell.replace(",", ".") for cell in cells]))
    return columns


def _vector(values: Any, radius: float, place: str) -> Vector:
    entries = np.asarray(values, dtype=object)
    if entries.ndim != 1 or not entries.size:
        raise InputError(f"{place}: a shift is a list of numbers, one for each dimension.")
    for position, entry in enumerate(entries, start=1):
        try:
            inside = abs(float(entry)) <= radius
        except (TypeError, ValueError, OverflowError):
            inside = False
        if not inside:
            raise InputError(
                f"{place}: entry {position} is {entry!r}. Give a number within ±{radius}, the box."
            )
    return entries.astype(np.float64)
