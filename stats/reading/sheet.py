"""A table of cells under a header, and how it is found among titles, comments and empty rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError
from ..formatting import listed
from .numerals import is_missing, is_number
from .vocabulary import clean, role

SAMPLE_ROWS = 200
COMMENT = re.compile(r"\s*(#|%|//)")
_STRUCTURAL = ("problem", "instance", "algorithm", "dim", "run", "suite", "value")


@dataclass
class Sheet:
    name: str
    """The source, as errors name it."""
    header: list[str]
    columns: list[NDArray[np.generic]]
    """Arrays of text or, from a DataFrame, of numbers."""
    rows: NDArray[np.int64]
    """The number of each row in the source."""
    semicolons: bool = False
    notes: list[str] = field(default_factory=list)

    def keep(self, wanted: NDArray[np.bool_]) -> None:
        if not wanted.all():
            self.columns = [column[wanted] for column in self.columns]
            self.rows = self.rows[wanted]

    def place(self, row: int, column: int) -> str:
        return f"{self.name}, row {self.rows[row]}, column {self.title(column)}"

    def title(self, column: int) -> str:
        return f'"{self.header[column]}"' if self.header[column] else str(column + 1)

    def labels(self, column: int) -> NDArray[np.object_]:
        """A column as names. The number 10.0 is the name "10"."""
        codes, values = pd.factorize(self.columns[column], use_na_sentinel=False)
        names = ["" if pd.isna(value) else clean(str(value)) for value in values]
        return np.array([re.sub(r"^(\d+)\.0$", r"\1", name) for name in names], dtype=object)[codes]

    def sample(self, column: int) -> list[str]:
        """Some of a column's cells, from top to bottom, without the missing ones."""
        cells = self.columns[column][:: max(1, len(self.rows) // SAMPLE_ROWS)]
        return [text for text in map(str, cells) if not is_missing(text)]

    def is_numeric(self, column: int) -> bool:
        texts = self.sample(column)
        return bool(texts) and 2 * sum(map(is_number, texts)) >= len(texts)

    def is_empty(self, column: int) -> bool:
        return not self.sample(column) and not any(self.labels(column))


def find_header(name: str, rows: Sequence[Sequence[str]]) -> tuple[int, list[str] | None]:
    """The position of the first row below the header, and the header if there is one."""
    numbers = [frozenset(j for j, cell in enumerate(row) if is_number(cell)) for row in rows]
    filled = [[j for j, cell in enumerate(row) if cell.strip()] for row in rows]
    commented = [_is_comment(row) for row in rows]
    with_numbers = [i for i in range(len(rows)) if numbers[i]]
    data = [i for i in with_numbers if not commented[i]] or with_numbers
    if not data:
        raise InputError(
            f"{name} has no table of numbers. Give a header row, then one row per problem or run."
        )
    usual = Counter(numbers[i] for i in reversed(data)).most_common(1)[0][0]
    first = next(i for i in data if numbers[i] == usual)
    width = len(filled[first])

    def cells(i: int) -> list[str]:
        row = [clean(cell) for cell in rows[i]]
        if commented[i]:  # as numpy.savetxt writes a header
            row[0] = COMMENT.sub("", row[0], count=1).strip()
            return row[1:] if not row[0] and len(row) > len(rows[first]) else row
        return row

    def is_named(i: int) -> bool:
        return any(role(cell) in _STRUCTURAL for cell in cells(i))

    def fits(i: int) -> bool:
        names = [cell for cell in cells(i) if not is_missing(cell) and cell.strip("-=:+")]
        is_title = len(names) == 1 and width > 1 and filled[i][0] == filled[first][0] and not is_named(i)
        return len(names) >= max(1, width - 2) and not is_title and (len(names) >= width - 1 or is_named(i))

    # A header may itself be numbers, as in "function, 10, 50, 100".
    corner = cells(first)[: min(usual)]
    below = [row[0].strip() for row in rows[first + 1 : first + 2] if row]
    opens_with_name = any(role(cell) in _STRUCTURAL for cell in corner) or (corner == [""] and any(below))
    above = [i for i in range(first) if fits(i)]
    if opens_with_name and not any(is_named(i) and len(filled[i]) >= width for i in above):
        return first + 1, cells(first)
    if not above:
        return first, None
    header = max(above, key=lambda i: (not numbers[i] & usual, not commented[i], is_named(i), i))
    return header + 1, cells(header)


def from_cells(
    name: str,
    header: list[str] | None,
    columns: list[NDArray[np.generic]],
    first_row: int,
    above: Sequence[str],
) -> Sheet:
    """The sheet that the text cells below a header make. `above` is the text of the rows before those."""
    rows = np.arange(first_row, first_row + len(columns[0]))
    sheet = Sheet(name, [""] * len(columns), columns, rows)
    titles = [i + 1 for i, text in enumerate(above[:-1] if header else above) if text.strip(' \t,;"')]
    remarks = titles + _drop_remarks(sheet, header or [])
    if remarks:
        numbers = listed([str(row) for row in sorted(remarks)], 10)
        sheet.notes.append(
            f"{name}: set aside as titles or comments: row{'s' * (len(remarks) > 1)} {numbers}."
        )
    if not sheet.rows.size:
        raise InputError(f"{name} has no results below its header. Give one row per problem or run.")
    used = [j for j in range(len(columns)) if not sheet.is_empty(j)]
    if header is None:
        if len(used) > 2:
            raise InputError(
                f"{name}, row {sheet.rows[0]}: there is no header. Add a row that names the columns."
            )
        header = [""] * used[-1] + ["value"]
    elif len(header) == used[-1] and header[0] and sheet.labels(used[-1]).all():
        header = ["", *header]  # R's write.table has no heading over the row names
    sheet.header = (header + [""] * len(columns))[: max(len(columns), len(header))]
    sheet.columns += [np.full(sheet.rows.size, "", dtype=object)] * (len(header) - len(columns))
    return sheet


def _is_comment(row: Sequence[str]) -> bool:
    """A lone # among named cells heads a column, and #3 is a label."""
    return bool(row) and COMMENT.match(row[0]) is not None and not re.fullmatch(r"\s*#(\d+|N/A)\s*", row[0])


def _drop_remarks(sheet: Sheet, header: list[str]) -> list[int]:
    """Remove empty rows, comments, repeated headers and closing prose; return the rows that held text."""
    blank = np.ones(sheet.rows.size, dtype=bool)
    for column in sheet.columns:
        blank[blank] = [not cell.strip(" \t\xa0-=:+") for cell in column[blank]]
    follows_gap = np.append(False, blank[:-1])[~blank]
    sheet.keep(~blank)
    numeric = [j for j in range(len(sheet.columns)) if sheet.is_numeric(j)]

    def cells(i: int) -> list[str]:
        return [column[i].strip() for column in sheet.columns]

    def holds_results(i: int) -> bool:
        row = cells(i)
        return 2 * sum(is_number(row[j]) for j in numeric) > len(numeric) or any(
            row[j] and is_missing(row[j]) for j in numeric
        )

    remark = np.zeros(sheet.rows.size, dtype=bool)
    codes, firsts = pd.factorize(sheet.columns[0])
    suspect = [_is_comment([text]) or [text.strip()] == header[:1] for text in firsts]
    names = [name for name in header if name]
    for i in np.flatnonzero(np.array(suspect, dtype=bool)[codes]):
        row = cells(i)
        commented_out = _is_comment(row) and (row[0][1:2] == " " or row[0] == "#" or not holds_results(i))
        remark[i] = commented_out or [cell for cell in row if cell] == names
    end = sheet.rows.size
    while end and (remark[end - 1] or not holds_results(end - 1)):
        end -= 1
    most_words = max((len(text.split()) for text in firsts[: codes[:end].max(initial=0) + 1]), default=1)
    for i in range(end, sheet.rows.size):
        row = [cell for cell in cells(i) if cell]
        # A bare label is a problem whose results are missing, and must not pass for a footnote.
        is_prose = len(row[0].split()) > most_words or row[0].endswith(":") or follows_gap[end : i + 1].any()
        is_words = (
            len(row) > 2 and not any(map(is_number, row[:3])) and row[0].isalpha() and not firsts[0].isalpha()
        )
        remark[i] |= is_prose or is_words
    removed = sheet.rows[remark].tolist()
    sheet.keep(~remark)
    return removed
