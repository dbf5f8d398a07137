"""Turns whatever holds results (a DataFrame, files, folders, standard input) into sheets."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError
from ..text_files import decode, read_bytes, read_stream
from .delimited import read_delimited
from .layout import MAX_RUNS, Layout, check_size
from .sheet import Sheet
from .vocabulary import clean

File = str | os.PathLike[str]
Source = pd.DataFrame | File | Sequence[File]
FRAME_NAME = "The DataFrame"


def read_sheets(source: Source, layout: Layout) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [_from_frame(source)]
    files = list(source) if isinstance(source, list | tuple) else [source]
    paths = [os.fspath(file) for file in files if isinstance(file, str | os.PathLike)]
    if not files or len(paths) < len(files):
        raise InputError("Give the results as a pandas DataFrame, a file name, or a list of file names.")
    paths = [_results_in(path) for path in paths]
    resolved = [os.path.realpath(path) for path in paths]
    for i, path in enumerate(paths):
        if resolved[i] in resolved[:i]:
            raise InputError(f"{path} is given twice. Give each file once.")
    return [_from_file(path, layout) for path in paths]


def short_names(sheets: Sequence[Sheet]) -> list[str]:
    """What tells the files apart: their names without the suffix or, where those are alike, their folders."""
    paths = [Path(sheet.name).absolute() for sheet in sheets]
    for names in ([path.stem for path in paths], [path.parent.name for path in paths]):
        if len(set(names)) == len(names):
            return [clean(name) for name in names]
    return [sheet.name for sheet in sheets]


def _results_in(path: str) -> str:
    if path == "-" or not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        return path
    results = Path(path, "results.csv")
    if not results.exists():
        raise InputError(
            f"The folder {path} has no results.csv. Give an output folder, or the files themselves."
        )
    return str(results)


def _from_file(path: str, layout: Layout) -> Sheet:
    name = "standard input" if path == "-" else path
    content = read_stream(sys.stdin.buffer, name) if path == "-" else read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        from .workbooks import read_workbook  # openpyxl is slow to import

        return read_workbook(name, content, layout.sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or encrypted Excel file. Save it as xlsx or CSV.")
    text, guess = decode(content, name, layout.encoding)
    if not text.strip():
        raise InputError(f"{name} is empty. Give a table of results.")
    sheet = read_delimited(name, text)
    if guess:
        sheet.notes.append(
            f"{name} is not UTF-8 and was read as {guess}. If names look wrong, give --encoding."
        )
    return sheet


def _from_frame(frame: pd.DataFrame) -> Sheet:
    if frame.empty:
        raise InputError(f"{FRAME_NAME} is empty. Give a table of results.")
    check_size(FRAME_NAME, len(frame), MAX_RUNS, "rows")
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    columns = [_cells(column) for _, column in frame.items()]
    index = frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index):
        levels = [i for i, name in enumerate(index.names) if name is None or str(name) not in names]
        names[:0] = ["" if index.names[i] is None else str(index.names[i]) for i in levels]
        columns[:0] = [_cells(pd.Series(index.get_level_values(i))) for i in levels]
    return Sheet(FRAME_NAME, [clean(name) for name in names], columns, np.arange(1, len(frame) + 1))


def _cells(column: pd.Series) -> NDArray[np.generic]:
    if column.dtype == np.float64 or (column.dtype.kind in "iu" and not column.hasnans):
        return column.to_numpy()
    return column.astype(str).to_numpy(dtype=object, na_value="")
