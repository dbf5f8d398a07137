"""One record per result, whichever way round the sheet had them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError
from ..formatting import listed
from ..ranking import Floats
from . import numerals
from .layout import MAX_RUNS, Layout, check_size
from .roles import Roles
from .sheet import Sheet
from .vocabulary import is_average_row, is_closing_row, role

Labels = NDArray[np.object_]


@dataclass
class Records:
    """Arrays of equal length. Record i is the cell in row i // width and value column i % width."""

    sheet: Sheet
    roles: Roles
    problem: dict[str, Labels]
    run: dict[str, Labels]
    algorithm: Labels
    values: Floats

    def place(self, record: int) -> str:
        row, column = divmod(record, len(self.roles.values))
        return self.sheet.place(row, self.roles.values[column])

    def constant(self, label: str) -> Labels:
        return np.full(self.values.size, label, dtype=object)


def _is_expected(header: str) -> bool:
    return role(header) == "effort" or header in ("status", "counted_cost")  # as a tuning writes them


def to_records(sheet: Sheet, roles: Roles, layout: Layout, file_name: str) -> Records:
    _drop_summaries(sheet, roles)
    height, width = sheet.rows.size, len(roles.values)
    check_size(sheet.name, height * width, MAX_RUNS, "results")
    # Times and counts beside the results of a long table are no surprise.
    unused = [j for j in roles.unused if roles.headers_are != "measure" or not _is_expected(sheet.header[j])]
    if unused and not (layout.algorithms and roles.headers_are == "algorithm"):
        names = listed([sheet.title(j) for j in unused], 10)
        sheet.notes.append(f"{sheet.name}: set aside, and not compared: column {names}.")

    def labels(column: int, *, required: bool = True) -> Labels:
        names = sheet.labels(column)
        if required and not names.all() and names.any():
            row = int(np.argmax(names == ""))
            raise InputError(f"{sheet.place(row, column)} is empty. Fill in every row, or delete this one.")
        return names.repeat(width)

    problem = {
        key: labels(j, required=key not in ("dim", "suite") or i == 0 or roles.headers_are != "measure")
        for i, (key, j) in enumerate(roles.problem.items())
    }
    run = {key: labels(j, required=False) for key, j in roles.run.items()}
    headers = np.tile(np.array([sheet.header[j] for j in roles.values], dtype=object), height)
    algorithm = np.full(height * width, file_name, dtype=object)
    for i, j in enumerate(roles.algorithm):
        algorithm = algorithm + " " + labels(j) if i else labels(j)
    if roles.headers_are == "algorithm":
        algorithm = headers
    elif roles.headers_are == "problem":
        problem = {"problem": headers, **problem}
    elif roles.headers_are == "run":
        run["run"] = run["run"] + headers if "run" in run else headers
    if (
        "problem" not in problem
        and not roles.algorithm
        and not (problem and _repeats_nothing(problem, run, width))
    ):
        sheet.notes.append(f"{sheet.name}: no column names the problems, so each row is taken as one.")
        if run:
            raise InputError(
                f"{sheet.name} has runs, but no column that names their problems. Add one, or give "
                f"--problem-column {sheet.title(min(roles.run.values(), default=0))} "
                "to take each run as a problem."
            )
        problem = {"problem": np.arange(1, height + 1).astype(str).astype(object).repeat(width), **problem}
    records = Records(sheet, roles, problem, run, algorithm, np.empty(0))
    records.values = _values(records, layout)
    return records


def _repeats_nothing(problem: dict[str, Labels], run: dict[str, Labels], width: int) -> bool:
    """Whether columns such as the dimension suffice to tell the rows apart."""
    return (
        bool(run)
        or not pd.DataFrame({key: names[::width] for key, names in problem.items()}).duplicated().any()
    )


def _values(records: Records, layout: Layout) -> Floats:
    sheet, roles = records.sheet, records.roles
    columns = [sheet.columns[j] for j in roles.values]
    if not columns:
        return np.empty(0)
    if any(column.dtype == object for column in columns):
        columns = [
            column if column.dtype == object else column.astype(str).astype(object) for column in columns
        ]
    cells = np.column_stack(columns).ravel()
    if cells.dtype == object and (layout.algorithms or layout.exclude):
        cells[~is_wanted(records.algorithm, layout)] = ""
    hint = "; leave a whole column out with --exclude" if roles.headers_are == "algorithm" else ""
    return numerals.parse(cells, records.place, layout.decimal, semicolons=sheet.semicolons, hint=hint)


def is_wanted(algorithms: Labels, layout: Layout) -> NDArray[np.bool_]:
    codes, names = pd.factorize(algorithms)
    wanted = [name in (layout.algorithms or [name]) and name not in layout.exclude for name in names]
    return np.array(wanted, dtype=bool)[codes]


def _drop_summaries(sheet: Sheet, roles: Roles) -> None:
    """Remove rows such as "Average", which would count as one more problem."""
    naming = roles.algorithm if roles.headers_are == "problem" else list(roles.problem.values())
    summary = np.zeros(sheet.rows.size, dtype=bool)
    closing = summary.copy()
    titles = np.full(sheet.rows.size, "", dtype=object)
    for j in {*naming, *roles.run.values(), *(j for j in roles.unused if j == 0)}:
        if sheet.columns[j].dtype != object:
            continue
        codes, names = pd.factorize(sheet.labels(j))
        words = [re.search(r"^\W*[^\W\d]{2}|/", name) is not None for name in names]  # spares F1, F2, …
        summary |= np.array([w and is_average_row(n) for w, n in zip(words, names, strict=True)])[codes]
        here = np.array([w and is_closing_row(n) for w, n in zip(words, names, strict=True)])[codes]
        titles[here] = names[codes[here]]
        closing |= here
    if roles.headers_are == "measure" and roles.algorithm and naming:  # "Total" in place of an algorithm
        for row in np.flatnonzero(sheet.labels(naming[0]) == ""):
            titles[row] = str(sheet.columns[roles.algorithm[0]][row])
            closing[row] = is_closing_row(titles[row])
    summary |= np.logical_and.accumulate(closing[::-1])[::-1]
    if summary.any() and not summary.all():
        rows = [
            f'row {row} ("{title}")' for row, title in zip(sheet.rows[summary], titles[summary], strict=True)
        ]
        sheet.notes.append(f"{sheet.name}: set aside as a summary of other rows: {listed(rows, 10)}.")
        sheet.keep(~summary)
