"""Figures that need no colour. Each function takes and returns Matplotlib axes, and takes these keywords.

- `width`: in inches, or text such as "8.5cm". By default 3.5, a journal's column. Not together with `ax`.
- `font_size`: in points, by default 7.
- `title`: in place of the default one; "" for none.
- `order`: the algorithms to show first. The rest follow by rank.
- `highlight`: an algorithm to set off from the others.
"""

from .boxes import plot_runs
from .critical_difference import plot_critical_difference
from .heat_map import plot_pairwise
from .ranks import plot_rank_by_group, plot_ranks

__all__ = ["plot_critical_difference", "plot_pairwise", "plot_rank_by_group", "plot_ranks", "plot_runs"]
