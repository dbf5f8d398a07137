"""Tables of mean errors, with ours beside the printed ones."""

import math
from collections.abc import Sequence

import pandas as pd

from ....stats.formatting import counted
from ....stats.tables import Cell, Table, number
from ....suites import get_suite
from ...report.page import Block, Folded
from ..kit.error_judges import mean_ranks
from ..kit.evidence import Runs, Tables

_MARKS = "*†‡§¶"


def error_table(
    tables: Tables, runs: Runs, name: str, source: str, suite: str, dim: int, labels: Sequence[str]
) -> list[Block]:
    """Nothing if neither side has any of these columns. It is folded if we made none of its runs."""
    sides = {side.name: side.errors(suite, dim).filter(items=labels) for side in (tables, runs)}
    sides = {side: errors for side, errors in sides.items() if len(errors.columns)}
    if not sides:
        return []
    columns = [(label, side) for label in labels for side, errors in sides.items() if label in errors]
    marks: dict[str, str] = {}

    def cell(function: int, label: str, side: str) -> Cell:
        errors = sides[side]
        if function not in errors.index:
            return Cell("", "")
        value, spec = float(errors.at[function, label]), f".{tables.printed.digits - 1}e"
        shown = number(value, spec, bold=len(errors.columns) > 1 and value == errors.loc[function].min())
        reason = tables.printed.reason(suite, dim, function, label) if side == tables.name else None
        if reason := "unreadable in our copy of the paper." if math.isnan(value) else reason:
            mark = marks.setdefault(reason, _MARKS[len(marks)])
            return Cell(shown.text + mark, shown.value)
        return shown

    functions = sorted({function for errors in sides.values() for function in errors.index})
    rows = [[f"F{function}", *(cell(function, *column) for column in columns)] for function in functions]
    ranks = {side: mean_ranks(errors.dropna()) for side, errors in sides.items()}
    ranked = (number(ranks[side][label], ".2f") if len(ranks[side]) > 1 else "" for label, side in columns)
    rows.append(["Mean rank", *ranked])
    own = runs.select(suite=suite, dim=dim) if runs.name in sides else []
    notes = ["Bold marks the best of a row, on each side. Each side is ranked by itself, over all its cells."]
    notes += [f"{mark} Not a target, and left out of verdicts: {reason}" for reason, mark in marks.items()]
    if own:
        most = max(each.trials.max_evals for each in own)
        notes.append(f"Ours: {counted(own[0].batch.runs, 'run')} of at most {most:,} evaluations.")
    caption = f"{source}: mean errors on {get_suite(suite).title} in D = {dim}."
    table = Table(
        name, caption, ["F", *(f"{label} {side}" for label, side in columns)], rows, " ".join(notes)
    )
    return [Folded(caption, [table])] if runs.outcomes and not own else [table]


def long_form(errors: dict[int, pd.DataFrame]) -> pd.DataFrame:
    """Tables by dimension as `compare` reads them, without the rows that have a gap."""
    tables = [
        table.dropna().rename_axis("function").reset_index().assign(dim=dim) for dim, table in errors.items()
    ]
    return pd.concat(tables).melt(["function", "dim"], var_name="algorithm", value_name="error")
