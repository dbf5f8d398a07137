"""Numbered columns, such as run1 to run30 or Iter1 to Iter500, and rows that follow a run as it goes on."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .advice import Advice, Doubt
from .layout import Layout
from .measures import choosing
from .sheet import Sheet, combined
from .vocabulary import is_progress, names_problems, role, squeeze

_NUMBERED = re.compile(r"(\D*?)(\d+(?:\.\d+)?(?:[eE]\+?\d+)?)(\D*)")


def numbered_columns(sheet: Sheet, columns: Sequence[int]) -> tuple[str, list[int]]:
    """The word that most numbered headers share, and their columns by rising number."""
    groups: dict[str, list[tuple[float, int]]] = defaultdict(list)
    for j in columns:
        if found := _NUMBERED.fullmatch(sheet.header[j]):
            groups[squeeze(found[1] + found[3])].append((float(found[2]), j))
    word = max(groups, key=lambda word: len(groups[word]), default="")
    series = [j for _, j in sorted(groups[word])]
    return (
        (word, series)
        if len(series) > 1 and not names_problems([sheet.header[j] for j in series])
        else ("", [])
    )


def read_series(
    sheet: Sheet, word: str, series: list[int], layout: Layout
) -> tuple[list[int], Literal["run", "measure"]]:
    """Numbered columns beside an algorithm and a problem are runs, or stages of which the last counts."""
    span = f"the columns {sheet.title(series[0])} to {sheet.title(series[-1])}"
    values = np.column_stack([sheet.numbers(j, sheet.some_rows()) for j in series])
    with np.errstate(invalid="ignore"):
        steps = np.diff(-values if layout.maximize else values, axis=1)
    improves = not (steps > 0).any() and (steps < 0).sum() > 3
    numbers = [float(found[2]) for j in series if (found := _NUMBERED.fullmatch(sheet.header[j]))]
    counts_up = numbers[0] <= 1 and bool((np.diff(numbers) == 1).all())
    corner_says_runs = role(sheet.header[0]) == "run"
    if is_progress(word) and (improves or not (steps < 0).any() or not counts_up):
        sheet.notes.append(
            f"{sheet.name}: {span} are stages of a run, and the last was read. --value-column takes another."
        )
        return series[-1:], "measure"
    is_plain = counts_up and not is_progress(word) and not improves and (not word or (steps < 0).any())
    if role(word) == "run" or corner_says_runs or layout.aggregate or is_plain:
        sheet.notes.append(f"{sheet.name}: {span} were taken for runs.")
        return series, "run"
    raise Doubt(
        f"{sheet.name}: {span} may be the stages of a run, or runs.",
        [
            choosing(sheet.header[series[-1]], layout, "they are stages"),
            Advice("they are runs", aggregate="mean"),
        ],
    )


def last_stage(
    sheet: Sheet, stage: int, cell: Sequence[int], value: int, layout: Layout
) -> NDArray[np.bool_] | None:
    """The last row of each run, if the column `stage` follows runs whose results only ever improve."""
    runs = combined((sheet.labels(j) for j in cell), sheet.rows.size)
    if runs.max() + 1 == sheet.rows.size:
        return None
    stages, values = sheet.numbers(stage), sheet.numbers(value)
    if np.isnan(stages).any() or pd.Index(combined([runs, stages], runs.size)).has_duplicates:
        return None
    order = np.lexsort((stages, runs))
    same_run = np.diff(runs[order]) == 0
    with np.errstate(invalid="ignore"):
        steps = np.diff(-values[order] if layout.maximize else values[order])[same_run]
    if (steps > 0).any() or (steps < 0).sum() < 6:
        return None
    last = np.zeros(runs.size, dtype=bool)
    last[order[np.append(~same_run, True)]] = True
    return last
