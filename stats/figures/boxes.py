"""The runs on one problem."""

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from ..._errors import InputError, unknown
from ..ranking import Floats
from ..result import Comparison
from .canvas import add_caption, canvas, label, rows_height

_WIDEST = 280  # decades; Matplotlib overflows near 308


def plot_runs(comparison: Comparison, problem: str | None = None, ax: Axes | None = None) -> Axes:
    """A box plot of each algorithm's runs on a problem, by default the first. Infinite runs are counted."""
    analysis = comparison._block.analysis
    results = analysis.results
    if not results.has_runs:
        raise InputError("Box plots need runs, but there is one result per problem. Give a row per run.")
    problem = results.problems[0] if problem is None else str(problem)
    if problem not in results.problems:
        raise unknown("problem", problem, results.problems)
    samples, names = [], []
    for name in analysis.algorithms:
        runs = results.runs(results.problems.index(problem), analysis.column(name))
        samples.append(runs[np.isfinite(runs)])
        infinite = runs.size - samples[-1].size
        names.append(label(f"{name} ({infinite} infinite)" if infinite else name))
    values = np.concatenate(samples)
    places = np.arange(len(names))
    with canvas(ax, rows_height(names) + 0.02 * len(names) + 0.55) as axes:
        if values.size:
            sns.boxplot(
                x=values,
                y=places.repeat([sample.size for sample in samples]),
                order=places.tolist(),
                orient="h",
                color="0.85",
                linecolor="black",
                linewidth=0.6,
                fliersize=2,
                flierprops={"markeredgewidth": 0.5},
                ax=axes,
            )
        _scale(axes, values)  # only now, or seaborn would take the quartiles of the logarithms
        axes.set_yticks(places, names)
        axes.set(xlabel=label(comparison._measure or "Result"), ylabel="", ylim=(len(names) - 0.5, -0.5))
        add_caption(axes, f"Runs on problem {problem} ({analysis.plan.direction})", own_figure=ax is None)
    return axes


def _scale(axes: Axes, values: Floats) -> None:
    """Logarithmic when the values span orders of magnitude; linear near zero if some are exactly that."""
    positive = values[values > 0]
    if not positive.size or values.min() < 0 or positive.max() / 100 < positive.min():
        axes.xaxis.set_major_locator(MaxNLocator(4))
        return
    smallest, largest = np.log10([positive.min(), positive.max()]).clip(-_WIDEST, _WIDEST)
    margin = 10 ** ((largest - smallest) / 30)
    if positive.size == values.size:
        axes.set(xscale="log", xlim=(10**smallest / margin, 10**largest * margin))
    else:
        smallest = np.floor(max(smallest, largest - _WIDEST))
        axes.set_xscale("symlog", linthresh=10.0**smallest, linscale=max(1.0, (largest - smallest) / 4))
        axes.set_xlim(-0.2 * 10.0**smallest, 10**largest * margin)
    axes.xaxis.get_major_locator().set_params(numticks=5)  # pyright: ignore[reportCallIssue]
    axes.xaxis.set_minor_locator(NullLocator())
