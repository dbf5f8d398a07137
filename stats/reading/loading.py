"""Reads results from any source, and stops on what is missing."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError, suggestion, unknown
from ..formatting import counted, listed
from .layout import Layout
from .pool import Pool
from .records import Records, to_records
from .results import Results, aggregate
from .roles import assign_roles
from .sheet import Sheet
from .sources import Source, read_sheets, short_names
from .tools.output import ToolSheet
from .vocabulary import role, same_column


@dataclass(frozen=True)
class Loaded:
    results: Results
    by: str | None
    """The key of `results` that `Layout.by` means."""
    measure: str | None
    """The header of the column of results, in a long table."""
    dropped: tuple[str, ...]
    notes: tuple[str, ...]
    """What was set aside or assumed."""
    files: tuple[Path, ...]
    tool: ToolSheet | None = None
    """The input, if another tool wrote it."""


def load(source: Source, layout: Layout) -> Loaded:
    sheets = read_sheets(source, layout)
    tool = sheets[0] if isinstance(sheets[0], ToolSheet) else None
    layout = tool.settled(layout) if tool else layout
    parts, by = _records(sheets, layout)
    pool = Pool(parts, layout)
    _check_algorithms(pool, layout)
    pool.check_repeats(vouched=layout.aggregate is not None)
    complete = _complete_problems(pool, drop=layout.drop_incomplete)
    dropped = tuple(pool.problems[i] for i in np.flatnonzero(~complete))
    notes = [note for part in parts for note in part.sheet.notes]
    if dropped:
        notes.append(f"Dropped {counted(len(dropped), 'problem')} with missing results: {listed(dropped)}.")
    first = parts[0]
    measure = first.sheet.header[first.roles.values[0]] if first.roles.headers_are == "measure" else None
    if first.roles.headers_are == "algorithm" and all(re.fullmatch(r"[Ff]_?\d+", a) for a in pool.algorithms):
        notes.append(
            f"{listed(pool.algorithms, 3)} were read as algorithms. If they are problems, give --transpose."
        )
    files = tool.files if tool else tuple(Path(part.sheet.name).resolve() for part in parts)
    return Loaded(_results(pool, complete, layout), by, measure, dropped, tuple(notes), files, tool)


def _records(sheets: list[Sheet], layout: Layout) -> tuple[list[Records], str | None]:
    names = short_names(sheets)
    parts = [
        to_records(sheet, assign_roles(sheet, layout, one_of_several=len(sheets) > 1), layout, name)
        for sheet, name in zip(sheets, names, strict=True)
    ]
    # One column under the same header in every file is a measure, and the files are the algorithms.
    headers = {tuple(part.sheet.header[j] for j in part.roles.values) for part in parts}
    if len(parts) > 1 and len(headers) == 1 and len(headers.pop()) == 1:
        for part, name in zip(parts, names, strict=True):
            if part.roles.headers_are == "algorithm":
                part.algorithm = part.constant(name)
    measures = {
        part.sheet.header[part.roles.values[0]].casefold()
        for part in parts
        if part.roles.headers_are == "measure"
    }
    if len(measures) > 1:
        parts[0].sheet.notes.append(
            f"The files' columns {listed(sorted(measures))} were taken for one measure."
        )
    if layout.by is None:
        return parts, None
    keys = [_group_key(part, layout.by, name) for part, name in zip(parts, names, strict=True)]
    return parts, keys[0]


def _group_key(part: Records, by: str, file_name: str) -> str:
    """The key that `by` names. A file's name stands in for a column "file" and, as in x_d10.csv, "dim"."""
    for key, column in part.roles.problem.items():
        if same_column(by, part.sheet.header[column]):
            return key
    dim = re.search(
        r"(?<![a-z])(?:d(?:im)?[_=-]?(\d+)|(?<!\d)(\d+)[_-]?d(?![a-z]))", file_name, re.IGNORECASE
    )
    if role(by) == "dim" and dim:
        part.problem["dim"] = part.constant(dim[1] or dim[2])
        return "dim"
    if by.casefold() == "file":
        part.problem["file"] = part.constant(file_name)
        return "file"
    columns = [name for j, name in enumerate(part.sheet.header) if name and j not in part.roles.values]
    raise InputError(
        f'{part.sheet.name} has no column "{by}" that groups problems.{suggestion(by, set(columns) - {by})} '
        "Add one, or give one file per group and --by file."
    )


