"""Decides what each column of a sheet holds: problems, algorithms, repetitions or results."""

import re
from dataclasses import dataclass

import numpy as np

from ..._errors import InputError, suggestion
from ..formatting import listed
from .layout import Layout
from .sheet import Sheet
from .sources import FRAME_NAME
from .vocabulary import is_run_header, role, squeeze


@dataclass(frozen=True)
class Roles:
    """Positions of columns. `problem` and `run` are keyed by a name that is the same in every file."""

    problem: dict[str, int]
    run: dict[str, int]
    algorithm: list[int]
    values: list[int]
    headers_are: str
    """What the headers of the value columns name: "algorithm", "problem", "run" or "measure"."""
    unused: list[int]


def assign_roles(sheet: Sheet, layout: Layout, *, one_of_several: bool) -> Roles:
    columns = _Columns(sheet, layout)
    problem = columns.named(layout.problem_columns)
    algorithm = columns.named(layout.algorithm_columns)
    run = columns.named(layout.run_columns)
    values = columns.named([layout.value_column] if layout.value_column else [])
    group = [j for j in columns.free if layout.by and same_column(layout.by, sheet.header[j])][:1]
    if not algorithm:
        algorithm = columns.take_one("algorithm", "--algorithm-column", text_only=True)
    if not problem:
        problem = columns.take_one("problem", "--problem-column") or columns.take("instance")
        problem += columns.take("suite") + columns.take("dim")
    run = run or columns.take("run") + columns.take("instance")
    columns.free = [j for j in columns.free if j not in group]
    by_run = [j for j in columns.free if is_run_header(sheet.header[j])]
    has_name = bool(layout.problem_columns) or any(role(sheet.header[j]) != "dim" for j in problem)
    is_long = bool(algorithm) and bool(values or by_run or has_name or columns.with_role("value"))
    if not has_name and (is_long or not algorithm):
        problem = columns.take_labels(one_of_several) + problem
    if layout.transpose and not algorithm:
        algorithm, problem = problem[:1], problem[1:]
        if not algorithm:
            raise InputError(f"{sheet.name}: --transpose needs a first column that names the algorithms.")
    elif layout.transpose and is_long:
        raise InputError(
            f"{sheet.name} has a column of algorithms and one of problems. Leave out --transpose."
        )
    problem += [j for j in group if j not in problem + algorithm]

    if by_run and not values:
        values, headers_are = by_run, "run"
    elif algorithm and not is_long:
        values, headers_are = columns.take_results("problem"), "problem"
    elif is_long or values or (one_of_several and columns.holds_one_measure()):
        values, headers_are = values or columns.take_measure(), "measure"
    else:
        values, headers_are = columns.take_results("algorithm"), "algorithm"
    if is_long and not problem:
        raise columns.not_found("problems", "--problem-column")
    return Roles(
        _keyed(sheet, problem, "problem" if headers_are != "problem" else None),
        _keyed(sheet, [j for j in run if j not in problem], None),
        algorithm,
        values,
        headers_are,
        [j for j in columns.free if j not in values],
    )


def same_column(name: str, header: str) -> bool:
    return name == header or squeeze(name) == squeeze(header) != "" or role(name) == role(header) == "dim"


def _keyed(sheet: Sheet, columns: list[int], leading: str | None) -> dict[str, int]:
    keys: dict[str, int] = {}
    for j in columns:
        key = "dim" if role(sheet.header[j]) == "dim" else sheet.header[j].casefold()
        is_leading = not keys and key != "dim" and leading
        keys[leading if is_leading and leading else key if key not in keys else f"{key} {j + 1}"] = j
    return keys


