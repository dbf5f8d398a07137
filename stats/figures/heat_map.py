"""The outcome of every pair of algorithms at a glance."""

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes

from ..procedures.all_pairs import PAIR_METHODS
from ..result import Comparison
from .canvas import COLUMN_WIDTH, FONT_SIZE, add_caption, canvas, label, rows_height

_WORSE, _UNDECIDED, _BETTER = "#f0a860", "#f2f2f2", "#1f3b66"  # far apart in grey too
_MOST_WITH_P = 6
_MOST_WITH_SIGNS = 25


def plot_pairwise(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """A heat map of whether the row's algorithm is better than the column's; with few, the adjusted p too."""
    block = comparison._block
    names, found = block.analysis.algorithms, block.all_pairs
    k = len(names)
    outcomes, p = np.full((k, k), np.nan), np.ones((k, k))
    for pair in found.pairs:
        i, j = names.index(pair.a), names.index(pair.b)
        outcomes[i, j] = (pair.better == pair.a) - (pair.better == pair.b)
        outcomes[j, i] = -outcomes[i, j]
        p[i, j] = p[j, i] = pair.p_adjusted
    rows = [label(f"{name} ({i + 1})") for i, name in enumerate(names)]
    with canvas(ax, max(rows_height(rows), min(0.33 * k, COLUMN_WIDTH - 1.3)) + 0.35) as axes:
        sns.heatmap(
            outcomes,
            vmin=-1,
            vmax=1,
            cmap=[_WORSE, _UNDECIDED, _BETTER],
            cbar=False,
            linewidths=0.5,
            xticklabels=False,
            yticklabels=False,
            ax=axes,
        )
        for i, j in np.argwhere(~np.isnan(outcomes)) if k <= _MOST_WITH_SIGNS else ():
            lines = [{1: "+", 0: "", -1: "−"}[int(outcomes[i, j])]]
            if k <= _MOST_WITH_P:
                lines.append(f"{p[i, j]:.3f}" if p[i, j] >= 0.001 else f"{max(p[i, j], 1e-300):.0e}")
            colour = "white" if outcomes[i, j] > 0 else "black"
            text = "\n".join(filter(None, lines))
            axes.text(
                j + 0.5,
                i + 0.5,
                text,
                color=colour,
                size=FONT_SIZE - 1,
                ha="center",
                va="center",
                in_layout=False,
            )
        numbered = np.arange(0, k, -(-k // 12))
        axes.set_xticks(numbered + 0.5, [str(j + 1) for j in numbered])
        axes.set_yticks(np.arange(k) + 0.5, rows, rotation=0)
        axes.tick_params(length=0)
        caption = (
            f"{PAIR_METHODS[found.method]}, α = {block.analysis.plan.alpha:g} {block.setting}. "
            "The row is better (+, dark) or worse (−) than the column; pale: no claim."
        )
        if k <= _MOST_WITH_P:
            caption += " Numbers are adjusted p."
        add_caption(axes, caption, own_figure=ax is None)
    return axes
