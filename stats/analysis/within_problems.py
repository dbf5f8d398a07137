"""Kruskal-Wallis and Dunn's test, on the runs of one problem at a time."""

from itertools import combinations

from ..._errors import InputError
from ..procedures.adjustments import CONTROL_METHODS, adjust
from ..procedures.omnibus import kruskal_wallis, pooled_ranks
from ..procedures.posthoc import dunn
from .findings import Analysis, RankPair, RunRanking

_MOST_PAIRS_FOR_ROM = 1000  # beyond, its binomial coefficients do not fit a float


def rank_runs(analysis: Analysis, problem: int) -> RunRanking:
    """Dunn's test is of all pairs, adjusted by `plan.posthoc`. It counts only if Kruskal-Wallis rejects."""
    results, plan = analysis.results, analysis.plan
    sign = -1.0 if plan.maximize else 1.0
    runs = {name: sign * results.runs(problem, j) for j, name in enumerate(results.algorithms)}
    means = [float(own.mean()) for own in pooled_ranks(list(runs.values()))[0]]
    ranks = {name: mean for mean, name in sorted(zip(means, runs, strict=True))}
    names, samples = list(ranks), [runs[name] for name in ranks]
    test, found = kruskal_wallis(samples), dunn(samples)
    pairs = list(combinations(range(len(names)), 2))
    methods = [method for method in plan.posthoc if method in CONTROL_METHODS] or ["holm"]
    if "rom" in methods and len(pairs) > _MOST_PAIRS_FOR_ROM:
        raise InputError(
            f"Rom's adjustment is limited to {_MOST_PAIRS_FOR_ROM} pairs, and Dunn's test has {len(pairs)}. "
            "Use --posthoc hochberg."
        )
    adjusted = {method: adjust([found.p[pair] for pair in pairs], method, plan.alpha) for method in methods}
    rows = []
    for row, (i, j) in enumerate(pairs):
        values = {method: float(column[row]) for method, column in adjusted.items()}
        better = names[i] if max(test.p, values[methods[0]]) < plan.alpha else None
        z, p = float(found.statistic[i, j]), float(found.p[i, j])
        rows.append(RankPair(names[i], names[j], z, p, values, better))
    sizes = {name: runs[name].size for name in names}
    return RunRanking(results.problems[problem], ranks, sizes, test, tuple(rows))
