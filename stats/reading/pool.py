"""The records of all sheets as one numbered pool, and the checks that repeated rows really are runs."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError
from .layout import MAX_ALGORITHMS, MAX_CELLS, MAX_RUNS, Layout, check_size
from .records import Labels, Records, is_wanted

Codes = NDArray[np.int64]


class Pool:
    """Results numbered by problem and algorithm. Each can still name the cell that it came from."""

    def __init__(self, parts: Sequence[Records], layout: Layout) -> None:
        self.parts = parts
        self.name = parts[0].sheet.name if len(parts) == 1 else "The input"
        self._ends = np.cumsum([part.values.size for part in parts])
        check_size(self.name, int(self._ends[-1]), MAX_RUNS, "results")
        algorithms = np.concatenate([part.algorithm for part in parts])
        self._kept = np.flatnonzero(is_wanted(algorithms, layout))
        self.values = np.concatenate([part.values for part in parts])[self._kept]
        self.algorithm, names = pd.factorize(algorithms[self._kept])
        self.algorithms: list[str] = names.tolist()
        if len(names) > MAX_ALGORITHMS:
            raise InputError(
                f"{self.name} has {len(names):,} algorithms, and the limit is {MAX_ALGORITHMS}. "
                "Choose some with --algorithms or, if they are the problems, give --transpose."
            )
        keys = self._joined([part.problem for part in parts])
        self.problem = _combined(keys.values(), self.values.size)
        firsts = np.unique(self.problem, return_index=True)[1]
        self.keys = {key: labels[firsts] for key, labels in keys.items()}
        self.problems = _problem_names(self.keys)
        check_size(self.name, firsts.size * len(names), MAX_CELLS, "pairs of problem and algorithm")
        self.cell = self.problem * len(names) + self.algorithm
        self.counts = np.bincount(self.cell, minlength=firsts.size * len(names)).reshape(
            firsts.size, len(names)
        )

    def place(self, result: int) -> str:
        part = self._part(result)
        return self.parts[part].place(
            int(self._kept[result] - self._ends[part] + self.parts[part].values.size)
        )

    def describe(self, problem: int, algorithm: int) -> str:
        return f'"{self.algorithms[algorithm]}" on problem "{self.problems[problem]}"'

    def check_repeats(self, *, vouched: bool) -> None:
        """Stop unless several results in one cell are clearly runs, or the user has `vouched` for that."""
        if self.counts.max() <= 1:
            return
        run_keys = self._joined([part.run for part in self.parts])
        twins = _first_twins(_combined([self.cell, *run_keys.values()], self.cell.size))
        if twins is None or (vouched and not run_keys):
            return
        if run_keys:
            raise self._twice(
                twins,
                "with the same run number",
                "Delete one, or name all columns that tell them apart with --problem-column or --run-column",
            )
        sheet_of = np.searchsorted(self._ends, self._kept, side="right")
        cells_in_sheets = np.unique(_combined([self.cell, sheet_of], self.cell.size), return_index=True)[1]
        if across := _first_twins(self.cell[cells_in_sheets]):
            raise self._twice(
                (int(cells_in_sheets[across[0]]), int(cells_in_sheets[across[1]])),
                "in different files",
                "Give --by file if the files hold different problems, or --aggregate mean if they hold runs",
            )
        self._check_unused_columns(twins)
        # A deterministic algorithm may have one run throughout, but a stray repeat is a mistake.
        uneven = (self.counts == 1).any(axis=0) & (self.counts > 1).any(axis=0)
        if uneven.any():
            affected = np.flatnonzero(uneven[self.algorithm])
            first, second = _first_twins(self.cell[affected]) or (0, 0)
            raise self._twice(
                (int(affected[first]), int(affected[second])),
                "while other problems have one",
                "Delete one, or give --aggregate mean if they are runs",
            )

    def _check_unused_columns(self, twins: tuple[int, int]) -> None:
        """A column with one label for each repeat may as well tell problems apart as runs."""
        part = self.parts[self._part(twins[0])]
        for column in part.roles.unused:
            labels = part.sheet.labels(column).repeat(len(part.roles.values))
            levels = pd.unique(labels).size
            cells = _combined([*part.problem.values(), part.algorithm], labels.size)
            in_every_cell = (_combined([cells, labels], labels.size).max() + 1) == levels * (cells.max() + 1)
            if levels > 1 and in_every_cell:
                title = part.sheet.title(column)
                raise self._twice(
                    twins,
                    f"and column {title} varies among such rows",
                    f"Give --run-column {title} if it numbers runs, or --by {title} if it splits problems",
                )

    def _twice(self, twins: tuple[int, int], circumstance: str, remedy: str) -> InputError:
        first, second = twins
        cell = self.describe(self.problem[first], self.algorithm[first])
        return InputError(
            f"{self.place(second)}: a second result of {cell}, {circumstance} (the first is in "
            f"{self.place(first)}). {remedy}."
        )

    def _part(self, result: int) -> int:
        return int(np.searchsorted(self._ends, self._kept[result], side="right"))

    def _joined(self, keyed: Sequence[dict[str, Labels]]) -> dict[str, Labels]:
        pairs = list(zip(keyed, self.parts, strict=True))
        return {
            key: np.concatenate([own[key] if key in own else part.constant("") for own, part in pairs])[
                self._kept
            ]
            for key in dict.fromkeys(key for own in keyed for key in own)
        }


def _combined(columns: Iterable[NDArray[np.generic]], size: int) -> Codes:
    """One number for each combination of labels, in order of appearance."""
    codes = np.zeros(size, dtype=np.int64)
    for column in columns:
        own, labels = pd.factorize(column)
        codes = pd.factorize(codes * len(labels) + own)[0]
    return codes


def _first_twins(codes: Codes) -> tuple[int, int] | None:
    repeated = pd.Index(codes).duplicated()
    if not repeated.any():
        return None
    second = int(repeated.argmax())
    return int(np.argmax(codes == codes[second])), second


def _problem_names(keys: dict[str, Labels]) -> list[str]:
    """Such as "F1", or "F1 (dim 10)" where the dimension varies."""
    main, *others = keys
    details = [
        [f"{key} {label}".strip() if re.match(r"\d", label) else label for label in keys[key]]
        for key in others
        if len(set(keys[key])) > 1
    ]
    names = [f"{main} {label}" if main != "problem" else label for label in keys[main]]
    extras = [", ".join(filter(None, labels)) for labels in zip(*details, strict=True)] or [""] * len(names)
    return [f"{name} ({extra})" if extra else name for name, extra in zip(names, extras, strict=True)]
