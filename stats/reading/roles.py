"""Decides what each column of a sheet holds: problems, algorithms, repetitions or results."""

from dataclasses import dataclass
from typing import Literal

from ..._errors import InputError
from .columns import Columns
from .layout import Layout
from .sheet import Sheet
from .vocabulary import is_run_header, role, same_column

_OUR_COLUMNS = {"algorithm", "suite", "function", "dim", "instance", "run", "seed", "error"}


@dataclass(frozen=True)
class Roles:
    """Positions of columns. `problem` and `run` are keyed by a name that is the same in every file."""

    problem: dict[str, int]
    run: dict[str, int]
    algorithm: list[int]
    values: list[int]
    headers_are: Literal["algorithm", "problem", "run", "measure"]
    """What the headers of the value columns name."""
    unused: list[int]


def assign_roles(sheet: Sheet, layout: Layout, *, one_of_several: bool) -> Roles:
    columns = Columns(sheet, layout)
    problem = columns.named(layout.problem_columns)
    algorithm = columns.named(layout.algorithm_columns)
    run = columns.named(layout.run_columns)
    values = columns.named([layout.value_column] if layout.value_column else [])
    group = [j for j in columns.free if layout.by and same_column(layout.by, sheet.header[j])][:1]
    algorithm = algorithm or columns.take_algorithm()
    if not problem:
        problem = columns.take_problem() + columns.take("suite") + columns.take("dim")
        problem += _named_instances(columns)
    run = [j for j in run + columns.take("run") + columns.take("instance") if j not in group]
    columns.remove(group)
    by_run = [j for j in columns.free if is_run_header(sheet.header[j])]

    has_name = bool(layout.problem_columns) or any(role(sheet.header[j]) != "dim" for j in problem)
    is_long = bool(algorithm) and bool(values or by_run or has_name or columns.holds_one_measure())
    if not has_name and (is_long or not algorithm):
        problem = columns.take_labels(one_of_several) + problem
    if is_long and not problem:
        flag = f"--problem-column, which may be {sheet.title(run[0])}" if run else "--problem-column"
        raise columns.not_found("problems", flag)
    if layout.transpose and is_long:
        raise InputError(
            f"{sheet.name} has a column of algorithms and one of problems. Leave out --transpose."
        )
    if layout.transpose and not algorithm:
        if not problem:
            raise InputError(f"{sheet.name}: --transpose needs a first column that names the algorithms.")
        algorithm, problem = problem[:1], problem[1:]
    problem += [j for j in group if j not in problem + algorithm]

    if by_run and not values:
        values, headers_are = columns.remove(by_run), "run"
    elif algorithm and not is_long:
        values, headers_are = columns.take_results(are_algorithms=False), "problem"
    elif is_long or values or (one_of_several and columns.holds_one_measure()):
        values, headers_are = values or columns.take_measure(), "measure"
    elif columns.with_role("value") and problem and len(set(sheet.labels(problem[0]))) < sheet.rows.size:
        raise columns.not_found("algorithms", "--algorithm-column or, in a wide table, --algorithms")
    else:
        values, headers_are = columns.take_results(are_algorithms=True), "algorithm"
    named = _keyed(sheet, problem, names_problems=headers_are != "problem")
    return Roles(
        named, _keyed(sheet, run, names_problems=False), algorithm, values, headers_are, columns.free
    )


def _named_instances(columns: Columns) -> list[int]:
    """Beside a column of problems, named instances are problems too; numbered ones are repetitions."""
    sheet = columns.sheet
    if set(sheet.header) >= _OUR_COLUMNS:
        return []
    for j in columns.with_role("instance"):
        if sheet.is_numeric(j):
            sheet.notes.append(
                f"{sheet.name}: column {sheet.title(j)} is taken to number repetitions. "
                "If each instance is a problem, list it in --problem-column."
            )
    return columns.remove([j for j in columns.with_role("instance") if not sheet.is_numeric(j)])


def _keyed(sheet: Sheet, columns: list[int], *, names_problems: bool) -> dict[str, int]:
    keys: dict[str, int] = {}
    for j in columns:
        key = "dim" if role(sheet.header[j]) == "dim" else sheet.header[j].casefold()
        if names_problems and not keys and key != "dim":
            key = "problem"
        keys[f"{key} {j + 1}" if key in keys else key] = j
    return keys
