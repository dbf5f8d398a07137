"""Mean ranks: as bars (Lacroix et al., 2014), and against dimension (Bergmeir et al., 2016)."""

from itertools import cycle

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.optimize import isotonic_regression

from ..._errors import InputError
from ..procedures.omnibus import friedman
from ..ranking import Floats
from ..result import Comparison
from .canvas import add_caption, canvas, label, rows_height, text_height

_MARKERS = "os^Dv<>PXh*"
_DASHES = ("-", "--", ":", "-.")


def plot_ranks(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """A bar for each algorithm's mean rank, the best on top."""
    ranks = comparison.ranks
    names = [label(str(name)) for name in ranks.index]
    with canvas(ax, rows_height(names) + 0.5) as axes:
        places = np.arange(len(names))
        sns.barplot(x=ranks.to_numpy(), y=places, orient="h", color="0.6", errorbar=None, ax=axes)
        for place, rank in enumerate(ranks):
            axes.annotate(f"{rank:.2f}", (rank, place), (2, 0), textcoords="offset points", va="center")
        axes.set_yticks(places, names)
        axes.set(xlabel="Mean rank (1 is best)", ylabel="", xlim=(0, 1.18 * max(ranks)))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        add_caption(axes, f"Mean ranks {comparison._block.setting}", own_figure=ax is None)
    return axes


def ranks_by_group(comparison: Comparison) -> dict[str, dict[str, float]]:
    """The mean ranks in each group or, without groups, in each dimension."""
    if comparison.groups:
        return {name: group._block.analysis.ranks for name, group in comparison.groups.items()}
    analysis = comparison._block.analysis
    sign = -1 if analysis.plan.maximize else 1
    return {
        dim: dict(zip(part.algorithms, friedman(sign * part.values).means.tolist(), strict=True))
        for dim, part in (analysis.results.split("dim") if "dim" in analysis.results.keys else {}).items()
    }


def plot_rank_by_group(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """A line for each algorithm's mean rank against the dimension, or whatever `by` named."""
    groups = ranks_by_group(comparison)
    if not groups:
        raise InputError('There are no groups to plot. Give by="dim", or another column, to `compare`.')
    ranks = list(groups.values())
    order = sorted(ranks[-1], key=lambda name: (ranks[-1][name], name))
    names = [label(name, 26) for name in order]
    height = max(1.7, sum(text_height(name) + 0.05 for name in names))
    ticks = [label(name, 14) for name in groups]
    upright = max(map(len, ticks)) * len(ticks) > 32
    styles = dict(
        zip(
            sorted(order),
            zip(cycle(_MARKERS), cycle(_DASHES), cycle(sns.color_palette("dark", 7))),
            strict=False,
        )
    )
    with canvas(ax, height + 0.5 + 0.05 * upright * min(14, max(map(len, ticks)))) as axes:
        low, high = min(min(r.values()) for r in ranks) - 0.3, max(max(r.values()) for r in ranks) + 0.3
        sizes = np.array([text_height(name) for name in names]) * (high - low) / height
        levels = _spread([ranks[-1][name] for name in order], sizes, low, high)
        places = np.arange(len(groups))
        for i, (name, text, level) in enumerate(zip(order, names, levels, strict=True)):
            marker, dashes, colour = styles[name]
            look = {"marker": marker, "markersize": 3.5, "markeredgecolor": colour, "markeredgewidth": 0.6}
            look |= {"color": colour, "markerfacecolor": "white" if i % 2 else colour}
            series = [group[name] for group in ranks]
            sns.lineplot(x=places, y=series, linestyle=dashes, linewidth=0.9, errorbar=None, ax=axes, **look)
            # Names stand at the ends of their lines: a legend of twenty styles cannot be told apart.
            beside = axes.get_yaxis_transform()
            axes.plot(
                [1.0, 1.12], [series[-1], level], color="0.6", linewidth=0.4, transform=beside, clip_on=False
            )
            axes.plot([1.12], [level], transform=beside, clip_on=False, **look)
            axes.annotate(
                text, (1.12, level), (4, 0), xycoords=beside, textcoords="offset points", va="center"
            )
        axes.set_xticks(places, ticks, rotation=90 * upright)
        by = comparison.by or "dim"
        axes.set(xlabel="Dimension" if by == "dim" else label(by), ylabel="Mean rank (1 is best)")
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(ylim=(high, low), xlim=(-0.15, len(groups) - 0.92))
        add_caption(
            axes, f"Mean ranks by {by} ({comparison._block.analysis.plan.direction})", own_figure=ax is None
        )
    return axes


def _spread(wanted: list[float], sizes: Floats, low: float, high: float) -> list[float]:
    """The positions nearest to the rising `wanted` at which labels of these sizes fit within the bounds."""
    steps = sizes.cumsum() - sizes / 2
    packed = isotonic_regression(np.array(wanted) - steps).x
    return (np.clip(packed, low, high - sizes.sum()) + steps).tolist()
