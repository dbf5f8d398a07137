"""Configurations as CSV, with a row for each; or the report's table of elites, with a column for each."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ...._errors import InputError, suggestion
from ....stats.tables.spreadsheets import unguard
from ....tuner.sources import located
from ....tuner.space import Categorical, Configuration, Ordinal, Space
from ....tuner.space.base import shown
from ..penalties import COUNT_LABELS
from .cells import cell_value, proven_decimal_mark
from .records import checked_records, parameter_names

_SEPARATORS = ("\t", ";", ",", "|")  # the first wins a tie, as when there is only one column
_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t]*\n', re.IGNORECASE)  # Excel's
_COMMENT = re.compile(r"\s*#(\s|$)")
_ELITE = re.compile(r"#\d+")
_MOST_TITLE_ROWS = 50
_ELITES_BOOKKEEPING = ("(runs)", "(mean cost)", *COUNT_LABELS.values())


class CsvRow(NamedTuple):
    place: str
    cells: list[str]


class CsvFile(NamedTuple):
    name: str
    text: str
    separator: str

    @property
    def from_spreadsheet(self) -> bool:
        """Whether it has an empty cell or a decimal comma, which irace's table never has."""
        return bool(re.search(r"(?m)^\t|\t\t|\t$|\d,\d", self.text))

    def rows(self, space: Space, *, skip_blanks: bool = True) -> Iterator[CsvRow]:
        """From the header on, without empty rows and comments."""
        reader = csv.reader(io.StringIO(self.text), delimiter=self.separator, skipinitialspace=skip_blanks)
        choices = [parameter for parameter in space if isinstance(parameter, Categorical | Ordinal)]
        all_may_be_empty = _allows_empty_row(space)
        line, started = 1, False
        try:
            for cells in reader:
                place, line = f"{self.name}, line {line}", reader.line_num + 1
                filled = [cell.strip() for cell in cells if cell.strip()]
                if not filled and not (started and cells and all_may_be_empty):
                    continue
                if _COMMENT.match(cells[0]) and not any(cells[0] in each for each in choices):
                    if any("\n" in cell for cell in cells):
                        raise InputError(f"{place}: A quote in this comment is not closed. Remove it.")
                    continue
                # A title fills one cell, and names no parameter.
                if started := started or len(filled) > 1 or unguard(filled[0]) in space:
                    yield CsvRow(place, [unguard(cell) for cell in cells])
        except csv.Error:
            raise InputError(f"{self.name}, line {line}: A cell is too long. Close its quote.") from None


def find_table(name: str, text: str, space: Space) -> CsvFile | None:
    """With the separator that gives the best header. None if no separator gives one."""
    separators: Sequence[str] = _SEPARATORS
    if declared := _DECLARATION.match(text):
        separators, text = [declared[1]], text[declared.end() - 1 :]
    top = "".join(islice(io.StringIO(text), _MOST_TITLE_ROWS))
    scores = {separator: _header_score(CsvFile(name, top, separator), space) for separator in separators}
    best = max(scores, key=scores.__getitem__)
    return CsvFile(name, text, best) if scores[best] else None


def read_table(file: CsvFile, space: Space) -> list[Configuration]:
    header, *rows = file.rows(space, skip_blanks=False)
    if any(cell.startswith(" ") for cell in header.cells):  # or else a blank may be part of a category
        header, *rows = file.rows(space)
    for row in rows:
        if len(row.cells) != len(header.cells):
            raise InputError(
                f"{row.place}: The row has {len(row.cells)} cells, and the header {len(header.cells)}. "
                f"Give each column a cell, even if empty, and quote values that hold {shown(file.separator)}."
            )
    if _is_elites_table(header):
        header, *rows = _turned(file.name, header, rows)
    if not rows:
        raise InputError(f"{file.name} holds no configuration. Add a row of values below the names.")
    with located(header.place):
        columns = _columns(header.cells, rows, space)
    mark = proven_decimal_mark((space[name], row.cells[at]) for name, at in columns.items() for row in rows)
    records = []
    for place, cells in rows:
        with located(place):
            values = {
                name: cell_value(space[name], cells[at], mark, file.separator) for name, at in columns.items()
            }
        records.append((place, values))
    return checked_records(records, space, distinct=True)


def _allows_empty_row(space: Space) -> bool:
    """None, as a category, is written as an empty cell."""
    with suppress(InputError):
        return bool(space.check({parameter.name: "" for parameter in space}))
    return False


def _header_score(file: CsvFile, space: Space) -> int:
    """How many parameters the header names, in any case, so that a wrong case gets its own error."""
    with suppress(InputError):
        for header in islice(file.rows(space), 1):
            if _is_elites_table(header):
                return len(space)
            names = {f"{prefix}{each.name}".casefold() for each in space for prefix in ("", "param_")}
            return sum(cell.strip().casefold() in names for cell in header.cells)
    return 0


def _is_elites_table(header: CsvRow) -> bool:
    first, *others = (cell.strip() for cell in header.cells)
    elites = [cell for cell in others if cell != "Default"]
    return first == "Parameter" and bool(elites) and all(map(_ELITE.fullmatch, elites))


def _turned(name: str, header: CsvRow, rows: Sequence[CsvRow]) -> list[CsvRow]:
    """The parameters' names, then a row for each elite."""
    kept = [row.cells for row in rows if row.cells[0].strip() not in _ELITES_BOOKKEEPING]
    return [
        CsvRow(f"{name}, column {label.strip()}", [cells[at] for cells in kept])
        for at, label in enumerate(header.cells)
        if label.strip() != "Default"
    ]


def _columns(header: Sequence[str], rows: Sequence[CsvRow], space: Space) -> dict[str, int]:
    """The position of each parameter."""
    labels = [cell if cell in space else cell.strip() for cell in header]
    for label, count in Counter(filter(None, labels)).items():
        if count > 1:
            raise InputError(f"There are {count} columns named {shown(label)}. Keep one.")
    for at in (at for at, label in enumerate(labels) if not label):
        cells = [row.cells[at].strip() for row in rows]
        is_index = not any(labels[:at]) and all(cell.isdecimal() for cell in cells)  # as pandas and R write
        if any(cells) and not is_index:
            raise InputError(f"Column {at + 1} has values but no name. Name its parameter, or remove it.")
    names = parameter_names([label for label in labels if label], space)
    for name in names.values():
        if name not in space:
            hint = suggestion(name[:80], [parameter.name for parameter in space])
            raise InputError(f"The column {shown(name)} is not a parameter.{hint} Rename or remove it.")
    if missing := [shown(parameter.name) for parameter in space.free if parameter.name not in names.values()]:
        raise InputError(f"There is no column for {', '.join(missing)}. Add one, empty where it is inactive.")
    return {name: labels.index(label) for label, name in names.items()}
