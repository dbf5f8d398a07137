"""How much each parameter matters, and how well the model behind that predicts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ....stats.figures.canvas import canvas
from .scales import BLUE, PALE, ROW, SMALL, name_rows


def plot_shares(names: Sequence[str], shares: pd.DataFrame) -> Axes:
    rows = np.arange(len(names))
    with canvas(None, ROW * len(names) + 0.55) as axes:
        colours = [BLUE if matters else PALE for matters in shares["matters"]]
        axes.barh(rows, shares["share"], 0.68, color=colours, linewidth=0)
        axes.hlines(rows, shares["low"], shares["high"], color="k", linewidth=0.8)
        for row, (share, high) in enumerate(zip(shares["share"], shares["high"], strict=True)):
            text = f"{share:.0%}" if share >= 0.005 else "<1%"
            axes.annotate(text, (high, row), (3, 0), textcoords="offset points", va="center", size=SMALL)
        name_rows(axes, names)
        axes.set(xlim=(0, max(0.1, 1.14 * max(shares["high"]))), xlabel="Estimated share of the variance")
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return axes


def plot_held_out(held_out: pd.DataFrame) -> Axes:
    with canvas(None, 2.1) as axes:
        sizes = np.clip(held_out["runs"].to_numpy(), 3, 25)
        axes.scatter(held_out["observed"], held_out["predicted"], sizes, BLUE, alpha=0.45, linewidths=0)
        axes.axline((0, 0), slope=1, color="0.3", linewidth=0.6, linestyle="--")
        axes.set(xlabel="Observed score (lower is better)", ylabel="Predicted without it")
        axes.locator_params(nbins=5)
    return axes
