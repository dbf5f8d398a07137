"""Tells the formats of parameters files apart by their content, and has the right reader read them."""

import re
from typing import Literal

from ...._errors import InputError
from ...sources import FilePath, lines_of, read_source
from .configspace import read_configspace
from .declarations import Declarations
from .irace import read_irace_parameters
from .pcs import read_pcs

SpaceFormat = Literal["irace", "pcs", "configspace"]

_TITLES = {"irace": "irace's format", "pcs": "the PCS format", "configspace": "ConfigSpace's format"}
# The first line that shows one of these signs decides.
_SIGNS: dict[SpaceFormat, re.Pattern[str]] = {
    "irace": re.compile(r'[\w.]++\s*+"'),  # before that of PCS, since a switch may hold brackets
    "configspace": re.compile(
        r"""\{\s*+(?:$|["'][^"']*+["']\s*+:)|(["']?)hyperparameters\1\s*+:|-\s++\w++:\s"""
    ),
    "pcs": re.compile(r"[^\s{\[(]++\s*+[a-zA-Z]*+\s*+(?:\{[^{}]*+\}|\[[^\[\]]*+\])"),
}


def format_of(path: FilePath, text: str) -> SpaceFormat | None:
    for _, line in lines_of(text, path, longest=len(text)):  # JSON may be all on one line
        for name, sign in _SIGNS.items():
            if sign.match(line):
                return name
    return None


def read_parameters(
    path: FilePath,
    expected: SpaceFormat | None = None,
    *,
    usual: SpaceFormat = "irace",
    forbidden_file: FilePath | None = None,
    digits: int | None = None,
    usual_digits: int | None = None,
) -> Declarations:
    """A file in any format, or only in the `expected` one. The last three keywords are for irace's.

    Where the content shows no format, the errors are those of the `usual` one.
    """
    text = read_source(path)  # once, since it may be a pipe
    found = format_of(path, text) or expected or usual
    if expected and found != expected:
        raise InputError(f"{path} is in {_TITLES[found]}. Read it with Space.from_{found}.")
    if found == "irace":
        return read_irace_parameters(
            path, text=text, forbidden_file=forbidden_file, digits=digits, usual_digits=usual_digits
        )
    if forbidden_file is not None or digits is not None:
        option = "digits" if forbidden_file is None else "a forbidden file"
        raise InputError(f"{path} is in {_TITLES[found]}, but only irace's takes {option}. Drop that option.")
    return (read_pcs if found == "pcs" else read_configspace)(path, text)
