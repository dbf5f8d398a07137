"""One file of results, which is read once, however many readers look at it."""

import os
import sys
from functools import cached_property
from pathlib import Path

from ..._errors import InputError
from ..text_files import decode, read_bytes, read_stream
from .arff import is_arff, read_arff
from .delimited import read_delimited, read_grid
from .grid import Grid
from .layout import Layout
from .sheet import Sheet
from .tabular import is_latex, read_latex

HEAD_ROWS = 30  # within which a tool's header must stand
_HEAD_SIZE = 100_000  # characters


class ResultFile:
    def __init__(self, path: str, layout: Layout) -> None:
        self.name = "standard input" if path == "-" else path
        self.path = Path(os.path.abspath(path))  # noqa: PTH100 (a link goes by its own name)
        self.is_folder = path != "-" and os.path.isdir(path)  # noqa: PTH112 (Path raises on a long name)
        self.notes: list[str] = []
        self._is_piped = path == "-"
        self._layout = layout

    @cached_property
    def content(self) -> bytes:
        return read_stream(sys.stdin.buffer, self.name) if self._is_piped else read_bytes(self.name)

    @cached_property
    def is_workbook(self) -> bool:
        return self.content.startswith(b"PK\x03\x04")

    @cached_property
    def is_matlab(self) -> bool:
        return self.content.startswith(b"MATLAB ") and b"MAT-file" in self.content[:30]

    @cached_property
    def text(self) -> str:
        """Empty for a workbook or a MATLAB file."""
        if self.is_workbook | self.is_matlab:
            return ""
        if self.content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{self.name} is an old or encrypted Excel file. Save it as xlsx or CSV.")
        if self.content.startswith(b"\x1f\x8b"):
            raise InputError(f"{self.name} is compressed. Unpack it, and give the file or the folder.")
        text, guess = decode(self.content, self.name, self._layout.encoding)
        del self.content
        if not text or text.isspace():
            raise InputError(f"{self.name} is empty. Give a table of results.")
        if guess:
            self.notes.append(
                f"{self.name} is not UTF-8 and was read as {guess}. If names look wrong, give --encoding."
            )
        return text

    @cached_property
    def head(self) -> str:
        """The first rows as text, in which to look for the words of a format."""
        if self.is_workbook:
            return "\n".join(",".join(row) for grid in self.grids for row in grid.cells[:HEAD_ROWS])
        return "\n".join(self.text[:_HEAD_SIZE].split("\n", HEAD_ROWS)[:HEAD_ROWS])

    @cached_property
    def grids(self) -> list[Grid]:
        if not self.is_workbook:
            return [read_grid(self.name, self.text)]
        from .workbooks import read_grids  # openpyxl is slow to import

        return read_grids(self.name, self.content, self._layout.sheet)

    @cached_property
    def head_grids(self) -> list[Grid]:
        """At least the first rows of each grid, at a cost that does not grow with a text file."""
        if self.is_workbook:
            return self.grids
        try:
            return [read_grid(self.name, self.head)]
        except InputError:  # cut inside a quoted cell
            return []

    def sheet(self) -> Sheet:
        """The file as a table of no particular tool."""
        if self.is_matlab:
            raise InputError(
                f"{self.name} is a MATLAB file, which is read only as a CEC matrix with a name such as "
                "DE_F1_Min_EV.mat. Rename it, or save the table as CSV."
            )
        if self.is_workbook:
            from .workbooks import read_workbook

            sheet = read_workbook(self.name, self.grids)
        elif is_latex(self.text):
            sheet = read_latex(self.name, self.text, self._layout.sheet)
        elif is_arff(self.text):
            sheet = read_arff(self.name, self.text)
        else:
            sheet = read_delimited(self.name, self.text)
        sheet.notes += self.notes
        self.close()
        return sheet

    def close(self) -> None:
        """Free the memory, unless the content could not be read again."""
        if os.path.isfile(self.name) and not self._is_piped:  # noqa: PTH113
            for held in ("content", "text", "head", "grids", "head_grids"):
                vars(self).pop(held, None)
            self.notes = []
