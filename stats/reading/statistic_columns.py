"""Tables with several columns for each algorithm, such as its mean, deviation and rank."""

from itertools import pairwise

import numpy as np

from ..._errors import InputError
from .advice import Advice, Doubt
from .crossing import Crossing, are_dimensions, crossings, may_be_measures, settle
from .headers import StackedName
from .layout import Layout
from .measures import are_measures, choices, choosing, is_auxiliary, quoted, statistic
from .sheet import Sheet
from .vocabulary import is_run_header, role

_LABELS = ("problem", "instance", "algorithm", "dim", "run", "suite", "label")


def choose_columns(sheet: Sheet, layout: Layout) -> Layout:
    """Keep one column of each algorithm, under the algorithm's name. Returns what is left of the layout."""
    given = {*layout.algorithms, *layout.keep, layout.value_column}
    taken = {*layout.exclude, *layout.problem_columns, *layout.algorithm_columns, *layout.run_columns}
    while True:  # a second time for names such as DE_IGD_mean
        columns = [
            j for j, name in enumerate(sheet.header) if name not in taken and role(name) not in _LABELS
        ]
        names = [sheet.header[j] for j in columns]
        found = [
            each
            for each in crossings(names)
            if not given & {names[i] for i in each.parts if each.parts[i][1]}
        ]
        settled = settle(found, layout)
        for crossing in () if settled else found:
            if all(map(is_run_header, crossing.levels)):
                _stack_runs(sheet, columns, crossing)
                return layout
        if settled is None:
            if not layout.insist and not (layout.algorithms and set(layout.algorithms) <= set(names)):
                _stop_if_doubtful(sheet, columns, found, layout)
            return layout
        crossing, level, rest = settled
        _keep_level(sheet, columns, crossing, level, layout)
        layout = rest


def _keep_level(sheet: Sheet, columns: list[int], crossing: Crossing, level: str, layout: Layout) -> None:
    chosen = {columns[i]: subject for i, (subject, own) in crossing.parts.items() if own == level}
    others = [columns[i] for i in crossing.parts if columns[i] not in chosen]
    lacking = [
        subject
        for subject, own in crossing.parts.values()
        if subject not in {*chosen.values(), *layout.exclude}
        and (not is_auxiliary(own) or statistic(own) == "spread")
    ]
    if lacking and not layout.algorithms:
        lacking = list(dict.fromkeys(lacking))
        raise Doubt(
            f'{sheet.name}: there is no column "{level}" for {quoted(lacking)}.',
            [Advice("it need not be compared", exclude=tuple(lacking))],
            "Otherwise add one.",
        )
    aside = [own for own in crossing.levels if own != level]
    read = f'the columns "{level}"' if level else "the columns that are named by the algorithm alone"
    sheet.notes.append(
        f"{sheet.name}: read {read}, and set aside {quoted(aside)}. --value-column takes another."
    )
    sheet.measure += [level] * bool(level)
    sheet.former_names |= dict.fromkeys([*crossing.subjects, *(sheet.header[j] for j in others)], "")
    for j, subject in chosen.items():
        sheet.former_names[sheet.header[j]] = sheet.header[j] = subject
    sheet.drop_columns(others)


def _stack_runs(sheet: Sheet, columns: list[int], crossing: Crossing) -> None:
    """The columns DE_run1 and DE_run2 become one column DE, with a row for each run."""
    position = {part: columns[i] for i, part in crossing.parts.items()}
    runs, height = crossing.levels, sheet.rows.size
    if len(position) < len(crossing.subjects) * len(runs):
        raise InputError(
            f"{sheet.name}: the algorithms have different numbers of columns for runs. "
            "Give a file for each algorithm, or a row for each run."
        )
    stacked = [
        np.concatenate([sheet.columns[position[name, run]] for run in runs]) for name in crossing.subjects
    ]
    if any(column.dtype == object for column in stacked):
        stacked = [column.astype(str).astype(object) for column in stacked]
    sheet.drop_columns(list(position.values()))
    labels = [np.tile(column, len(runs)) for column in sheet.columns]
    sheet.columns = [*labels, np.array(runs, dtype=object).repeat(height), *stacked]
    sheet.header = [*sheet.header, "run", *crossing.subjects]
    sheet.rows = np.tile(sheet.rows, len(runs))
    sheet.notes.append(f"{sheet.name}: the columns {quoted(runs, 3)} of each algorithm were taken for runs.")


def _stop_if_doubtful(sheet: Sheet, columns: list[int], found: list[Crossing], layout: Layout) -> None:
    if not found:
        return
    values = np.column_stack([sheet.numbers(j, sheet.some_rows()) for j in columns])
    numeric = np.isfinite(values).any(axis=0).sum()
    doubtful = [
        crossing
        for crossing in found
        if all(isinstance(sheet.header[columns[i]], StackedName) for i in crossing.parts)
        or (3 * _crossed(crossing) >= 2 * numeric - 3 and may_be_measures(crossing, values))
    ]
    if not doubtful:
        return
    place = f"{sheet.name}: the columns {quoted([sheet.header[columns[i]] for i in doubtful[0].parts], 6)}"
    for crossing in doubtful:
        if "" not in crossing.levels and (are_dimensions(crossing.levels) or are_measures(crossing.levels)):
            raise Doubt(
                f"{place} hold {quoted(crossing.levels)} for each algorithm.",
                choices(crossing.levels, layout, "that is the one to compare"),
            )
    doubtful += [
        each for each in found if each not in doubtful and each.parts.keys() == doubtful[0].parts.keys()
    ]
    # A known word tells which part is the statistic; else the columns of one algorithm mostly stand together.
    doubtful.sort(key=lambda each: (not any(map(statistic, each.levels)), _changes_of_subject(each)))
    first = doubtful[0]
    readings = choices(first.levels, layout, "that holds the results") if "" not in first.levels else []
    if "" in first.levels:
        extra = tuple(sheet.header[columns[i]] for i, (_, level) in first.parts.items() if level)
        readings = [Advice("the other columns hold the results", exclude=extra)]
        readings += [choosing(level, layout, "that holds the results") for level in first.levels if level]
    for crossing in doubtful[1:]:
        if "" not in first.levels and len(crossing.levels) <= len(first.levels):
            readings += choices(crossing.levels, layout, "that is a statistic, and not an algorithm")
    raise Doubt(
        f"{place} may be algorithms, or hold {quoted([level for level in first.levels if level])} "
        "for each algorithm.",
        [*readings[:7], Advice("each column is an algorithm", insist=True)],
    )


def _changes_of_subject(crossing: Crossing) -> int:
    return sum(a != b for (a, _), (b, _) in pairwise(crossing.parts.values()))


def _crossed(crossing: Crossing) -> int:
    """How many of the names share their subject with another."""
    subjects = [subject for subject, _ in crossing.parts.values()]
    return sum(subjects.count(subject) > 1 for subject in subjects)
