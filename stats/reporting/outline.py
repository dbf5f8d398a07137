"""Which tables a block shows, and in what order."""

from ..analysis.block import Block
from ..tables import Table
from . import rank_tables, run_rank_tables, run_tables

_ACROSS_PROBLEMS = ("ranks", "omnibus", "posthoc", "wilcoxon")


def tables(block: Block, *, complete: bool = False) -> list[Table]:
    """Those asked for. `complete` adds the results themselves, and the numbers behind the figures."""
    analysis = block.analysis
    shown = [run_tables.results(block)] if complete else []
    shown.append(rank_tables.mean_ranks(block))
    if analysis.omnibus:
        shown += [rank_tables.omnibus(block), rank_tables.posthoc(block)]
    shown.append(rank_tables.wilcoxon(block))
    if analysis.sign_tests:
        shown.append(rank_tables.sign_tests(block))
    if block.shows_pairs or (complete and analysis.omnibus):
        shown.append(rank_tables.all_pairs(block))
    if analysis.contrasts is not None:
        shown.append(rank_tables.contrasts(block, analysis.contrasts.tolist()))
    if analysis.bayesian:
        shown.append(rank_tables.bayesian(block))
    shown += run_rank_tables.tables(block)
    if block.shows_runs or (complete and analysis.results.has_runs):
        shown += [run_tables.runs(block), run_tables.effect_sizes(block)]
    return shown


def printed(block: Block) -> list[Table]:
    """Those asked for, less the tests across problems where there is only one."""
    return [t for t in tables(block) if block.shows_across_problems or t.name not in _ACROSS_PROBLEMS]