class _Columns:
    """The columns that have no role yet."""

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self.sheet = sheet
        self.chosen = layout.algorithms
        self.roles = [None if name in layout.algorithms else role(name) for name in sheet.header]
        self.free = [
            j
            for j, name in enumerate(sheet.header)
            if name not in layout.exclude and (name or not sheet.is_empty(j))
        ]

    def named(self, names: list[str] | tuple[str, ...]) -> list[int]:
        header = self.sheet.header
        found = []
        for name in names:
            matches = [j for j in self.free if header[j] == name]
            matches += [j for j in self.free if same_column(name, header[j])]
            matches += [j for j in self.free if name == str(j + 1)]
            if not matches:
                others = [header[j] for j in self.free if header[j]]
                raise InputError(
                    f'{self.sheet.name} has no column "{name}" to spare.{suggestion(name, others)} '
                    f"Choose from: {listed(others, 20)}."
                )
            found += self._remove(matches[:1])
        return found

    def with_role(self, wanted: str | None) -> list[int]:
        return [j for j in self.free if self.roles[j] == wanted]

    def take(self, wanted: str) -> list[int]:
        """Columns of labels. One of fractions holds results, even if it is called "D" or "Seed"."""
        return self._remove([j for j in self.with_role(wanted) if not self._holds_results(j)])

    def take_one(self, wanted: str, flag: str, *, text_only: bool = False) -> list[int]:
        found = [j for j in self.with_role(wanted) if not self._holds_results(j)]
        if text_only and not self.with_role("value"):
            found = [j for j in found if not self.sheet.is_numeric(j)]
        if len(found) > 1:
            labels = [self.sheet.labels(j).tolist() for j in found]
            if any(len(set(column)) != len(set(zip(*labels, strict=True))) for column in labels):
                raise self._ambiguous(found, f"name the {wanted}s", f"{flag}; repeat it to combine them")
            found.sort(key=self.sheet.is_numeric)  # a number and a name for the same thing
        return self._remove(found)[:1]

    def take_labels(self, one_of_several: bool) -> list[int]:
        """The column that names the rows, when no header says so."""
        sheet = self.sheet
        words = [j for j in self.free if self.roles[j] in (None, "label") and self._holds_words(j)]
        numeric = [j for j in self.with_role(None) if sheet.is_numeric(j)]
        leading = [
            j for j in words if j < min(numeric, default=len(sheet.header)) or self.roles[j] == "label"
        ]
        if leading or words:
            return self._remove(leading or words[:1])
        labels = [j for j in self.with_role("label") if j == self.free[0] or sheet.header[j]]
        labels = [j for j in labels if not (sheet.header[j] and self._holds_results(j))]
        if labels:
            return self._remove(labels[-1:])
        if (
            numeric[:1] == self.free[:1]
            and len(self.free) > 2 - one_of_several
            and self._numbers_rows(numeric)
        ):
            sheet.notes.append(f"{sheet.name}: column {sheet.title(numeric[0])} numbers the problems.")
            return self._remove(numeric[:1])
        return []

    def holds_one_measure(self) -> bool:
        return bool(self.with_role("value")) or not any(map(self.sheet.is_numeric, self.with_role(None)))

    def take_measure(self) -> list[int]:
        """The one column of results in a long table."""
        numeric = [j for j in self.free if self.sheet.is_numeric(j) or self.roles[j] == "value"]
        for kinds in (["value"], ["average"], [None, "statistic"], ["effort"]):
            found = [j for j in numeric if self.roles[j] in kinds]
            if len(found) > 1:
                raise self._ambiguous(found, "hold the results", "--value-column")
            if found:
                return found
        raise self.not_found("results", "--value-column")

    def take_results(self, kind: str) -> list[int]:
        """The columns of a wide table, one for each algorithm or problem."""
        sheet, found = self.sheet, []
        for j in self.free:
            name = sheet.header[j]
            if kind == "algorithm" and self.chosen and name not in self.chosen:
                continue
            if name not in self.chosen and (self._holds_words(j) or self._is_aside(j)):
                continue
            if not name:
                row = int(np.argmax(sheet.labels(j) != ""))
                raise InputError(
                    f"{sheet.place(row, j)}: a value has no header above it. Name the column, or check the row "
                    "for a stray separator."
                )
            if any(sheet.header[other] == name for other in found):
                raise InputError(
                    f'{sheet.name}, column {j + 1}: a second column is called "{name}". Rename one.'
                )
            found.append(j)
        if not found and not self.chosen:
            raise self.not_found("results", "--value-column")
        return found

    def not_found(self, things: str, flag: str) -> InputError:
        names = listed([f'"{name}"' for name in self.sheet.header if name], 12)
        return InputError(
            f"{self.sheet.name}: no column of {things} was recognised among {names}. Give {flag}."
        )

    def _is_aside(self, j: int) -> bool:
        if self.roles[j] == "label":
            return j < 2 and not self._holds_results(j)
        if self.roles[j] in ("average", "statistic"):  # before the last algorithm, "Mean" is one too
            return all(other < j for other in self.with_role(None) if self.sheet.is_numeric(other))
        return self.roles[j] in ("aside", "effort")

    def _holds_words(self, j: int) -> bool:
        """A column with a few damaged numbers is not one of words, and must not be passed over."""
        texts = self.sheet.sample(j)
        numerals = sum(
            re.match(r"\W*\d[\d.,]*(?![A-Za-df-z])|\W*inf|#", t, re.IGNORECASE) is not None for t in texts
        )
        is_first = j == self.free[0]
        return bool(texts) and not self.sheet.is_numeric(j) and (is_first or numerals == 0)

    def _holds_results(self, j: int) -> bool:
        whole = [re.fullmatch(r"\s*\d+(\.0)?\s*", text) for text in self.sheet.sample(j)]
        return self.sheet.is_numeric(j) and 2 * sum(match is None for match in whole) > len(whole)

    def _numbers_rows(self, numeric: list[int]) -> bool:
        """Whether the first column counts the problems. Stops if it may as well hold results."""
        sheet, j = self.sheet, numeric[0]
        if sheet.header[j] in self.chosen or sheet.columns[j].dtype.kind == "f" or self._holds_results(j):
            return False
        labels = [label for label in sheet.labels(j).tolist() if label.isdecimal() and len(label) < 10]
        numbers = sorted(set(map(int, labels)))
        others_are_whole = not any(map(self._holds_results, numeric[1:]))
        if len(numbers) < 2 or (others_are_whole and sheet.name == FRAME_NAME):
            return False
        once_each = len(numbers) == len(labels)
        as_often = len(set(np.unique(labels, return_counts=True)[1].tolist())) == 1
        if (
            numbers[0] <= 1
            and numbers[-1] - numbers[0] == len(numbers) - 1
            and (once_each or (as_often and numbers[2:]))
        ):
            return True
        if once_each and not others_are_whole and list(map(int, labels)) == numbers and not self.chosen:
            raise InputError(
                f"{sheet.name}, column {sheet.title(j)}: these may be problem numbers or results. Say which, with "
                f"--problem-column {sheet.title(j)} or by listing the --algorithms."
            )
        return False

    def _ambiguous(self, found: list[int], job: str, remedy: str) -> InputError:
        names = listed([self.sheet.title(j) for j in found], 8)
        return InputError(f"{self.sheet.name}: the columns {names} could each {job}. Choose with {remedy}.")

    def _remove(self, columns: list[int]) -> list[int]:
        self.free = [j for j in self.free if j not in columns]
        return columns
