"""Rows whose label, such as "Average" or "+/-/=", says that they summarise the others."""

import re

import numpy as np
import pandas as pd

from ..formatting import listed
from .layout import Layout
from .measures import statistic
from .numerals import is_number
from .roles import Roles
from .sheet import Sheet
from .summaries import is_numbered
from .vocabulary import is_average_row, is_closing_row, may_name_a_problem

_MOST_AT_AN_END = 500
_TALLY = re.compile(r"\s*\(?\d+(\s*[/|\\]\s*\d+){2}\)?\s*|\s*\d+-\d{1,3}-\d{1,3}\s*")


def drop_named_summaries(sheet: Sheet, roles: Roles, layout: Layout) -> None:
    """Remove rows such as "Average" by their label alone, since their cells may be no numbers."""
    naming = roles.algorithm if roles.headers_are == "problem" else list(roles.problem.values())
    summary = np.zeros(sheet.rows.size, dtype=bool)
    closing, vague = summary.copy(), summary.copy()
    titles = np.full(sheet.rows.size, "", dtype=object)
    for j in {*naming, *roles.run.values(), *(j for j in roles.unused if j == 0)}:
        if sheet.columns[j].dtype != object:
            continue
        codes, distinct = pd.factorize(sheet.labels(j))
        names: list[str] = distinct.tolist()
        # Most labels are like F1, and need no closer look.
        words = [i for i, name in enumerate(names) if not name[-1:].isdigit() or " " in name]
        words = [i for i in words if names[i] not in (*layout.keep, *layout.algorithms)]
        anywhere = [
            i for i in words if is_average_row(names[i]) or (j in roles.run.values() and statistic(names[i]))
        ]
        outer = {*codes[:_MOST_AT_AN_END].tolist(), *codes[-_MOST_AT_AN_END:].tolist()}
        at_an_end = [i for i in words if i in outer and is_closing_row(names[i])] + anywhere
        if not at_an_end:
            continue
        summary |= np.isin(codes, anywhere)
        here = np.isin(codes, at_an_end)
        titles[here] = distinct[codes[here]]
        closing |= here
        if not is_numbered(names):
            vague |= np.isin(codes, [i for i in at_an_end if may_name_a_problem(names[i])])
    if roles.headers_are == "measure" and roles.algorithm and naming:  # "Total" in place of an algorithm
        for row in np.flatnonzero(sheet.labels(naming[0]) == ""):
            titles[row] = str(sheet.columns[roles.algorithm[0]][row])
            closing[row] = is_closing_row(titles[row])
    for row in {*range(sheet.rows.size)[:4], *range(sheet.rows.size)[-8:]}:
        cells = [str(sheet.columns[j][row]) for j in roles.values[:20]]
        vague[row] &= all(map(is_number, cells))
        if not any(map(is_number, cells)) and any(map(_TALLY.fullmatch, cells)):  # wins, ties and losses
            closing[row] = summary[row] = True
            titles[row] = sheet.columns[naming[0] if naming else 0][row]
    ends = np.logical_and.accumulate(closing[::-1])[::-1] | np.logical_and.accumulate(closing)
    summary |= ends & ~vague
    if summary.any() and not summary.all():
        rows = [
            f'row {row} ("{title}")' for row, title in zip(sheet.rows[summary], titles[summary], strict=True)
        ]
        sheet.notes.append(f"{sheet.name}: set aside as a summary of other rows: {listed(rows, 10)}.")
        sheet.keep(~sheet.in_lines_of(summary))
