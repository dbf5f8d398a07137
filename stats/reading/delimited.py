"""Text whose cells are separated by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re

import pandas as pd

from ..._errors import InputError
from .layout import MAX_CELLS, MAX_RUNS, check_size
from .locating import COMMENT, SAMPLE_ROWS, find_header, from_cells
from .numerals import is_number
from .sheet import Sheet

_SEPARATORS = ("\t", ";", ",", "|")
_WORD = re.compile(r'"(?:[^"]|"")*"|\S+')
_WORDS = re.compile(r'"(?:[^"]|"")*"|\S+(?: \S+)*')


def read_delimited(name: str, text: str) -> Sheet:
    check_size(name, text.count("\n") - SAMPLE_ROWS, MAX_RUNS, "rows")
    lines = re.sub(r"(?m)^```.*$", "", text).split("\n") if "```" in text else text.split("\n")
    if text.lstrip()[:1] in ("{", "<") and text.rstrip()[-1:] in ("}", ">"):
        raise InputError(f"{name} looks like JSON, XML or HTML. Save the table as CSV or xlsx.")
    declared = re.fullmatch(r'"?sep=(.)"?[;,\t]*\s*', lines[0], re.IGNORECASE)
    if declared:
        lines[0] = ""
    separator = declared[1] if declared else _separator(lines[:SAMPLE_ROWS])
    if separator in (" ", "  "):
        lines, separator = [_with_tabs(line, separator) for line in lines], "\t"
    start, header = find_header(name, [_split(line, separator) for line in lines[:SAMPLE_ROWS]])
    above, body = lines[:start], lines[start:]
    # A stray quote in a comment would swallow the rows after it.
    body = [line.replace('"', "") if line[:1] in "#%/" and COMMENT.match(line) else line for line in body]
    width = 1 + max((line.count(separator) for line in body), default=0)
    check_size(name, width * len(body), MAX_CELLS, "cells")
    try:
        frame = pd.read_csv(
            io.BytesIO("\n".join([separator * (width - 1) + "-", *body]).encode(errors="replace")),
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError:
        odd = next((i for i, line in enumerate(body) if line.count('"') % 2), 0)
        raise InputError(
            f"{name}, row {start + odd + 1}: a quotation mark is not closed. Remove it."
        ) from None
    sheet = from_cells(name, header, [frame[j].to_numpy()[1:] for j in frame], start + 1, above)
    sheet.semicolons = separator == ";"
    return sheet


def _separator(lines: list[str]) -> str:
    """The separator that turns the most of the text into numbers. Two spaces stand for aligned columns."""
    lines = [line for line in lines if line.strip() and not COMMENT.match(line)] or lines

    def score(rows: list[list[str]]) -> int:
        return sum(len(cell.strip()) for row in rows if len(row) > 1 for cell in row if is_number(cell))

    scores = {mark: score([_split(line, mark) for line in lines if mark in line]) for mark in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    words, phrases = ([_split(_with_tabs(line, gap), "\t") for line in lines] for gap in (" ", "  "))
    if scores[best] and 2 * sum(best in line for line in lines) > len(lines):
        in_header = best != "," or any("," in line and not re.search(r"\d,\d", line) for line in lines)
        if in_header or scores[best] >= score(words):
            return best
    if score(words) <= scores[best]:
        return best
    return "  " if _evenness(phrases) > _evenness(words) and 2 * score(phrases) > score(words) else " "


def _evenness(rows: list[list[str]]) -> int:
    """How many rows have the commonest length."""
    lengths = [len(row) for row in rows]
    return max(map(lengths.count, set(lengths)))


def _with_tabs(line: str, gap: str) -> str:
    joined = re.sub(r"\s*(±|\+/-)\s*|(?<=\d) (?=\([\d.,eE+-]+\))", r"\1", line.replace("\t", "  "))
    return "\t".join((_WORD if gap == " " else _WORDS).findall(joined))


def _split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True), [])
