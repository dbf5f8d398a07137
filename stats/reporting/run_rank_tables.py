"""The tables of Kruskal-Wallis and Dunn's test. With several problems, a first column names the problem."""

from ..analysis.block import Block
from ..procedures.adjustments import CONTROL_METHODS
from ..tables import Cell, Table, number, p_value
from .rank_tables import verdict

_Row = list[Cell | str]


def tables(block: Block) -> list[Table]:
    return [_mean_ranks(block), _kruskal_wallis(block), _dunn(block)] if block.run_rankings else []


def _mean_ranks(block: Block) -> Table:
    rows: list[_Row] = [
        [ranking.problem, name, number(ranking.runs[name]), number(rank, ".3f")]
        for ranking in block.run_rankings
        for name, rank in ranking.ranks.items()
    ]
    caption = "Mean ranks of the runs, 1 being the best run"
    return _table(block, "run-ranks", caption, ["Algorithm", "Runs", "Mean rank"], rows)


def _kruskal_wallis(block: Block) -> Table:
    alpha = block.analysis.plan.alpha
    rows: list[_Row] = [
        [
            ranking.problem,
            number(ranking.test.statistic, ".3f"),
            f"χ²({ranking.test.df[0]})",
            p_value(ranking.test.p),
            "significant" if ranking.test.p < alpha else "not significant",
        ]
        for ranking in block.run_rankings
    ]
    caption = f"Kruskal-Wallis test of whether any algorithms' runs differ, at α = {alpha:g}"
    note = "With correction for ties. The runs are taken as independent."
    note += " Nothing is adjusted across problems." * (len(rows) > 1)
    return _table(block, "kruskal-wallis", caption, ["H", "Distribution", "p", "Verdict"], rows, note)


def _dunn(block: Block) -> Table:
    alpha = block.analysis.plan.alpha
    rows: list[_Row] = [
        [
            ranking.problem,
            pair.a,
            pair.b,
            number(pair.z, ".3f"),
            *map(p_value, [pair.p, *pair.adjusted.values()]),
            verdict(block.analysis, pair, "A", "B better"),
        ]
        for ranking in block.run_rankings
        for pair in sorted(ranking.pairs, key=lambda pair: -pair.z)
    ]
    adjusted = [f"{CONTROL_METHODS[method]} p" for method in block.run_rankings[0].pairs[0].adjusted]
    caption = f"Dunn's test of all pairs on the ranks of the runs, at α = {alpha:g}"
    is_gated = any(row[-1] == "not claimed" for row in rows)
    note = "No difference is claimed where Kruskal-Wallis does not reject." * is_gated
    return _table(block, "dunn", caption, ["A", "B", "z", "p", *adjusted, "Verdict"], rows, note)


def _table(
    block: Block, name: str, caption: str, columns: list[str], rows: list[_Row], note: str = ""
) -> Table:
    """Each of the `rows` starts with its problem."""
    caption = f"{caption} {block.setting}."
    if len(block.run_rankings) == 1:
        return Table(name, caption, columns, [row[1:] for row in rows], note)
    return Table(name, caption, ["Problem", *columns], rows, note)
