"""A benchmark's traces, many functions to a figure."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from ....stats.figures.canvas import LINE_HEIGHT, add_caption, canvas, root_figure
from ....stats.runtime import Trials
from ....stats.runtime.figures import plot_convergence
from ....stats.runtime.measures import expected_running_time
from ....stats.runtime.trials import grouped
from .scales import legend, name_rows, panels, short


def plot_ert_by_function(trials: Sequence[Trials]) -> Axes:
    """For one suite and dimension. An infinite time stands in a strip at the right edge."""
    first, algorithms = trials[0], grouped(trials, lambda each: each.algorithm)
    functions = sorted({each.function for each in trials})
    times = np.array(
        [[expected_running_time(t, t.success_error) for t in own] for own in algorithms.values()]
    )
    finite = [*times[np.isfinite(times)], first.max_evals]
    left, right = min(finite) / 2, 2 * max(finite)
    strip = (right / left) ** 0.22
    looks: list[dict[str, Any]] = []
    with canvas(None, 0.14 * len(functions) + 0.7 + 0.07 * len(algorithms)) as axes:
        axes.axvspan(right, right * strip, color="0.92", linewidth=0)
        for i, ((name, own), marker) in enumerate(
            zip(algorithms.items(), cycle("os^Dv<>Ph*d"), strict=False)
        ):
            looks.append(
                {"marker": marker, "color": f"C{i}", "markersize": 3.5, "linestyle": "", "fillstyle": "none"}
            )
            never = right * strip ** ((i + 1) / (len(algorithms) + 1))
            rows = [functions.index(each.function) for each in own]
            axes.plot(np.where(np.isfinite(times[i]), times[i], never), rows, **looks[-1])
            looks[-1]["label"] = "\u200b" + short(name)  # a legend skips names that start with an underscore
        name_rows(axes, [f"F{function}" for function in functions])
        axes.grid(axis="y", color="0.9", linewidth=0.4)
        axes.set(xscale="log", xlim=(left, right * strip), xlabel="ERT, in evaluations")
        axes.minorticks_off()
        ticks = [
            t
            for power in range(20)
            for m in ((1, 3) if right / left < 300 else (1,))
            if left <= (t := m * 10**power) <= right
        ]
        axes.set_xticks([*ticks, right * strip**0.5], [*(f"{t:.0e}".replace("e+0", "e") for t in ticks), "∞"])
        legend(axes, looks, columns=2)
        add_caption(axes, f"{first.suite} in D = {first.dim}", own_figure=True)
    return axes


def plot_convergences(problems: Sequence[Sequence[Trials]]) -> Axes:
    """A panel for each problem's rivals."""
    with panels(len(problems), 1.25 if len(problems) > 1 else 2, one_scale=False) as all_axes:
        for axes, rivals in zip(all_axes, problems, strict=True):
            plot_convergence(rivals, axes, floor=rivals[0].targets[-1])
            if own_legend := axes.get_legend():
                own_legend.remove()
            axes.set(xlabel="", ylabel="", title=f"F{rivals[0].function}")
            axes.minorticks_off()
            for axis in (axes.xaxis, axes.yaxis):  # typeset powers would take most of the time
                axis.set_major_locator(LogLocator(numticks=4))
                axis.set_major_formatter(lambda value, _: f"1e{np.log10(value):.0f}")
        for axes in all_axes[::2]:
            axes.set_ylabel("Error")
        for axes in all_axes[-2:]:
            axes.set_xlabel("Evaluations")
        figure, (lines, names) = root_figure(all_axes[0]), all_axes[0].get_legend_handles_labels()
        figure.legend(lines, names, loc="outside lower center", ncols=2, frameon=False)
        figure.set_figheight(figure.get_figheight() + 0.7 * LINE_HEIGHT * len(names))
    return all_axes[0]
