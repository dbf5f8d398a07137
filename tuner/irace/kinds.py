"""The types of scenario options: how a value as written becomes a typed one."""

import math
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ..._errors import InputError
from ..._paths import user_path
from ..expressions import RValue, as_number, as_text, items
from ..space.base import shown
from .arguments import number_text


class Kind(NamedTuple):
    description: str
    convert: Callable[[RValue, Path], Any]
    """From a value and the folder that paths start from to the typed value, or None if it is not valid."""


def _number(value: RValue) -> float | None:
    number = None if isinstance(value, tuple | bool) else as_number(value)
    return number if number is not None and math.isfinite(number) else None


def whole(least: int = 0, most: int = 2**53) -> Kind:
    def convert(value: RValue, _: Path) -> int | None:
        number = _number(value)
        return int(number) if number is not None and number.is_integer() and least <= number <= most else None

    limits = f"of at least {least}" if most == 2**53 else f"from {least} to {most}"
    return Kind(f"a whole number {limits}", convert)


def real(least: float = 0, most: float = math.inf) -> Kind:
    def convert(value: RValue, _: Path) -> float | None:
        number = float(value) if isinstance(value, bool) else _number(value)
        return number if number is not None and least <= number <= most else None

    limits = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
    return Kind(f"a number {limits}", convert)


def one_of(*choices: str, also: dict[str, str] | None = None) -> Kind:
    spellings = {choice.lower(): choice for choice in choices} | (also or {})
    return Kind(f"one of {', '.join(choices)}", lambda value, _: spellings.get(_word(value)))


def _word(value: RValue) -> str:
    return "" if isinstance(value, tuple) else (as_text(value) or "").strip().lower()


def _path(value: RValue, base: Path) -> Path | None:
    if not isinstance(value, str):
        return None
    if any(character < " " for character in value):
        raise InputError(f"The path {shown(value)} holds a control character. Write / or \\\\ for each \\.")
    try:
        path = base / user_path(value)
        # The last part may be a link whose name matters, as that of a virtual environment's Python does.
        path = path.resolve() if path.name == ".." else path.parent.resolve() / path.name
        path.exists()  # raises for a name that the system refuses
    except (OSError, RuntimeError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise InputError(f"The path {shown(value)} cannot be used: {reason}. Correct it.") from None
    return path


def _program(value: RValue, base: Path) -> Path | None:
    path = _path(value, base)
    if path and not path.is_file() and path.name == value and (installed := shutil.which(path.name)):
        return Path(installed).absolute()
    return path


def _texts(value: RValue, _: Path) -> tuple[str, ...] | None:
    if any(element is None or element == "" for element in items(value)):
        return None
    return tuple(
        number_text(x) if isinstance(x, float) and math.isfinite(x) else str(as_text(x)) for x in items(value)
    )


_TRUTHS = {"0": False, "false": False, "1": True, "true": True}

COUNT = whole()
POSITIVE = whole(1)
AMOUNT = real()
FRACTION = real(0, 1)
BOOLEAN = Kind("0, 1, TRUE or FALSE", lambda value, _: _TRUTHS.get(_word(value)))
TEXT = Kind("text in quotes", lambda value, _: value if isinstance(value, str) else None)
TEXTS = Kind("a vector of texts or numbers", _texts)
PATH = Kind("a path in quotes", _path)
PROGRAM = Kind("a path or a program's name in quotes", _program)
R_OBJECT = Kind("an R object", lambda value, _: True)
