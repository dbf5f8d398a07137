"""The tables with one row for each problem."""

import math

from ..analysis.block import Block
from ..analysis.findings import RunCell
from ..analysis.per_problem import MARKS, effect_size, mark_totals
from ..formatting import format_exact, format_results, format_spread
from ..tables import Cell, Table, number, p_value


def results(block: Block) -> Table:
    """The values that the tests across problems were given."""
    analysis = block.analysis
    values = analysis.results.values[:, [analysis.column(name) for name in analysis.algorithms]].tolist()
    best = max if analysis.plan.maximize else min
    texts = format_results(values, as_given=not analysis.results.has_runs)
    rows = []
    for problem, row, shown in zip(analysis.results.problems, values, texts, strict=True):
        winning = best(row)
        cells = (Cell(text, value, value == winning) for text, value in zip(shown, row, strict=True))
        rows.append([problem, *cells])
    what = f"The {analysis.plan.aggregate} of the runs" if analysis.results.has_runs else "The results"
    caption = f"{what} on each problem {block.setting}."
    return Table("results", caption, ["Problem", *analysis.algorithms], rows, "Bold marks the best.")


def runs(block: Block) -> Table:
    analysis = block.analysis
    rows: list[list[Cell | str]] = []
    for problem, row in zip(analysis.results.problems, block.runs, strict=True):
        [means] = format_results([[cell.mean for cell in row.values()]], as_given=False)
        rows.append([problem, *map(_summary, row.values(), means)])
    totals = ["/".join(map(str, mark_totals(block.runs, rival))) for rival in analysis.rivals]
    # Spaces keep a spreadsheet from reading 3/2/20 as a date.
    rows.append([f"Total {'/'.join(MARKS)}", "", *(Cell(text, text.replace("/", " | ")) for text in totals)])
    return Table(
        "runs",
        f"Mean ± standard deviation of the runs {block.setting}.",
        ["Problem", analysis.control, *analysis.rivals],
        rows,
        f"Bold marks the best mean. By the rank-sum test at α = {analysis.plan.alpha:g}, "
        f"with p not adjusted, {analysis.control} is better (+), worse (−) "
        "or not significantly different (=).",
    )


def effect_sizes(block: Block) -> Table:
    analysis = block.analysis
    rows = [
        [
            problem,
            rival,
            number(test.u),
            p_value(test.p),
            number(test.a12, ".3f"),
            effect_size(test.a12),
            cell.mark,
        ]
        for problem, row in zip(analysis.results.problems, block.runs, strict=True)
        for rival, cell in row.items()
        if (test := cell.test)
    ]
    return Table(
        "rank-sum",
        f"Rank-sum test and A12 of {analysis.control} against each rival {block.setting}.",
        ["Problem", "Algorithm", "U", "p", "A12", "Effect", "Mark"],
        rows,
        f"A12 is the chance that a run of {analysis.control} beats a run of the rival; "
        "U counts the pairs of runs that it loses. p is not adjusted.",
    )


def _summary(cell: RunCell, mean: str) -> Cell:
    shown, exact = mean, format_exact(cell.mean)
    if not math.isnan(cell.sd):
        shown += f" ± {format_spread(cell.sd, mean)}"
        exact += f" ± {format_exact(cell.sd)}"
    return Cell(f"{shown} {cell.mark}".strip(), f"{exact} {cell.mark}".strip(), cell.best)
