"""How the search went."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ....stats.figures.canvas import canvas, root_figure
from ....stats.ranking import Floats
from ....tuner.space import Integer, Parameter, Real
from .scales import BLUE, DEFAULT, GREY, ORANGE, ROW, SMALL, TUNED, legend, name_ranges

_STAGES, _BINS = 5, 16
_PIXELS: dict[str, Any] = {"aspect": "auto", "interpolation": "none"}


def plot_races(races: pd.DataFrame, survival: pd.DataFrame) -> Axes:
    """A band for each race, with a row for each entrant: the elites, then the others by how long they ran."""
    band = np.clip(4.2 / len(races), 0.11, 0.5)
    with canvas(None, band * len(races) + 1.0) as axes:
        image, widest = None, 1
        for number, elites in zip(races["race"], races["elites"], strict=True):
            cells = _runs_in_rows(survival.loc[survival["race"] == number], elites)
            if cells.size:
                widest = max(widest, cells.shape[1])
                extent = (0.5, cells.shape[1] + 0.5, number + 0.45, number - 0.45)
                image = axes.imshow(cells, cmap="viridis_r", vmin=0, vmax=1, extent=extent, **_PIXELS)
        names = [
            f"{'final' if r['final'] else r['race']}: {r['entrants']} → {r['survivors']}"
            for r in races.to_dict("records")
        ]
        axes.set_yticks(races["race"], names, size=SMALL)
        for number, elites in zip(races["race"], races["elites"], strict=True):
            axes.text(
                1.01, number, f"#{elites[0]}", transform=axes.get_yaxis_transform(), va="center", size=SMALL
            )
        axes.set(xlim=(0.5, widest + 0.5), ylim=(len(races) + 0.55, 0.45), xlabel="Runs, in the order raced")
        axes.set_ylabel("Race: entrants → survivors")
        axes.tick_params(axis="y", length=0)
        axes.locator_params(axis="x", integer=True, nbins=6)
        if image:
            bar = root_figure(axes).colorbar(
                image, location="top", shrink=0.6, aspect=25, pad=0.02, fraction=0.1
            )
            bar.set_ticks([0, 1], labels=["best on the instance", "worst"])
    return axes


def _runs_in_rows(runs: pd.DataFrame, elites: list[int]) -> Floats:
    ranks: dict[int, list[float]] = {id: [] for id in elites}
    for id, rank in zip(runs["configuration"], runs["rank"], strict=True):
        ranks.setdefault(id, []).append(rank)
    rows = list(ranks.values())
    rows[len(elites) :] = sorted(rows[len(elites) :], key=lambda row: (-len(row), sum(row)))
    width = max(map(len, rows))
    return np.array([row + [np.nan] * (width - len(row)) for row in rows])


def plot_narrowing(parameters: Sequence[Parameter], sampled: pd.DataFrame, tuned: Floats) -> Axes:
    """A band for each parameter, with a histogram for each stage of the search."""
    race_of = sampled.index.get_level_values("race").to_numpy()
    races = np.unique(race_of)
    stages = [races[:1], *np.array_split(races[1:], min(_STAGES, len(races)) - 1)]
    with canvas(None, 0.3 * max(2, len(parameters)) + 0.35) as axes:
        for row, parameter in enumerate(parameters):
            places = sampled[parameter.name].to_numpy()
            counts = np.array(
                [
                    np.histogram(places[np.isin(race_of, stage)], _bins(parameter), (0, 1))[0]
                    for stage in stages
                ]
            )
            shades = counts / np.maximum(1, counts.max(axis=1, keepdims=True))
            axes.imshow(
                shades, cmap="Blues", vmin=0, vmax=1.15, extent=(0, 1, row + 0.4, row - 0.4), **_PIXELS
            )
        axes.plot(tuned, np.arange(len(parameters)) + 0.32, **TUNED)
        name_ranges(axes, parameters)
        legend(axes, [TUNED])
    return axes


def plot_elites(
    parameters: Sequence[Parameter], elites: Floats, earlier: Floats, default: Floats | None
) -> Axes:
    """Parallel coordinates, from positions with a row for each configuration. The winner leads `elites`."""
    rows = np.arange(len(parameters))
    lines: list[tuple[Floats, dict[str, Any]]] = [
        (
            earlier,
            {"color": "0.8", "linewidth": 0.5, "marker": ".", "markersize": 2, "label": "earlier elites"},
        ),
        (
            elites[1:],
            {"color": BLUE, "linewidth": 0.8, "marker": ".", "markersize": 4, "label": "other elites"},
        ),
        (elites[:0] if default is None else default[None], DEFAULT | {"linestyle": "--", "linewidth": 0.7}),
        (elites[:1], TUNED | {"linestyle": "-", "linewidth": 1.5}),
    ]
    drawn = [(places, look) for places, look in lines if len(places)]
    with canvas(None, (ROW + 0.11) * max(2, len(parameters)) + 0.35) as axes:
        axes.hlines(rows, 0, 1, GREY, linewidth=0.5)
        for places, look in drawn:
            axes.plot(places.T, rows, **look)
        name_ranges(axes, parameters)
        legend(axes, [look for _, look in reversed(drawn)])
    return axes


def plot_progress(races: pd.DataFrame, start: float | None) -> Axes:
    winner = {
        "color": ORANGE,
        "marker": "o",
        "markersize": 3,
        "linewidth": 1.1,
        "label": "each race's winner",
    }
    typical = {"color": BLUE, "marker": "s", "markersize": 2.5, "linewidth": 0.8, "label": "median newcomer"}
    looks: list[dict[str, Any]] = [winner, typical]
    with canvas(None, 2.1) as axes:
        axes.step(races["runs"], races["winner_score"], where="post", **winner)
        axes.plot(races["runs"], races["newcomer_score"], **typical)
        if start is not None:
            looks.append({"color": "k", "linewidth": 0.7, "linestyle": "--", "label": "default"})
            axes.axhline(start, **looks[-1])
        axes.set(xlabel="Runs spent", ylabel="Score (lower is better)", xlim=(0, 1.03 * max(races["runs"])))
        axes.locator_params(nbins=5)
        legend(axes, looks)
    return axes


def _bins(parameter: Parameter) -> int:
    """Few values get a bin each, or the gaps between them would look like structure."""
    if isinstance(parameter, Real | Integer) and not parameter.dependent and parameter.lattice:
        return parameter.lattice.size if parameter.lattice.size <= 2 * _BINS and not parameter.log else _BINS
    if isinstance(parameter, Real) or (isinstance(parameter, Integer) and parameter.dependent):
        return _BINS
    if isinstance(parameter, Integer):
        count = int(parameter.bounds[1] - parameter.bounds[0]) + 1
        return count if count <= 2 * _BINS and not parameter.log else _BINS
    return min(len(parameter.values), 2 * _BINS)
