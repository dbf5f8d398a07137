"""Tables in LaTeX: `tabular` and its relatives, alone or in a document."""

import re
import unicodedata
from contextlib import suppress

import numpy as np

from ..._errors import InputError
from .layout import MAX_CELLS, check_size
from .locating import SAMPLE_ROWS, find_header, from_cells
from .sheet import Sheet

_TABLE = r"(?:tabular[x*y]?|longtable|tblr|array)"
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_OPTION = r"(?:\s*\[[^\]]*\])?"
_BEGIN = re.compile(rf"\\begin\{{({_TABLE})\}}")
_TOKEN = re.compile(
    r"\\(?:begin|end)\{[a-zA-Z*]+\}|\\tabularnewline|\\\\\*?(?:\s*\[[-\d.]+\s*[a-z]{2}\])?|\\.|[{}&]",
    re.DOTALL,
)
_WITHOUT_TEXT = re.compile(
    rf"\\(?:(?:top|mid|bottom)rule|addlinespace){_OPTION}|\\(?:hline|hdashline|endhead|endfoot|endlastfoot)"
    rf"|\\cmidrule{_OPTION}(?:\([^)]*\))?{_GROUP}|\\(?:rule{_OPTION}|resizebox|setlength){_GROUP}{_GROUP}"
    rf"|\\specialrule(?:{_GROUP}){{3}}|\\(?:begin\{{{_TABLE}\}}{_OPTION}{_GROUP}|end\{{{_TABLE}\}})"
    r"|\\(?:cline|hhline|Xhline|noalign|label|caption|cite[pt]?|ref|tnote|footnote|textsuperscript|[hv]space\*?"
    rf"|[hv]?phantom|(?:cell|row|text)?color|colorbox|rotatebox|scalebox|raisebox|parbox){_OPTION}\s*{_GROUP}"
    rf"|\\multirow{_OPTION}\s*{_GROUP}{_OPTION}\s*(?:{_GROUP}|\*){_OPTION}"
    r"|\\(?:bf|it|em|rm|sf|tt|sc|bfseries|itshape|boldmath|centering|tiny|scriptsize|footnotesize|small|normalsize"
    r"|large|left|right|bigstrut|strut|footnotemark|text(?:bf|it|rm|sf|tt|sc)?|math(?:bf|it|rm|sf|tt)|bm|emph|num"
    rf"|boldsymbol|underline|uline|mbox|ensuremath)(?![a-zA-Z])|\\(?:makecell|shortstack|thead){_OPTION}"
)
_SYMBOLS = {
    **{
        "pm": "±",
        "textpm": "±",
        "times": "×",
        "cdot": "·",
        "infty": "∞",
        "approx": "≈",
        "sim": "~",
        "simeq": "≈",
    },
    **{"dagger": "†", "dag": "†", "ddagger": "‡", "ddag": "‡", "ast": "*", "star": "*", "S": "§", "ss": "ß"},
    **{"bullet": "•", "circ": "○", "uparrow": "↑", "downarrow": "↓", "checkmark": "✓", "textminus": "-"},
    **{"blacktriangle": "▲", "triangledown": "▽", "quad": " ", "qquad": " ", "newline": " "},
    **{"textendash": "-", "textemdash": "-", "lambda": "λ", "textbackslash": "\\"},
}
_ACCENTS = {'"': "\u0308", "'": "\u0301", "`": "\u0300", "^": "\u0302", "~": "\u0303"}


def is_latex(text: str) -> bool:
    """A table's environment, or only its rows, as they are kept in a file to `\\input`."""
    if "\\" not in text:
        return False
    if re.search(rf'(?m)^[^"\n]*?\\begin\{{{_TABLE}\}}', text):
        return True
    lines = [line.rstrip() for line in text.split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS] if line.strip()]
    return 2 * sum("&" in line and "\\\\" in line for line in lines) >= len(lines) > 1


def read_latex(name: str, text: str, wanted: str | None) -> Sheet:
    """The only table of numbers in `text`, or the one whose number, from 1, is `wanted`."""
    text = re.sub(r"(?<!\\)((?:\\\\)*)%.*", r"\1", text)
    sheets, faults = [], []
    position = 0
    while (begin := _BEGIN.search(text, position)) or not position:
        start = _after_arguments(text, begin) if begin else 0
        grid, end = _grid(name, text, start)
        try:
            sheets.append(_sheet(name, grid))
            sheets[-1].titles += _captions(text, position, end)
        except InputError as fault:
            faults.append(fault)
        position = max(end, 1)
    if not sheets:
        raise faults[0]
    if wanted is None and len(sheets) == 1:
        return sheets[0]
    if wanted is None or str(wanted) not in [str(i + 1) for i in range(len(sheets))]:
        raise InputError(
            f"{name} has {len(sheets)} tables of numbers. Choose one by its number, as in --sheet 1."
        )
    return sheets[int(wanted) - 1]


