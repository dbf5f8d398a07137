"""Weka's ARFF. SciPy's reader is of no use here, since it refuses attributes of type STRING."""

import re

import numpy as np

from ..._errors import InputError
from .delimited import read_grid
from .sheet import Sheet
from .vocabulary import clean

_OPENING = re.compile(r'(?:[^@\n]*+\n){0,500}?[ \t"]*+@(?:relation|attribute)\s', re.IGNORECASE)
_DATA = re.compile(r'^[ \t"]*+@data\b.*', re.IGNORECASE | re.MULTILINE)
_ATTRIBUTE = re.compile(
    r"""^[ \t"]*+@attribute[^\S\n]+(?:'(.*?)'|"(.*?)"|([^\s{]+))""", re.IGNORECASE | re.MULTILINE
)
_COMMENT = re.compile(r'^[ \t"]*+%.*', re.MULTILINE)
_QUOTED = re.compile(r"""(?<![^,;\t\n]) *+(?:'((?:[^'\\\n]|\\.)*+)'|"((?:[^"\\\n]|\\.)*+)"(?!"))""")


def is_arff(text: str) -> bool:
    top = text[:100_000]
    return "@" in top and _OPENING.match(_COMMENT.sub("", top)) is not None


def read_arff(name: str, text: str) -> Sheet:
    data = _DATA.search(text)
    header = [clean("".join(names)) for names in _ATTRIBUTE.findall(text, 0, data.start() if data else 0)]
    if not data or not header:
        raise InputError(f"{name} is ARFF without @ATTRIBUTE lines above a @DATA line. Add what is missing.")
    first_row, body = text.count("\n", 0, data.start()) + 1, text[data.end() :]
    if "%" in body:
        body = _COMMENT.sub("", body)
    if body.lstrip().startswith("{"):
        raise InputError(f"{name} is sparse ARFF. Save it with every value written out, or as CSV.")
    if "'" in body or "\\" in body:
        body = _QUOTED.sub(_as_in_csv, body)
    grid = read_grid(name, body)
    filled = grid.cells != ""
    rows = np.flatnonzero(filled.any(axis=1))
    if not rows.size:
        raise InputError(f"{name} has no results below @DATA. Give one row per run.")
    lengths = filled.shape[1] - filled[rows, ::-1].argmax(axis=1)
    for row in rows[lengths != len(header)][:1]:
        raise InputError(
            f"{name}, row {first_row + row}: there must be {len(header)} values, one for each @ATTRIBUTE. "
            "Put a name that has a comma in quotes, and write ? for a missing value."
        )
    return Sheet(name, header, list(grid.cells[rows, : len(header)].T), first_row + rows, grid.semicolons)


def _as_in_csv(quoted: re.Match[str]) -> str:
    text = re.sub(r"""\\(['"\\%])""", r"\1", quoted[1] or quoted[2] or "")
    return '"' + text.replace('"', '""') + '"'
