"""What the folders of IOHprofiler and COCO share: logged runs, and data files with a block for each."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...._errors import InputError
from ...ranking import Floats
from ...text_files import read_text

# Any line that does not open with a number heads a run.
_HEADER = re.compile(r"^(?:[ \t]*+[^\d\s].*(?:\n|\Z))+", re.MULTILINE)


@dataclass(frozen=True, eq=False, kw_only=True)
class LoggedRun:
    file: str
    folder: Path
    algorithm: str
    suite: str
    function: int
    function_name: str = ""
    """Outside COCO's suites, where a number may mean anything."""
    dim: int
    instance: str
    """Empty where it was not recorded."""
    maximizes: bool
    spent: float
    evaluations: Floats
    """Rising: those at which the best value improved."""
    values: Floats

    def best_after(self, budget: float) -> float:
        count = int(np.searchsorted(self.evaluations, budget, side="right"))
        return float(self.values[count - 1]) if count else -np.inf if self.maximizes else np.inf


def data_file(index: Path, relative: str) -> Path:
    path = index.parent / relative.strip().replace("\\", "/")
    if not path.is_file():
        raise InputError(
            f"{index} lists {relative}, which is missing. Give the whole folder, as it was written."
        )
    return path


def read_blocks(path: Path) -> list[tuple[str, str]]:
    """For each run that has rows, the last line of its header and the text of the rows."""
    text = read_text(path)
    headers = list(_HEADER.finditer(text))
    ends = [*(header.start() for header in headers[1:]), len(text)]
    blocks = [(h[0].splitlines()[-1], text[h.end() : end]) for h, end in zip(headers, ends, strict=False)]
    return [(header, rows) for header, rows in blocks if rows and not rows.isspace()]


def read_columns(path: Path, run: int, rows: str, columns: Sequence[int]) -> Floats:
    try:
        return np.loadtxt(io.StringIO(rows), usecols=columns, ndmin=2, comments=None)
    except ValueError:
        raise InputError(
            f"{path}: run {run + 1} has a row that is cut short or holds no numbers. Restore the file."
        ) from None


def improvements(evaluations: Floats, values: Floats, *, maximizes: bool) -> tuple[Floats, Floats]:
    """Only the rows that improve on all before them. Loggers also write values that are not the best."""
    order = np.argsort(evaluations, kind="stable")
    costs = -values[order] if maximizes else values[order]
    best = np.minimum.accumulate(np.where(np.isnan(costs), np.inf, costs))
    kept = order[best < np.append(np.inf, best[:-1])]
    return evaluations[kept], values[kept]


def too_few_runs(path: Path, found: int, index: str) -> InputError:
    return InputError(
        f"{path} has {found} whole runs, fewer than {index} lists. Restore the file, or repeat the runs."
    )