def _check_algorithms(pool: Pool, layout: Layout) -> None:
    known = [*pool.algorithms, *(name for part in pool.parts for name in part.sheet.header if name)]
    for name in (*layout.algorithms, *layout.exclude):
        if name not in (pool.algorithms if name in layout.algorithms else known):
            present = dict.fromkeys(name for part in pool.parts for name in _candidates(part))
            if name in layout.algorithms or name not in present:
                raise unknown("algorithm", name, present)
    if len(pool.algorithms) < 2:
        found = f'only "{pool.algorithms[0]}"' if pool.algorithms else "none"
        raise InputError(
            f"{pool.name}: a comparison needs two algorithms or more, and there is {found}. "
            "Give one column or one file per algorithm, or name their column with --algorithm-column."
        )


def _candidates(part: Records) -> list[str]:
    if part.roles.headers_are == "algorithm":
        return [part.sheet.header[j] for j in sorted(part.roles.values + part.roles.unused)]
    return part.algorithm.tolist()


def _complete_problems(pool: Pool, *, drop: bool) -> NDArray[np.bool_]:
    empty = np.flatnonzero(np.isnan(pool.values))
    absent = np.argwhere(pool.counts == 0)
    complete = np.asarray(pool.counts.all(axis=1))
    complete[pool.problem[empty]] = False
    if complete.all() or (drop and complete.any()):
        return complete
    for names in (pool.algorithms, pool.problems) if absent.size else ():
        spelt: dict[str, str] = {}
        for name in names:
            if (other := spelt.setdefault(name.casefold().rstrip(". "), name)) != name:
                raise InputError(f'{pool.name} has both "{other}" and "{name}", with gaps. Spell them alike.')
    shown = 5
    cells = [f"{pool.place(i)} ({pool.problems[pool.problem[i]]})" for i in empty[:shown]]
    cells += [f"{pool.name} has no row for {pool.describe(i, j)}" for i, j in absent[: shown - len(cells)]]
    total = empty.size + len(absent)
    remedy = ", or give --drop-incomplete to leave out these problems" if complete.any() else ""
    raise InputError(
        f"{counted(total, 'result')} missing: {'; '.join(cells)}{'; …' * (total > shown)}. Fill them in "
        f"(Inf for a failed run), or leave an algorithm out with --exclude{remedy}."
    )


def _results(pool: Pool, complete: NDArray[np.bool_], layout: Layout) -> Results:
    kept = complete[pool.problem]
    values, cells = pool.values[kept], pool.cell[kept]
    if layout.floor is not None:
        values = np.maximum(values, layout.floor)
    counts = pool.counts[complete]
    order = np.argsort(cells, kind="stable") if counts.max() == 1 else np.lexsort((values, cells))
    runs = values[order]
    starts = counts.cumsum().reshape(counts.shape) - counts
    aggregated = aggregate(runs, starts, counts, layout.aggregate or "mean")
    rows = np.flatnonzero(complete)
    for i, j in np.argwhere(np.isnan(aggregated))[:1].tolist():
        raise InputError(
            f"{pool.name}: the runs of {pool.describe(int(rows[i]), j)} hold both Inf and -Inf. Correct one."
        )
    keys = {key: labels[complete] for key, labels in pool.keys.items()}
    problems = tuple(pool.problems[i] for i in rows)
    return Results(tuple(pool.algorithms), problems, keys, aggregated, counts, starts, runs)
