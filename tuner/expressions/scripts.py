"""Files of assignments, such as irace's scenario: constants, arithmetic and a few pure helpers."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .compiler import Compiler
from .functions import FUNCTIONS, Function
from .syntax import Parser
from .tokens import ExpressionError
from .values import RValue, as_text, items, vector

MAX_WORK = 500_000  # values read by all the operations of one file
MAX_TEXT = 2_000_000  # characters made by one call of paste


class Assignment(NamedTuple):
    name: str
    value: RValue
    line: int


def _texts(value: RValue) -> list[str]:
    return ["NA" if (text := as_text(element)) is None else text for element in items(value)]


def _paste(*parts: RValue, sep: RValue = " ", collapse: RValue = ()) -> RValue:
    columns = [_texts(part) or [""] for part in parts]
    separator, joiner = "".join(_texts(sep)), "".join(_texts(collapse))
    rows = max((len(items(part)) for part in parts), default=0)
    widest_row = sum(max(map(len, column)) + len(separator) + 1 for column in columns) + len(joiner)
    if rows * widest_row > MAX_TEXT:
        raise ExpressionError(f"The pasted text would pass {MAX_TEXT:,} characters. Use a shorter one.")
    pasted = [separator.join(column[row % len(column)] for column in columns) for row in range(rows)]
    return vector(pasted) if collapse == () else joiner.join(pasted)


def _environment_variable(x: RValue, unset: RValue = "") -> RValue:
    if not isinstance(x, str):
        raise ExpressionError("Sys.getenv() reads one variable. Give it one name, in quotes.")
    return os.environ.get(x, unset)


def _helpers(folder: Path) -> dict[str, Function]:
    return {
        "list": FUNCTIONS["c"],
        "paste": _paste,
        "paste0": lambda *parts, collapse=(): _paste(*parts, sep="", collapse=collapse),
        "file.path": lambda *parts, fsep="/": _paste(*parts, sep=fsep),
        "getwd": lambda: folder.as_posix(),
        "Sys.getenv": _environment_variable,
    }


def assignments(text: str, folder: Path) -> Iterator[Assignment]:
    """Each `name = value` or `name <- value`. Values may use earlier names; `getwd()` is `folder`."""
    parser = Parser(text)
    compiler = Compiler((), FUNCTIONS | _helpers(folder), MAX_WORK)
    for first in parser.statements():
        parser.take()
        if first.kind != "name" or not parser.accept("=", "<-"):
            raise ExpressionError(
                f"{first.text[:40]!r} does not start an assignment, and R code is never run. "
                "Write each setting, those of included files too, as name = value.",
                first.line,
            )
        try:
            node = parser.expression()
            parser.end_statement()
            value = compiler.compile(node).sample
            compiler.charge(value)
        except ExpressionError as error:
            error.line, error.assigned = max(error.line, first.line), first.text
            raise
        compiler.constants[first.text] = value
        yield Assignment(first.text, value, first.line)
