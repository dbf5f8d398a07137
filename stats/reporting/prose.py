"""What was compared and what follows, in plain words."""

from collections.abc import Sequence
from dataclasses import replace

from ..analysis.block import Block
from ..analysis.findings import Analysis, RankPair, WilcoxonPair
from ..analysis.per_problem import mark_totals
from ..analysis.plan import TESTS
from ..formatting import counted, format_p, format_ranks, listed
from ..procedures.adjustments import POSTHOC_METHODS
from ..signed_rank_conventions import is_one_sided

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
    if block.runs_decide:
        return " ".join([opening, *_one_problem(block)])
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
    if block.run_rankings:
        differing = sum(ranking.test.p < plan.alpha for ranking in block.run_rankings)
        sentences.append(f"By the Kruskal-Wallis test, the runs differ on {counted(differing, 'problem')}.")
    return " ".join([opening, *sentences])


def _one_problem(block: Block) -> list[str]:
    [ranking], plan = block.run_rankings, block.analysis.plan
    lead, p = _lead(ranking.ranks, "mean rank of the runs"), _p(ranking.test.p)
    sentences = [lead, f"The Kruskal-Wallis test finds no significant difference ({p}), so none is claimed."]
    subject = next(iter(ranking.ranks)) if plan.control is None else block.analysis.control
    own = [
        pair if pair.a == subject else replace(pair, a=pair.b, b=pair.a)
        for pair in ranking.pairs
        if subject in (pair.a, pair.b)
    ]
    if ranking.test.p < plan.alpha:
        method = POSTHOC_METHODS[next(iter(own[0].adjusted))]
        sentences[1:] = [
            f"The Kruskal-Wallis test finds that the algorithms differ ({p}).",
            _claims(f"Dunn's test with the {method} adjustment", own),
        ]
    if any(pair.better is None for pair in own):
        sentences.append("A difference that is not significant may still exist.")
    return [*sentences, "This holds for this problem only."]


def _two(analysis: Analysis) -> list[str]:
    [pair], [sign] = analysis.wilcoxon, analysis.sign_tests.values()
    finding = f"no significant difference between {pair.a} and {pair.b}"
    if pair.better is not None:
        finding = f"{pair.better} significantly better than {pair.b if pair.better == pair.a else pair.a}"
    return [
        f"{_wilcoxon(analysis)} finds {finding} ({_p(pair.result.p)}).",
        f"{pair.a} wins on {counted(sign.wins, 'problem')}, ties on {sign.ties} and loses on {sign.losses} "
        f"(sign test, {_p(sign.p)}).",
    ]


def _lead(ranks: dict[str, float], kind: str = "mean rank") -> str:
    best = min(ranks.values())
    leaders = [name for name, rank in ranks.items() if rank == best]
    verb = "share" if leaders[1:] else "has"
    return f"{listed(leaders, _MOST_NAMES)} {verb} the best {kind} ({format_ranks([best])[0]})."


def _wilcoxon(analysis: Analysis) -> str:
    return f"the {'one-sided ' * is_one_sided(analysis.plan.wilcoxon)}Wilcoxon test"


def _many(analysis: Analysis) -> list[str]:
    lead = _lead(analysis.test_ranks)
    name = TESTS[analysis.plan.test]
    p = _p(analysis.omnibus[name].p)
    if analysis.omnibus[name].statistic == float("inf"):
        p = f"every problem gives the same order; Friedman's {_p(analysis.omnibus['Friedman'].p)}"
    if not analysis.may_claim:
        return [lead, f"The {name} test finds no significant difference ({p}), so none is claimed."]
    return [
        lead,
        f"The {name} test finds that the algorithms differ ({p}).",
        _claims(f"the {POSTHOC_METHODS[analysis.plan.posthoc[0]]} post-hoc test", analysis.posthoc),
        _claims(f"{_wilcoxon(analysis)} with Holm's adjustment", analysis.wilcoxon),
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
