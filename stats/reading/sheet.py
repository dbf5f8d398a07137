"""A table of cells under a header."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .numerals import is_missing, is_number, whole_number_as_name
from .vocabulary import clean

_SAMPLE_CELLS = 40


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
        return np.array([whole_number_as_name(name) for name in names], dtype=object)[codes]

    def sample(self, column: int) -> list[str]:
        """Some of a column's cells, from top to bottom, without the missing ones."""
        cells = self.columns[column][:: max(1, len(self.rows) // _SAMPLE_CELLS)]
        return [text for text in map(str, cells) if not is_missing(text)]

    def is_numeric(self, column: int) -> bool:
        texts = self.sample(column)
        if self.columns[column].dtype != object:
            return bool(texts)
        return bool(texts) and 2 * sum(map(is_number, texts)) >= len(texts)

    def is_empty(self, column: int) -> bool:
        return not self.sample(column) and not any(self.labels(column))
