"""The table of configurations: initial ones, or those to test."""

import logging
import re
from collections import Counter

from ..._errors import InputError, suggestion
from ..sources import MAX_LIST_CHARACTERS, FilePath, located, numbered_lines, place
from ..space import Configuration, Space
from ..space.base import shown

_FIELD = re.compile(
    r"""\s*+(?:(?P<quote>["'])(?P<quoted>(?:\\.|(?!(?P=quote)).)*+)(?P=quote)|(?P<bare>[^\s"'#][^\s#]*))"""
)
_log = logging.getLogger("racetune")


def read_configurations(path: FilePath, space: Space) -> list[Configuration]:
    """The rows, each checked against `space`. Forbidden ones are left for the caller to drop."""
    lines = list(numbered_lines(path, MAX_LIST_CHARACTERS))
    if len(lines) < 2:
        _log.warning("%s holds no configuration: it needs a row of names, then a row of values.", path)
        return []
    with located(place(path, lines[0][0])):
        names = _header(lines[0][1], space)
    configurations: list[Configuration] = []
    first_seen: dict[str, int] = {}
    labelled = None
    for number, line in lines[1:]:
        with located(place(path, number)):
            fields = _fields(line)
            labelled = len(fields) == len(names) + 1 if labelled is None else labelled
            if len(fields) != len(names) + labelled:
                raise InputError(
                    f"The row has {len(fields)} fields where {len(names) + labelled} are expected. "
                    "Write NA for an inactive parameter, and quote values that are empty or hold blanks."
                )
            config = space.check(dict(zip(names, fields[labelled:], strict=True)))
            if (first := first_seen.setdefault(repr(config), number)) != number:
                raise InputError(f"This configuration repeats line {first}. Remove one of them.")
        configurations.append(config)
    return configurations


def _header(line: str, space: Space) -> list[str]:
    names = _fields(line)
    for name, count in Counter(names).items():
        if name not in space:
            hint = suggestion(name[:80], [parameter.name for parameter in space])
            raise InputError(
                f"The column {shown(name)} is not a parameter.{hint} "
                "The first row holds parameter names, separated by blanks or tabs."
            )
        if count > 1:
            raise InputError(f'There are {count} columns named "{name}". Keep one.')
    if missing := [shown(parameter.name) for parameter in space.free if parameter.name not in names]:
        raise InputError(
            f"There is no column for {', '.join(missing)}. Add one, with NA where it is inactive."
        )
    return names


def _fields(line: str) -> list[str]:
    fields: list[str] = []
    position = 0
    while match := _FIELD.match(line, position):
        fields.append(match["bare"] or match["quoted"].replace("\\" + match["quote"], match["quote"]))
        position = match.end()
    if line[position:].lstrip().startswith(('"', "'")):
        raise InputError("A quote is never closed. Add the closing one.")
    return fields
