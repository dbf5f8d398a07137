"""Which parameters mattered, and whether the model that says so can be trusted."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from ....stats.formatting import listed
from ....stats.tables import Table
from ....tuner.sensitivity.model import FOLDS
from ....tuner.targets.programs import command_text
from ...tuning.result import TuningResult
from ..page import Block, Caution, Code, Figure, Folded, Section
from ..plots.importance import plot_held_out, plot_shares
from ..plots.scales import short
from ..values import percent, title
from .findings import mattering

_TITLE = "Importance"
_MOST_BARS, _MOST_PAIRS = 12, 3
_SCORES = (
    "Configurations ran on different instances, so their mean costs cannot be compared. Each run is scored "
    "against the others on its instance and seed instead: lower is better, and 1 is about one standard "
    "deviation among them. A Gaussian process fitted to these scores gives the estimates, at no cost in runs."
)


def section(tuning: TuningResult) -> Section:
    sensitivity = tuning.sensitivity
    held_out = Figure(
        "held-out",
        partial(plot_held_out, sensitivity.held_out),
        f"Each dot is a configuration, predicted by a model fitted without it ({FOLDS}-fold "
        "cross-validation). The nearer the dots are to the diagonal, the more the estimates can be "
        "trusted; a level cloud means no skill. Larger dots have more runs, and so less noise.",
    )
    if not sensitivity.reliable:
        refusal = Caution(
            f"{sensitivity.verdict} So no importance, effect or ablation is estimated. A larger budget may "
            "help."
        )
        evidence = [] if sensitivity.held_out.empty else [_SCORES, held_out]
        return Section(_TITLE, [refusal, *evidence, *_how_to_measure(tuning)], "estimated")
    singles, pairs = sensitivity.importance, sensitivity.pairs
    names = [title(tuning.space[name]) for name in singles["parameter"]]
    pair_names = [
        f"{short(a, 14)} × {short(b, 14)}" for a, b in zip(pairs["first"], pairs["second"], strict=True)
    ]
    bars = pd.concat([singles.head(_MOST_BARS), pairs.head(_MOST_PAIRS)])
    labels = [*(short(name, 28) for name in names[:_MOST_BARS]), *pair_names[:_MOST_PAIRS]]
    which = f"each of the top {_MOST_BARS} parameters" if len(singles) > _MOST_BARS else "each parameter"
    blocks: list[Block] = [
        f"{_findings(tuning)} {sensitivity.verdict}",
        Figure(
            "importance",
            partial(plot_shares, labels, bars),
            f"The share of the variance in score, over the ranges that were tuned, that is due to {which} "
            f"alone{', and then to the strongest pairs (×) beyond that' * bool(len(pairs))}. Lines are 90% "
            "intervals. A pale bar is no clear effect."
            + " A conditional parameter counts only where it is active."
            * any(p.condition for p in tuning.space),
        ),
        held_out,
        _SCORES,
    ]
    tables = [_table("importance", "Parameter", names, singles)]
    if len(pairs):
        both = [f"{a} × {b}" for a, b in zip(pairs["first"], pairs["second"], strict=True)]
        tables.append(_table("pairs", "Pair", both, pairs))
    return Section(_TITLE, [*blocks, *_how_to_measure(tuning), Folded("The numbers", tables)], "estimated")


def _how_to_measure(tuning: TuningResult) -> list[Block]:
    origin = tuning.background.origin
    if tuning.measurement or not tuning.background.finished or tuning.background.is_external:
        return []
    call = "tuning.measure(2000)"
    if origin and origin.invocation:
        call = command_text(["racetune", "report", str(tuning.out), "--measure", "2000"])
    return [Code("To test the parameters with real runs, such as 2,000", call)]


def _findings(tuning: TuningResult) -> str:
    names, pairs, free = mattering(tuning), tuning.sensitivity.pairs, len(tuning.space.free)
    text = "No single parameter has a clear effect."
    if names:
        who = f"{len(names)} of the {free} parameters" if free > 1 else "The only parameter"
        text = f"{who} {'have' if names[1:] else 'has'} a clear effect: {listed(names, 8)}."
    if together := [
        f"{a} with {b}" for a, b, clear in pairs[["first", "second", "matters"]].to_numpy() if clear
    ]:
        text += f" There is a clear interaction of {listed(together)}."
    return text


def _table(name: str, noun: str, labels: Sequence[str], shares: pd.DataFrame) -> Table:
    rows = [
        [label, *map(percent, (share, low, high)), "yes" if matters else "no"]
        for label, (share, low, high, matters) in zip(
            labels, shares[["share", "low", "high", "matters"]].to_numpy(), strict=True
        )
    ]
    caption = f"Estimated share of the variance in score for each {noun.lower()}, with its 90% interval"
    note = "Pairs are sought among the four most important parameters." if noun == "Pair" else ""
    return Table(name, caption, [noun, "Share", "From", "To", "Clear effect"], rows, note)
