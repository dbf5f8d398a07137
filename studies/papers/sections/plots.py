"""The plain line, bar and scatter plots of the papers."""

from collections.abc import Sequence

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from ....stats.figures.canvas import LINE_HEIGHT, add_caption, canvas, root_figure

_HEIGHT = 2.1
_MOST_MARKED = 12


def plot_lines(table: pd.DataFrame, title: str, x: str, y: str, *, log: bool = False) -> Axes:
    """A line for each column against the index. With `log`, both axes are logarithmic."""
    with canvas(None, _HEIGHT) as axes:
        every = 1 if len(table) <= _MOST_MARKED else len(table) // 8
        look = {"linewidth": 0.9, "markersize": 3.5, "markeredgewidth": 0, "markevery": every}
        colours = sns.color_palette("dark", len(table.columns))
        sns.lineplot(table, markers=True, palette=colours, errorbar=None, ax=axes, **look)
        if log:
            axes.set(xscale="log", yscale="log")
            axes.set_xticks(table.index, [str(value) for value in table.index])
            axes.xaxis.set_minor_locator(NullLocator())
        axes.set(xlabel=x, ylabel=y)
        return _finished(axes, title)


def plot_bars(table: pd.DataFrame, title: str, x: str, y: str) -> Axes:
    """A group of bars for each row."""
    with canvas(None, _HEIGHT) as axes:
        greys = sns.color_palette("Greys", len(table.columns))
        table.plot.bar(ax=axes, color=greys, edgecolor="black", linewidth=0.5, width=0.8, rot=0)
        if sum(len(str(name)) for name in table.index) > 45:
            axes.set_xticks(range(len(table)), list(map(str, table.index)), rotation=35, ha="right")
        axes.set(xlabel=x, ylabel=y)
        return _finished(axes, title)


def plot_agreement(printed: Sequence[float], ours: Sequence[float], title: str) -> Axes:
    """ERT against ERT, with the band of a factor of two."""
    with canvas(None, 2.8) as axes:
        ends = [min(*printed, *ours) / 2, max(*printed, *ours) * 2]
        axes.fill_between(
            ends, [end / 2 for end in ends], [end * 2 for end in ends], color="0.9", linewidth=0
        )
        axes.plot(ends, ends, color="0.5", linewidth=0.5)
        axes.plot(printed, ours, "k.", markersize=2.5)
        axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, xlabel="Printed ERT", ylabel="Our ERT")
        add_caption(axes, title, own_figure=True)
    return axes


def _finished(axes: Axes, title: str) -> Axes:
    """The legend goes below, where it hides nothing."""
    figure, (handles, names) = root_figure(axes), axes.get_legend_handles_labels()
    if legend := axes.get_legend():
        legend.remove()
    figure.legend(handles, names, loc="outside lower center", ncols=3, frameon=False, columnspacing=1)
    figure.set_figheight(figure.get_figheight() + 1.3 * LINE_HEIGHT * -(-len(names) // 3))
    add_caption(axes, title, own_figure=True)
    return axes
