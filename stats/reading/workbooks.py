"""Excel workbooks."""

import io
import warnings
import zipfile
from contextlib import suppress
from xml.etree.ElementTree import ParseError

import numpy as np
import openpyxl

from ..._errors import InputError, unknown
from ..formatting import listed
from ..text_files import MAX_BYTES
from .layout import MAX_CELLS, check_size
from .locating import SAMPLE_ROWS, find_header, from_cells
from .sheet import Sheet


def read_workbook(name: str, content: bytes, wanted: str | None) -> Sheet:
    """The sheet asked for, or else the only one that holds a table."""
    grids = _grids(name, content, wanted)
    if len(grids) == 1:
        return _sheet(name, *grids.values())
    sheets = {}
    for title, grid in grids.items():
        with suppress(InputError):
            sheet = _sheet(name, grid)
            if sheet.rows.size > 1 and sheet.header[-1] != "value":
                sheets[title] = sheet
    if len(sheets) != 1:
        titles = listed([f'"{title}"' for title in sheets or grids])
        raise InputError(f"{name} has the sheets {titles}. Choose one with --sheet.")
    [(title, sheet)] = sheets.items()
    sheet.notes.append(f'{name}: read sheet "{title}", the only one with a table of results.')
    return sheet


def _grids(name: str, content: bytes, wanted: str | None) -> dict[str, list[list[str]]]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(
                name, sum(entry.file_size for entry in archive.infolist()), MAX_BYTES, "bytes unpacked"
            )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no results
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            if wanted is not None and wanted not in pages:
                raise unknown("sheet", wanted, pages)
            grids = {}
            for title in pages if wanted is None else [wanted]:
                pages[title].reset_dimensions()  # pyright: ignore[reportAttributeAccessIssue]
                rows = pages[title].iter_rows(values_only=True)
                grids[title] = [["" if cell is None else str(cell) for cell in row] for row in rows]
            return grids
    except InputError:
        raise
    except (zipfile.BadZipFile, KeyError, OSError, ValueError, ParseError):
        raise InputError(f"{name} is not a readable xlsx workbook. Save it again as xlsx or CSV.") from None


def _sheet(name: str, grid: list[list[str]]) -> Sheet:
    width = max(map(len, grid), default=0)
    check_size(name, width * len(grid), MAX_CELLS, "cells")
    rows = [row + [""] * (width - len(row)) for row in grid]
    start, header = find_header(name, rows[:SAMPLE_ROWS])
    cells = np.array(rows[start:], dtype=object).reshape(-1, width)
    return from_cells(name, header, list(cells.T), start + 1, ["".join(row) for row in rows[:start]])
