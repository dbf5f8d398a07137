"""Options as the user wrote them, in a scenario file or as flags, before defaults and types apply."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..._errors import InputError, suggestion
from ..expressions import CodeError, ExpressionError, RValue, assignments
from ..sources import FilePath, place, read_source
from ..space.base import is_plain, native, shown
from .kinds import R_OBJECT
from .options import OPTIONS

Overrides = Sequence[str] | Mapping[str, object]

_BY_FLAG = {flag: name for name, option in OPTIONS.items() for flag in option.flags}


class OptionValue(NamedTuple):
    value: RValue
    where: str
    base: Path  # the folder that a relative path starts from


def settings_in_file(path: FilePath) -> dict[str, OptionValue]:
    """The last value of each option that a scenario file assigns."""
    text = read_source(path)
    folder = Path(path).absolute().parent.resolve()
    settings: dict[str, OptionValue] = {}
    try:
        for name, value, line in assignments(text, folder):
            if name in OPTIONS:
                settings[name] = OptionValue(value, place(path, line), folder)
            elif not name.startswith("."):
                raise InputError(
                    f"{place(path, line)}: Unknown option {shown(name)}.{suggestion(name[:80], OPTIONS)} "
                    "Correct or remove it; a variable of your own must start with a dot."
                )
    except ExpressionError as error:
        raise InputError(f"{place(path, error.line)}: {_explained(error)}") from None
    return settings


def _explained(error: ExpressionError) -> str:
    name = error.assigned
    if name in OPTIONS and OPTIONS[name].kind is R_OBJECT:
        return f"{name} is R code, which is never run. {OPTIONS[name].instead}"
    if isinstance(error, CodeError):
        return f"{error} In place of a function, give a program, or a Python one with --target file.py:name."
    return str(error)


def settings_in_overrides(overrides: Overrides) -> dict[str, OptionValue]:
    """Options given as irace's flags, or as a mapping from irace's names or flags to values."""
    if isinstance(overrides, str):
        raise InputError(f'Give flags as a list, such as ["--seed", "1"], not {shown(overrides)}.')
    pairs = overrides.items() if isinstance(overrides, Mapping) else _flag_values(overrides)
    settings: dict[str, OptionValue] = {}
    for key, given in pairs:
        value = os.fspath(given) if isinstance(given, os.PathLike) else native(given)
        if not (is_plain(value) and isinstance(value, str | int | float | None)):
            raise InputError(f"{key} must be text or a finite number, not {shown(given)}.")
        name = key if key in OPTIONS else _option_of(key)
        settings[name] = OptionValue(None if value == "NA" else value, key, Path.cwd())
    return settings


def _option_of(flag: str) -> str:
    if flag not in _BY_FLAG:
        # People often write the scenario's name of an option as its flag.
        option = OPTIONS.get(flag.lstrip("-"))
        nearest = option.flags[-1] if option and option.flags else flag[:80]
        hint = suggestion(nearest, _BY_FLAG if flag.startswith("-") else OPTIONS)
        raise InputError(f"Unknown option {shown(flag)}.{hint} Correct or remove it.")
    return _BY_FLAG[flag]


def _flag_values(words: Sequence[str]) -> list[tuple[str, str]]:
    pairs: list[tuple[str, str]] = []
    remaining = iter(words)
    for word in remaining:
        flag, equals, value = word.partition("=")
        if not flag.startswith("-"):
            raise InputError(
                f"{shown(word)} follows no flag. Write --flag value, and quote a value with blanks."
            )
        name = _option_of(flag)
        if not equals:
            value = "1" if name == "quiet" else next(remaining, None)
            if value is None or value in _BY_FLAG:
                raise InputError(f"{flag} needs a value: {OPTIONS[name].kind.description}.")
        pairs.append((flag, value))
    return pairs
