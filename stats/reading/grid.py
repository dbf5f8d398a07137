"""The cells of a file as they stand, before any row is taken for a header."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .locating import from_cells
from .sheet import Sheet
from .vocabulary import clean


@dataclass(frozen=True, eq=False)
class Grid:
    name: str
    """The source, as errors name it."""
    cells: NDArray[np.object_]
    """Rows × columns of text. Row i is row i + 1 of the source."""
    semicolons: bool = False
    title: str = ""
    """Of a workbook's sheet."""

    def row(self, index: int) -> list[str]:
        return [clean(cell) for cell in self.cells[index]]

    def below(self, header_row: int) -> Sheet:
        """The table under a header that is known, without comments and empty rows."""
        above = ["".join(row) for row in self.cells[: header_row + 1]]
        columns = list(self.cells[header_row + 1 :].T)
        sheet = from_cells(self.name, self.row(header_row), columns, header_row + 2, above)
        sheet.semicolons = self.semicolons
        return sheet
