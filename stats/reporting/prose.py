"""What was compared and what follows, in plain words."""

from collections.abc import Sequence

from ..analysis.block import Block
from ..analysis.findings import Analysis, RankPair, WilcoxonPair
from ..analysis.per_problem import mark_totals
from ..analysis.plan import TESTS
from ..formatting import counted, format_p, listed
from ..procedures.adjustments import CONTROL_METHODS

_MOST_NAMES = 8


def introduction(block: Block, dropped: Sequence[str]) -> str:
    results, plan = block.analysis.results, block.analysis.plan
    n, k = results.values.shape
    sentences = [f"{k} algorithms on {counted(n, 'problem')}; {plan.direction}."]
    if plan.floor is not None:
        sentences.append(f"Values below {plan.floor:g} count as {plan.floor:g}.")
    if results.has_runs:
        fewest, most = int(results.counts.min()), int(results.counts.max())
        runs = f"{fewest} to {most}" if fewest < most else most
        sentences.append(f"Each result is the {plan.aggregate} of {runs} runs.")
    if dropped:
        sentences.append(f"Left out for missing results: {listed(dropped, 20)}.")
    if k == 2:
        sentences.append("With two algorithms, the Wilcoxon signed-rank test and the sign test are used.")
    return " ".join(sentences)


def conclusion(block: Block) -> str:
    analysis, plan = block.analysis, block.analysis.plan
    n, k = analysis.results.values.shape
    opening = (
        f"With N = {n} problem{'s' * (n > 1)}, k = {k} algorithms and α = {plan.alpha:g} ({plan.direction}),"
    )
    sentences = _many(analysis) if analysis.omnibus else _two(analysis)
    if any(pair.better is None for pair in (*analysis.posthoc, *analysis.wilcoxon)):
        sentences.append("A difference that is not significant may still exist.")
    if any("problems" in warning for warning in block.warnings):
        sentences.append("There are too few problems for some of these tests to reject.")
    if block.shows_runs and k == 2:
        better, _, worse = mark_totals(block.runs, analysis.rivals[0])
        sentences.append(
            f"By the rank-sum test on the runs, {analysis.control} is significantly better on "
            f"{counted(better, 'problem')} and worse on {worse}."
        )
    return " ".join([opening, *sentences])


def _two(analysis: Analysis) -> list[str]:
    [pair], [sign] = analysis.wilcoxon, analysis.sign_tests.values()
    finding = f"no significant difference between {pair.a} and {pair.b}"
    if pair.better is not None:
        finding = f"{pair.better} significantly better than {pair.b if pair.better == pair.a else pair.a}"
    return [
        f"the Wilcoxon test finds {finding} ({_p(pair.result.p)}).",
        f"{pair.a} wins on {counted(sign.wins, 'problem')}, ties on {sign.ties} and loses on {sign.losses} "
        f"(sign test, {_p(sign.p)}).",
    ]


def _many(analysis: Analysis) -> list[str]:
    best = min(analysis.test_ranks.values())
    leaders = [name for name, rank in analysis.test_ranks.items() if rank == best]
    lead = (
        f"{listed(leaders, _MOST_NAMES)} {'share' if leaders[1:] else 'has'} the best mean rank ({best:.2f})."
    )
    name = TESTS[analysis.plan.test]
    p = _p(analysis.omnibus[name].p)
    if analysis.omnibus[name].statistic == float("inf"):
        p = f"every problem gives the same order; Friedman's {_p(analysis.omnibus['Friedman'].p)}"
    if not analysis.may_claim:
        return [lead, f"The {name} test finds no significant difference ({p}), so none is claimed."]
    return [
        lead,
        f"The {name} test finds that the algorithms differ ({p}).",
        _claims(f"the {CONTROL_METHODS[analysis.plan.posthoc[0]]} post-hoc test", analysis.posthoc),
        _claims("the Wilcoxon test with Holm's adjustment", analysis.wilcoxon),
    ]


def _claims(test: str, pairs: Sequence[RankPair | WilcoxonPair]) -> str:
    control = pairs[0].a
    outcomes = {
        "is significantly better than": [pair.b for pair in pairs if pair.better == control],
        "is significantly worse than": [pair.b for pair in pairs if pair.better == pair.b],
        "shows no significant difference from": [pair.b for pair in pairs if pair.better is None],
    }
    clauses = [f"{verb} {listed(names, _MOST_NAMES)}" for verb, names in outcomes.items() if names]
    return f"By {test}, {control} {'; it '.join(clauses)}."


def _p(p: float) -> str:
    return f"p = {format_p(p)}".replace("= <", "< ")
