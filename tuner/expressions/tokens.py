"""From R source text to tokens."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..._errors import InputError
from .values import Scalar, as_number


class ExpressionError(InputError):
    """A fault in R text. Readers of files put the file's name and `line` in front of the message."""

    def __init__(self, message: str, line: int = 1) -> None:
        super().__init__(message)
        self.line = line
        self.assigned: str | None = None  # the name on the left, when the fault is in an assignment


class CodeError(ExpressionError):
    """R that would have to be run: a function, a loop or a branch."""


class Token(NamedTuple):
    kind: Literal["constant", "name", "symbol", "newline", "end"]
    text: str
    value: Scalar
    line: int
    span: tuple[int, int]


_TOKEN = re.compile(
    r"""(?P<blank>[^\S\n]+|\#[^\n]*)
      | (?P<newline>\n)
      | (?P<number>(?:0[xX][0-9a-fA-F]+|(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)L?(?![\w.]))
      | (?P<name>[\w.\u0300-\u036f]+)
      | `(?P<quoted_name>[^`\n]+)`
      | (?P<string>"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')
      | (?P<symbol>%[^%\s]*%|<-|[=!<>]=|&&|\|\||\*\*|[-+*/^:<>!&|(),;=])""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(?:x([0-9a-fA-F]{1,2})|u\{([0-9a-fA-F]{1,4})\}|u([0-9a-fA-F]{1,4})|(.))", re.DOTALL)
_ESCAPED = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"', "'": "'", "`": "`", " ": " "}
_WORDS: dict[str, Scalar] = {
    "TRUE": True,
    "FALSE": False,
    "Inf": float("inf"),
    "NaN": float("nan"),
    **dict.fromkeys(["NA", "NA_integer_", "NA_real_", "NA_character_"]),
}
_CODE_WORDS = {"function", "if", "else", "for", "while", "repeat"}


def tokenize(text: str) -> Iterator[Token]:
    """The tokens one at a time, so that faults are met in reading order; then "end" for ever."""
    text, position, line = text.rstrip(), 0, 1
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            raise ExpressionError(_stray(text[position]), line)
        kind, word = match.lastgroup, match.group()
        if kind == "number":
            yield Token("constant", word, _number(word), line, match.span())
        elif kind == "string":
            yield Token("constant", word, _unescape(word[1:-1], line), line, match.span())
        elif word in _WORDS:
            yield Token("constant", word, _WORDS[word], line, match.span())
        elif word in _CODE_WORDS:
            raise CodeError(f'"{word}" starts R code, which is never run. Write out the value.', line)
        elif kind in ("name", "quoted_name"):
            yield Token("name", word.strip("`"), None, line, match.span())
        elif kind in ("symbol", "newline"):
            yield Token(kind, "^" if word == "**" else word, None, line, match.span())
        position, line = match.end(), line + word.count("\n")
    while True:
        yield Token("end", "", None, line, (position, position))


def _stray(character: str) -> str:
    if character in "\"'`":
        return f"The quote {character} is never closed. Add the closing one."
    if character in "“”‘’„":
        return f'{character} is a typographic quote. Use the plain one: ".'
    return f"The character {character!r} has no meaning here. Remove it, or put the text in quotes."


def _number(word: str) -> Scalar:
    number = as_number(word.removesuffix("L"))
    whole = word.endswith("L") and number is not None and number.is_integer() and number < 2**31
    return int(number) if whole and number is not None else number


def _unescape(body: str, line: int) -> str:
    def replace(match: re.Match[str]) -> str:
        code = match[1] or match[2] or match[3]
        if code and int(code, 16) and not 0xD800 <= int(code, 16) <= 0xDFFF:
            return chr(int(code, 16))
        if match[4] in _ESCAPED:
            return _ESCAPED[match[4]]
        raise ExpressionError(
            f'"{match.group().strip()}" is not a known escape. '
            "In a Windows path, write / or \\\\ for each \\.",
            line,
        )

    return _ESCAPE.sub(replace, body)
