"""What happens to the score along one parameter's range, and over those of two."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ....stats.figures.canvas import canvas, root_figure
from ....tuner.sensitivity.effects import TOLERANCE, good_stretches
from ....tuner.space import Categorical, Parameter
from ..values import title
from .scales import BLUE, DEFAULT, GREEN, PALE, TUNED, legend, name_ranges, panels, short, value_ticks

Places = Mapping[str, float]  # a configuration's active parameters on their unit scales

_LINE: dict[str, Any] = {"color": BLUE, "linewidth": 1.2}
_OVERALL: dict[str, Any] = {"color": "0.25", "linewidth": 0.7, "linestyle": ":", "label": "overall"}
_GOOD: dict[str, Any] = {"color": GREEN, "linewidth": 4, "solid_capstyle": "butt", "label": "about as good"}
_TUNED_ON_A_MAP: dict[str, Any] = TUNED | {"markersize": 11}
_LOSS = "Estimated loss"


def plot_effects(
    parameters: Sequence[Parameter], effects: pd.DataFrame, tuned: Places, default: Places
) -> Axes:
    bottom, top = _span(effects.loc[effects["parameter"].isin([parameter.name for parameter in parameters])])
    has_others = len(set(effects["parameter"])) > 1
    with panels(len(parameters), 1.3 if len(parameters) > 1 else 1.8) as all_axes:
        for axes, parameter in zip(all_axes, parameters, strict=True):
            x, loss, low, high, overall = _curve(effects, parameter)
            floor = bottom - 0.06 * (top - bottom)
            if isinstance(parameter, Categorical):
                half = 0.4 / len(parameter.values)
                axes.bar(x, high - low, half, low, color=PALE, linewidth=0)
                axes.plot(x, loss, "_", color=BLUE, markersize=8, markeredgewidth=1.2)
                axes.hlines(overall, x - half, x + half, visible=has_others, **_OVERALL)
                good = [(place - half, place + half) for place in x[loss <= TOLERANCE]]
            else:
                axes.fill_between(x, low, high, color=PALE, linewidth=0)
                axes.plot(x, loss, **_LINE)
                axes.plot(x, overall, visible=has_others, **_OVERALL)
                good = good_stretches(x, loss)
            for start, end in good:
                axes.plot([start - 0.005, end + 0.005], [floor, floor], **_GOOD)
            for places, look in ((default, DEFAULT), (tuned, TUNED)):
                if (place := places.get(parameter.name)) is not None:
                    axes.plot(place, np.interp(place, x, loss), **look)
            axes.set(xlim=(-0.04, 1.04), ylim=(floor - 0.05 * (top - bottom), top))
            axes.set_xlabel(short(title(parameter), 26), labelpad=2)
            value_ticks(axes.xaxis, parameter, x.tolist(), 26 if len(parameters) > 1 else 60)
        for axes in all_axes[::2]:
            axes.set_ylabel(_LOSS)
        all_axes[0].locator_params(axis="y", nbins=4)
        legend(all_axes[0], [TUNED, *[DEFAULT] * bool(default), _GOOD, *[_OVERALL] * has_others])
    return all_axes[0]


def plot_small_effects(
    parameters: Sequence[Parameter], effects: pd.DataFrame, tuned: Places, default: Places
) -> Axes:
    """A row for each parameter, on a scale that the largest effect of all would fill."""
    bottom, top = _span(effects)
    with canvas(None, 0.26 * len(parameters) + 0.35) as axes:
        for row, parameter in enumerate(parameters):
            x, *scores = _curve(effects, parameter)
            loss, low, high, _ = (
                row - (each - (top - bottom) / 4 - bottom) / (top - bottom) for each in scores
            )
            if isinstance(parameter, Categorical):
                axes.vlines(x, low, high, PALE, linewidth=5)
                axes.plot(x, loss, "_", color=BLUE, markersize=5)
            else:
                axes.fill_between(x, low, high, color=PALE, linewidth=0)
                axes.plot(x, loss, color=BLUE, linewidth=0.8)
            for places, look in ((default, DEFAULT), (tuned, TUNED)):
                if (place := places.get(parameter.name)) is not None:
                    axes.plot(place, np.interp(place, x, loss), **look)
        name_ranges(axes, parameters)
        legend(axes, [TUNED, *[DEFAULT] * bool(default)])
    return axes


def plot_pair(
    first: Parameter, second: Parameter, cells: pd.DataFrame, tuned: Places, default: Places
) -> Axes:
    grid = cells.pivot_table("loss", "second_position", "first_position")
    x, y = grid.columns.to_numpy(float), grid.index.to_numpy(float)
    with canvas(None, 2.5) as axes:
        mesh = axes.pcolormesh(
            _edges(x), _edges(y), grid.to_numpy(), cmap="YlGnBu", vmin=0, edgecolors="face"
        )
        axes.set_facecolor("0.75")
        bar = root_figure(axes).colorbar(mesh, label=_LOSS)
        bar.ax.locator_params(nbins=5)
        marked = [
            (places, look)
            for places, look in ((tuned, _TUNED_ON_A_MAP), (default, DEFAULT))
            if first.name in places and second.name in places
        ]
        for places, look in marked:
            axes.plot(places[first.name], places[second.name], **look)
        value_ticks(axes.xaxis, first, x.tolist(), 44)
        value_ticks(axes.yaxis, second, y.tolist())
        axes.set(xlabel=short(title(first), 40), ylabel=short(title(second), 32), xlim=(0, 1), ylim=(0, 1))
        if marked:
            legend(axes, [look for _, look in marked])
    return axes


def _span(effects: pd.DataFrame) -> tuple[float, float]:
    return min(0.0, *effects["low"]), 1.05 * max(0.5, *effects["high"], *effects["overall"])


def _curve(effects: pd.DataFrame, parameter: Parameter) -> np.ndarray:
    own = effects.loc[effects["parameter"] == parameter.name]
    return own[["position", "loss", "low", "high", "overall"]].to_numpy(float).T


def _edges(centres: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], (centres[1:] + centres[:-1]) / 2, [1]])
