"""Where the gain came from: by problem, by step of an ablation, and by value in a sweep."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ....stats.figures.canvas import canvas, label
from ....stats.ranking import Floats
from ....tuner.space import Categorical, Space
from ..values import brief_in, title
from .scales import BLUE, GREY, ORANGE, PALE, ROW, SMALL, TUNED, legend, name_rows, panels, short

_MOST_NAMED = 50


def plot_problem_gains(names: Sequence[str], gains: Floats, *, as_ratios: bool) -> Axes:
    """Ratios are given, and drawn, as their decimal logarithms."""
    order = np.argsort(-gains, kind="stable")
    gains, rows = gains[order], np.arange(len(order))
    named = len(names) <= _MOST_NAMED
    with canvas(None, max(1.0, 0.125 * len(names) + 0.55) if named else 3) as axes:
        colours = [BLUE if gain > 0 else ORANGE for gain in gains]
        axes.barh(rows, gains, 0.72 if named else 1, color=colours, linewidth=0)
        axes.axvline(0, color="k", linewidth=0.6)
        if named:
            name_rows(axes, [short(names[int(i)]) for i in order])
        else:
            axes.set(yticks=[], ylim=(len(rows), -1), ylabel=f"{len(rows):,} in all, by gain")
        axes.locator_params(axis="x", nbins=5)
        axes.grid(axis="x", color="0.9", linewidth=0.5)
        axes.set_axisbelow(True)
        axes.use_sticky_edges = False
        if as_ratios:
            _factor_ticks(axes)
        axes.set_xlabel("Loss (left) or gain (right)" + ", as a factor" * as_ratios)
    return axes


def _factor_ticks(axes: Axes) -> None:
    left, right = axes.get_xlim()
    ladders = ([1.01, 1.02, 1.03], [1.05, 1.1, 1.15], [1.1, 1.2, 1.3], [1.25, 1.5, 2], [2, 4, 8])
    step = max(1, int(np.ceil((right - left) / 5)))
    for logs in (*map(np.log10, ladders), step * np.arange(1.0, 7)):
        ticks = [tick for tick in (*-logs[::-1], 0, *logs) if left <= tick <= right]
        if len(ticks) <= 6 and max(-left, right) <= 1.4 * logs[-1]:
            if len(ticks) > 1:
                axes.set_xticks(ticks)
            break
    axes.xaxis.set_major_formatter(lambda x, _: f"{10 ** abs(x):.6g}×" if abs(x) < 4 else f"1e{abs(x):.0f}×")


def plot_path(
    steps: Sequence[str], gains: Floats, clear: Sequence[bool], unit: str, interval: Floats | None = None
) -> Axes:
    """A waterfall: each bar runs from the gain before a step to the gain after it."""
    rows, before = np.arange(len(steps)), np.append(0, gains[:-1])
    with canvas(None, ROW * len(steps) + 0.6) as axes:
        colours = [
            (BLUE if step >= 0 else ORANGE) if sure else PALE
            for step, sure in zip(gains - before, clear, strict=True)
        ]
        if interval is not None:
            axes.hlines(rows, interval[0], interval[1], "k", linewidth=0.6, zorder=3)
        axes.barh(rows, gains - before, 0.66, before, color=colours, linewidth=0)
        axes.vlines(gains, rows - 0.33, np.minimum(rows + 1.33, rows[-1] + 0.33), "0.2", linewidth=0.5)
        axes.axvline(0, color="k", linewidth=0.6)
        name_rows(axes, [short(step, 36) for step in steps])
        axes.spines["left"].set_visible(False)
        axes.use_sticky_edges = False
        axes.locator_params(axis="x", nbins=4)
        axes.set_xlabel(label(unit))
    return axes


def plot_sweeps(space: Space, sweeps: pd.DataFrame) -> Axes:
    names = list(dict.fromkeys(sweeps["parameter"]))
    worse = {"marker": "X", "color": "k", "markersize": 5, "markeredgewidth": 0, "linestyle": ""}
    with panels(len(names), 1.3 if len(names) > 1 else 1.8) as all_axes:
        for axes, name in zip(all_axes, names, strict=True):
            own = sweeps.loc[sweeps["parameter"] == name]
            x, ranks = np.arange(len(own)), own["mean_rank"].to_numpy()
            joined = "" if isinstance(space[name], Categorical) else "-"
            axes.plot(x, ranks, marker="o", markersize=3, linestyle=joined, color=BLUE, linewidth=1)
            axes.axhline((len(x) + 1) / 2, color=GREY, linewidth=0.5, linestyle="--")
            for column, look in (("worse", worse | {"zorder": 6}), ("tuned", TUNED)):
                axes.plot(x[own[column]], ranks[own[column]], **look)
            texts = [short(brief_in(space[name], value), 12) for value in own["value"]]
            crowded = len(texts) * (max(map(len, texts)) + 1) > (31 if len(names) > 1 else 60)
            axes.set_xticks(x, texts, rotation=90 * crowded, size=SMALL)
            axes.set_xlabel(short(title(space[name]), 26), labelpad=2)
            axes.set_xlim(-0.4, len(x) - 0.6)
        for axes in all_axes[::2]:
            axes.set_ylabel("Mean rank")
        all_axes[0].set_ylim(0.7, max(sweeps["parameter"].value_counts()) + 0.3)
        all_axes[0].locator_params(axis="y", integer=True, nbins=5)
        legend(all_axes[0], [TUNED, worse | {"label": "significantly worse than the best"}])
    return all_axes[0]
