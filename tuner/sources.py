"""For the readers of spaces and scenarios: bounded text, and errors that give the file and the line."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import InputError
from ..stats.text_files import decode, read_bytes

MAX_CHARACTERS = 1_000_000
MAX_LIST_CHARACTERS = 20_000_000  # instances and configurations
MAX_LINE = 100_000
_WIDEST_CHARACTER = 4  # bytes

FilePath = str | os.PathLike[str]

_log = logging.getLogger("racetune")


def place(path: FilePath, line: int) -> str:
    return f"{path}, line {line}"


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put `where` in front of an error's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def read_source(path: FilePath, limit: int = MAX_CHARACTERS) -> str:
    too_long = InputError(f"{path} has more than {limit:,} characters. Is it the right file?")
    with suppress(OSError):  # `read_bytes` explains it
        if Path(path).stat().st_size > _WIDEST_CHARACTER * (2 * limit + 1):  # a line end may be two
            raise too_long
    text, guess = decode(read_bytes(path), str(path))
    if guess:
        _log.warning(
            "%s is not UTF-8, and was read as %s. If accents come out wrong, save it as UTF-8.", path, guess
        )
    if len(text) > limit:
        raise too_long
    return text


def numbered_lines(path: FilePath, limit: int = MAX_CHARACTERS) -> Iterator[tuple[int, str]]:
    return lines_of(read_source(path, limit), path)


def lines_of(text: str, path: FilePath, longest: int = MAX_LINE) -> Iterator[tuple[int, str]]:
    """The lines that are neither empty nor only a comment, without the blanks at their ends."""
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > longest:
            raise InputError(f"{place(path, number)} has more than {longest:,} characters. Shorten it.")
        # Joining files with `cat` leaves byte-order marks at the start of later lines.
        line = line.lstrip("\ufeff").strip()
        if line and not line.startswith("#"):
            yield number, line