def _after_arguments(text: str, begin: re.Match[str]) -> int:
    count = 2 if begin[1] in ("tabular*", "tabularx", "tabulary") else 1
    arguments = re.compile(rf"(?:{_OPTION}\s*{_GROUP}){{{count}}}").match(text, begin.end())
    return arguments.end() if arguments else begin.end()


def _captions(text: str, previous: int, end: int) -> list[str]:
    """The caption of the float that the table ends in."""
    opening = text.rfind("\\begin{table", previous, end)
    closing = text.find("\\end{table", end) if opening >= 0 else end
    found = re.compile(rf"\\caption{_OPTION}({_GROUP})").findall(
        text, max(opening, previous), max(closing, end)
    )
    return [_plain(caption) for caption in found[:1]]


def _grid(name: str, text: str, start: int) -> tuple[list[list[str]], int]:
    """The cells from `start` to the end of the table, and where that is."""
    grid: list[list[str]] = [[]]
    depth, cells, end = 0, 0, len(text)
    for token in _TOKEN.finditer(text, start):
        word = token[0]
        depth += (word == "{" or word.startswith("\\begin")) - (word == "}" or word.startswith("\\end"))
        if depth < 0:
            if word == "}":
                raise InputError(
                    f"{name}, row {len(grid)} of the table: a brace is closed but was not opened."
                )
            end = token.start()
            break
        if depth == 0 and (word == "&" or word.startswith(("\\\\", "\\tabularnewline"))):
            own = _cells(text[start : token.start()])
            cells += len(own)
            check_size(name, cells, MAX_CELLS, "cells")
            grid[-1] += own
            grid += [[]] * (word != "&")
            start = token.end()
    if depth > 0:
        raise InputError(f"{name}, row {len(grid)} of the table: a brace is not closed. Close it.")
    grid[-1] += _cells(text[start:end])
    return grid, end


def _cells(source: str) -> list[str]:
    """One cell, and empty ones for the further columns that it spans."""
    span = re.search(rf"\\multicolumn\s*\{{\s*(\d{{1,3}})\s*\}}\s*(?:{_GROUP}|[lcr])", source)
    if span is None:
        return [_plain(source)]
    return [_plain(source[: span.start()] + source[span.end() :]), *[""] * (int(span[1]) - 1)]


def _plain(source: str) -> str:
    """What a cell shows. An unknown command that may change a number stays, so that the cell is refused."""
    if not re.search(r"[\\{$~]", source):
        return " ".join(source.split())
    text = _WITHOUT_TEXT.sub("", source.replace("\\\\", " ").replace("\\endfirsthead", ""))
    text = re.sub(r"""\\(["'`^~])\{?([A-Za-z])\}?""", lambda found: found[2] + _ACCENTS[found[1]], text)
    text = re.sub(r"(?<!\\)~|\\[ ,;:]", " ", text).replace("\\!", "").replace("{,}", ",")
    text = re.sub(r"^[\s$]*\\[a-zA-Z]+(?=\{[^{}])", "", text)  # one's own, as in \best{1.2}
    text = re.sub(r"\\([a-zA-Z]+)", lambda found: _symbol(found[1]), text)
    text = re.sub(r"(?<!\\)\$", "", text)
    text = re.sub(r"^([\s{]*)10\s*\^(?=\s*\{?\s*[-+]?\d)", r"\g<1>1×10^", text)
    text = re.sub(r"\s*[×·]\s*\{?10\}?\s*\^\s*(?:\{\s*([-+]?\d+)\s*\}|(\d))", r"e\1\2", text)
    if re.match(r"[\s{]*[-+−]?[\d.]", text):
        text = re.sub(r"[_^]\{+\s*(±[^{}]*)\}", r" \1", text)
        text = re.sub(r"_\{+\s*\(?([^{}()]*)\)?\}", r" (\1)", text)  # the spread, as a subscript
        text = re.sub(r"\^(\{[^{}]*\}|.)", "", text)  # a mark or a footnote
    text = re.sub(r"(?<!\\)[_^](?=\{)" if "$" not in source else r"(?<!\\)[_^]", "", text)
    text = re.sub(r"\\([&%$#_{}])|[{}]", r"\1", text)
    return unicodedata.normalize("NFC", " ".join(re.sub(r"^\s*\\(?=[a-zA-Z]+\s*$)", "", text).split()))


def _symbol(command: str) -> str:
    with suppress(KeyError):
        case = "CAPITAL" if command[0].isupper() else "SMALL"
        return _SYMBOLS.get(command) or unicodedata.lookup(f"GREEK {case} LETTER {command.upper()}")
    return f"\\{command}"


def _sheet(name: str, grid: list[list[str]]) -> Sheet:
    width = max(map(len, grid))
    check_size(name, width * len(grid), MAX_CELLS, "cells")
    rows = [row + [""] * (width - len(row)) for row in grid]
    start, header = find_header(name, rows[:SAMPLE_ROWS])
    cells = np.array(rows[start:], dtype=object).reshape(-1, width)
    return from_cells(name, header, list(cells.T), start + 1, [" ".join(row) for row in rows[:start]])
