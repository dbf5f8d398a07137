"""Figures for one journal column that need no colour. Each function takes and returns Matplotlib axes."""

from .boxes import plot_runs
from .critical_difference import plot_critical_difference
from .heat_map import plot_pairwise
from .ranks import plot_rank_by_group, plot_ranks

__all__ = ["plot_critical_difference", "plot_pairwise", "plot_rank_by_group", "plot_ranks", "plot_runs"]
