"""Which values are safe."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ....stats.formatting import listed
from ....stats.tables import Heading, Table
from ....tuner.sensitivity.effects import TOLERANCE
from ....tuner.sensitivity.frames import value_at
from ....tuner.space import Categorical, Parameter
from ...tuning.result import TuningResult
from ..page import Block, Caution, Figure, Folded, Section
from ..plots.effects import plot_effects, plot_pair, plot_small_effects
from ..plots.scales import PANELS, batches
from ..values import brief_in, estimate
from .findings import mattering, places

_ALL_IN_PANELS, _ROWS = 12, 20
_FEWEST_MAPS, _MOST_MAPS = 2, 4
_HOW = (
    "The line is the estimated loss in score against the best value, in its 90% band: lower is better, and "
    f"level means that the value hardly matters. The green bar marks losses up to {TOLERANCE}."
)
_OTHERS = " The other parameters are as tuned; the dotted line averages over all their values instead."
_FORBIDDEN = " Values that the rules forbid there are left out."


def section(tuning: TuningResult) -> Section:
    if not tuning.sensitivity.reliable:
        return Section("", [])
    ranges, effects = tuning.sensitivity.ranges, tuning.sensitivity.effects
    parameters = [tuning.space[name] for name in ranges["parameter"]]
    marks = (places(tuning, tuning.best), places(tuning, tuning.default))
    large = len(parameters)
    if large > _ALL_IN_PANELS:
        large = PANELS * max(1, -(-len(mattering(tuning)) // PANELS))
    blocks: list[Block] = [*_edges(tuning), _ranges(tuning, "ranges", slice(large))]
    first = (
        _HOW
        + _OTHERS * (len(parameters) > 1)
        + _FORBIDDEN * bool(tuning.space.rules and not tuning.space.absent_functions)
    )
    for number, group in enumerate(batches(parameters[:large], PANELS), 1):
        how = first if number == 1 else "Read as the figure before, but mind the scale: lower is better."
        caption = f"The effect of {listed([p.name for p in group])}. {how}"
        blocks.append(Figure(f"effects-{number}", partial(plot_effects, group, effects, *marks), caption))
    small: list[Block] = [
        Figure(
            f"small-effects-{number}",
            partial(plot_small_effects, group, effects, *marks),
            "The estimated loss over each range, in its 90% band. The largest effect above would fill a "
            "row, so a level line means that the value hardly matters.",
        )
        for number, group in enumerate(batches(parameters[large:], _ROWS), 1)
    ]
    if small:
        rest = _ranges(tuning, "other-ranges", slice(large, None))
        blocks.append(
            Folded(
                f"The other {len(parameters) - large} parameters, with no clear effect overall",
                [*small, rest],
            )
        )
    if maps := _maps(tuning, *marks):
        blocks += [Heading("The strongest pairs"), *maps]
    return Section("Effects", blocks, "estimated")


def _edges(tuning: TuningResult) -> list[Caution]:
    ranges = tuning.sensitivity.ranges
    edges = [
        f"{name} ({edge} end, {estimate(tuning.space[name], best)})"
        for name, best, edge in ranges[["parameter", "best", "edge"]].to_numpy()
        if edge
    ]
    text = f"The best value is on the edge of its range for {listed(edges)}. Try a wider one if you can."
    return [Caution(text)] if edges else []


def _ranges(tuning: TuningResult, name: str, part: slice) -> Table:
    rows = []
    for key, best, good, clear, edge in tuning.sensitivity.ranges.iloc[part].to_numpy():
        parameter = tuning.space[key]
        tuned = brief_in(parameter, tuning.best[key]) if key in tuning.best else "inactive"
        if clear:
            rows.append(
                [key, tuned, estimate(parameter, best) + " (edge)" * bool(edge), _good(parameter, good)]
            )
        else:
            rows.append([key, tuned, "unclear", _good(parameter, good)])
    note = (
        f"About as good: an estimated loss in score of at most {TOLERANCE} when only this parameter "
        "changes. Where the best value is unclear, so is this range."
    )
    return Table(
        name,
        "Which values are safe, by estimate",
        ["Parameter", "Tuned", "Best", "About as good"],
        rows,
        note,
    )


def _good(parameter: Parameter, good: Sequence[Any]) -> str:
    if isinstance(parameter, Categorical):
        return (
            "any"
            if len(good) == len(parameter.values)
            else ", ".join(brief_in(parameter, value) for value in good)
        )
    if list(good) == [(value_at(parameter, 0.0), value_at(parameter, 1.0))]:
        return "any"
    stretches = (dict.fromkeys(estimate(parameter, end) for end in ends) for ends in good)
    return ", ".join(" to ".join(ends) for ends in stretches)


def _maps(tuning: TuningResult, tuned: dict[str, float], default: dict[str, float]) -> list[Figure]:
    pairs, cells = tuning.sensitivity.pairs, tuning.sensitivity.pair_effects
    count = min(max(sum(pairs["matters"]), _FEWEST_MAPS), _MOST_MAPS)
    figures = []
    for number, (a, b, clear) in enumerate(pairs[["first", "second", "matters"]].head(count).to_numpy(), 1):
        own = cells.loc[(cells["first"] == a) & (cells["second"] == b)]
        gaps = len(own) < len(set(own["first_position"])) * len(set(own["second_position"]))
        figures.append(
            Figure(
                f"pair-{number}",
                partial(plot_pair, tuning.space[a], tuning.space[b], own, tuned, default),
                f"The estimated loss for {a} and {b} together, averaged over the others: the palest cells "
                "are best. "
                + "Grey cells are not allowed. " * gaps
                + ("The effect of one depends on the other." if clear else "No interaction is clear."),
            )
        )
    return figures
