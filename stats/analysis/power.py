"""Warnings that a test could not have rejected, whatever the results."""

import math

import numpy as np

from ..formatting import counted, format_p, listed
from ..pairwise import WilcoxonResult, normal_p, rank_sum, signed_rank_p
from ..procedures import omnibus
from ..procedures.adjustments import CONTROL_METHODS, adjust
from .findings import Analysis

_ALWAYS_ENOUGH = 1000


def too_few_problems(analysis: Analysis) -> list[str]:
    n, k = analysis.results.values.shape
    alpha, warnings = analysis.plan.alpha, []

    def check(test: str, smallest: float) -> None:
        if smallest >= alpha:
            warnings.append(
                f"Too few problems for {test}: with N = {n} its smallest possible p is {format_p(smallest)}, "
                f"so it cannot reject at α = {alpha:g}."
            )

    unanimous = signed_rank_p(0, n)[0]
    if unanimous >= alpha:
        check("the Wilcoxon test", unanimous)
    else:
        check("the Wilcoxon test with Holm's adjustment", min(1.0, unanimous * (k - 1)))
    tied = [pair.b for pair in analysis.wilcoxon if unanimous < alpha <= _least_p(pair.result)]
    if tied:
        warnings.append(
            f"Too few problems on which {analysis.control} differs from {listed(tied, 8)}: the Wilcoxon test "
            f"cannot reject at α = {alpha:g}."
        )
    for rival, sign in analysis.sign_tests.items() if k == 2 else ():
        check(
            f"the sign test against {rival}", min(1.0, math.ldexp(2, -(sign.wins + sign.ties + sign.losses)))
        )
    if k > 2 and n < _ALWAYS_ENOUGH:
        method = analysis.plan.posthoc[0]
        check(f"the {CONTROL_METHODS[method]} post-hoc test", _least_posthoc_p(analysis, method))
        # The χ² and F curves are approximations, which can promise more than so few rankings hold.
        check("an exact test of the ranks", math.exp((1 - n) * math.lgamma(k + 1)))
    return warnings


def too_few_runs(analysis: Analysis) -> list[str]:
    counts, alpha = analysis.results.counts, analysis.plan.alpha
    control = analysis.column(analysis.control)
    sizes = {(int(row[control]), int(size)) for row in counts for size in np.delete(row, control)}
    smallest, a, b = max((rank_sum(np.arange(a), a + np.arange(b)).p, a, b) for a, b in sizes)
    if smallest < alpha:
        return []
    return [
        f"Too few runs for the rank-sum test: with {counted(a, 'run')} against {b} its smallest possible p "
        f"without ties is {format_p(smallest)}, so it cannot reject at α = {alpha:g}."
    ]


def _least_p(result: WilcoxonResult) -> float:
    """The p-value if every difference that is not zero had the same sign."""
    zeros = result.zeros - result.zeros % 2
    return signed_rank_p(zeros * (zeros + 1) / 4, result.n)[0]


def _least_posthoc_p(analysis: Analysis, method: str) -> float:
    """The least adjusted p if all problems gave the same order, with the other rivals tied or not."""
    n, k = analysis.results.values.shape
    rank_test = {
        "friedman": omnibus.friedman,
        "aligned-friedman": omnibus.aligned_friedman,
        "quade": omnibus.quade,
    }
    least = 1.0
    for order in (np.arange(k), np.arange(k) > 0):
        ranking = rank_test[analysis.plan.test](np.tile(order.astype(float), (n, 1)))
        p = [normal_p(gap / ranking.standard_error) for gap in ranking.means[1:] - ranking.means[0]]
        least = min(least, float(adjust(p, method, analysis.plan.alpha).min()))
    return least
