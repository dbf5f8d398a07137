"""Excel workbooks."""

import io
import warnings
import zipfile
import zlib
from array import array
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import openpyxl
from openpyxl.worksheet._reader import WorkSheetParser

from ..._errors import InputError, unknown
from ..formatting import listed
from ..text_files import MAX_BYTES
from .grid import Grid
from .layout import MAX_CELLS, check_size
from .locating import SAMPLE_ROWS, find_header, from_cells
from .sheet import Sheet

MAX_FILLED_CELLS = 20_000_000  # about as many as Excel writes into MAX_BYTES
_WIDEST_GAP = 50  # of empty columns; a wider one is narrowed to this
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, OSError, ValueError, ParseError)


def read_workbook(name: str, grids: list[Grid]) -> Sheet:
    """The only sheet that holds a table."""
    if len(grids) == 1:
        return _sheet(grids[0])
    sheets = {}
    for grid in grids:
        with suppress(InputError):
            sheet = _sheet(grid)
            if sheet.rows.size > 1 and sheet.header[-1] != "value":
                sheets[grid.title] = sheet
    if len(sheets) != 1:
        titles = listed([f'"{title}"' for title in sheets or [grid.title for grid in grids]])
        raise InputError(f"{name} has the sheets {titles}. Choose one with --sheet.")
    [(title, sheet)] = sheets.items()
    sheet.notes.append(f'{name}: read sheet "{title}", the only one with a table of results.')
    return sheet


def read_grids(name: str, content: bytes, wanted: str | None) -> list[Grid]:
    """The sheet asked for, or else all. The limits hold for all of them together."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(
                name, sum(entry.file_size for entry in archive.infolist()), MAX_BYTES, "bytes unpacked"
            )
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError(
                    f"{name} is a zip archive, but no xlsx workbook. Unpack it, or save it as xlsx or CSV."
                )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no results
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            if wanted is not None and wanted not in pages:
                raise unknown("sheet", wanted, pages)
            grids, filled, spanned = [], 0, 0
            for title in pages if wanted is None else [wanted]:
                grid, filled = _grid(name, pages[title], filled, spanned)
                grids.append(grid)
                spanned += grid.cells.size
            return grids
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"{name} is not a readable xlsx workbook. Save it again as xlsx or CSV.") from None


def _stored_rows(page: Any) -> Iterator[tuple[int, list[dict[str, Any]]]]:
    """Only the cells that the file holds: `iter_rows` pads each row up to its last formatted cell."""
    book = page.parent
    with page._get_source() as source:
        yield from WorkSheetParser(
            source,
            page._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        ).parse()


def _grid(name: str, page: Any, filled: int, spanned: int) -> tuple[Grid, int]:
    """A sheet's cells, and the count of filled ones. `filled` and `spanned` count those of earlier sheets."""
    columns: defaultdict[int, tuple[array[int], list[str]]] = defaultdict(lambda: (array("q"), []))
    height = 0

    def check_span(width: int) -> None:
        if spanned + height * width > MAX_CELLS:
            raise InputError(
                f'{name}, sheet "{page.title}": {height:,} rows of {width:,} columns are more than the limit '
                f"of {MAX_CELLS:,} cells. Delete stray cells far from the table, or split the table."
            )

    for row, cells in _stored_rows(page):
        for cell in cells:
            if cell["value"] is not None and cell["value"] != "":
                rows, texts = columns[cell["column"]]
                rows.append(row - 1)
                texts.append(str(cell["value"]))
                filled += 1
                height = max(height, row)
        check_size(name, filled, MAX_FILLED_CELLS, "filled cells")
        check_span(len(columns))
    used = sorted(columns)
    positions = np.minimum(np.diff([0, *used]), _WIDEST_GAP + 1).cumsum().tolist()
    check_span(width := max(positions, default=0))
    table = np.full((height, width), "", dtype=object, order="F")
    for column, position in zip(used, positions, strict=True):
        rows, texts = columns.pop(column)
        table[np.asarray(rows), position - 1] = np.array(texts, dtype=object)
    return Grid(name, table, title=page.title), filled


def _sheet(grid: Grid) -> Sheet:
    name, cells = grid.name, grid.cells
    start, header = find_header(name, cells[:SAMPLE_ROWS].tolist())
    return from_cells(name, header, list(cells[start:].T), start + 1, ["".join(row) for row in cells[:start]])
