"""The tables of BBOB papers: the layout of 2009 (Molina et al.; García-Martínez and Lozano) and of 2013."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..tables import Cell, Table
from .measures import ert, expected_running_time, quantiles, simulated_restarts
from .reference import best_2009, ert_ratio, loss_budgets, loss_ratios
from .trials import FINAL_TARGET, Trials, grouped, require_one

ERT_TARGETS = (10, 1, 1e-1, 1e-3, 1e-5, 1e-8)
_RATIO_TARGETS = (10, 1, 1e-1, 1e-2, 1e-3, 1e-5, 1e-7)
_LOSS_QUANTILES = {"best": 0, "10%": 0.1, "25%": 0.25, "median": 0.5, "75%": 0.75, "90%": 0.9}
_ERT_COLUMNS = ("#", "ERT", "10%", "90%", "RTsucc")
_BLANK = Cell(".", "")


def ert_frame(trials: Sequence[Trials], targets: Sequence[float] = ERT_TARGETS) -> pd.DataFrame:
    """A row for each algorithm, problem and target, with the numbers in full."""
    rows = [
        (each.algorithm, each.suite, each.function, each.dim, target, *ert(each, target))
        for each in trials
        for target in targets
    ]
    where = ["algorithm", "suite", "function", "dim", "target"]
    measures = ["ert", "successes", "trials", "ert_p10", "ert_p90", "least_p10", "least_p90", "rt_succ"]
    return pd.DataFrame(rows, columns=pd.Index(where + measures)).drop(columns=["least_p10", "least_p90"])


def ert_table(trials: Sequence[Trials], name: str = "ert") -> Table:
    """The layout of 2009, for one algorithm: a block for each function, with its dimensions side by side."""
    first, dims = require_one(trials, "algorithm", "suite"), sorted({each.dim for each in trials})
    rows: list[list[Cell | str]] = []
    for function, own in grouped(trials, lambda each: each.function).items():
        blocks = {each.dim: _ert_block(each) for each in own}
        for line, lead in enumerate([f"f{function}", *map(power_of_ten, ERT_TARGETS)]):
            cells = (blocks[dim][line] if dim in blocks else [""] * len(_ERT_COLUMNS) for dim in dims)
            rows.append([lead, *(cell for part in cells for cell in part)])
    return Table(
        name,
        f"Expected running time of {first.algorithm} on {first.suite}.",
        ["Δf", *(f"{dim}-D {column}" for dim in dims for column in _ERT_COLUMNS)],
        rows,
        "#: successful trials of N. 10%, 90%: bootstrap percentiles of the ERT. RTsucc: mean evaluations of "
        "the successful trials. mFE: evaluations of the longest trial. In brackets, where none succeeded: "
        "the median, 10% and 90% of the best Δf, then the median evaluations to reach it.",
    )


def ratio_table(trials: Sequence[Trials], name: str = "ert-ratios") -> Table:
    """The layout of 2013 (Voglis, Table 2), for one dimension and any number of algorithms."""
    first = require_one(trials, "suite", "dim")
    rows: list[list[Cell | str]] = []
    for function, own in grouped(trials, lambda each: each.function).items():
        best = [best_2009(function, first.dim, target).ert for target in _RATIO_TARGETS]
        final = best_2009(function, first.dim, FINAL_TARGET)
        references = [Cell(_plain(value, whole=True), value) for value in best]
        rows.append([f"f{function} best 2009", *references, f"{final.successes}/{final.trials}"])
        for each in own:
            successes = np.isfinite(each.evaluations_to(FINAL_TARGET)).sum()
            ratios = [_ratio_cell(each, target) for target in _RATIO_TARGETS]
            rows.append([each.algorithm, *ratios, f"{successes}/{len(each)}"])
    return Table(
        name,
        f"ERT on {first.suite} in {first.dim}-D, divided by the best ERT of BBOB-2009.",
        ["Δf", *map(power_of_ten, _RATIO_TARGETS), "#succ"],
        rows,
        "In brackets: half the range from 10% to 90% of simulated restarts, in the same unit. After an "
        "infinite last ratio: the median evaluations. Where the reference is infinite, the ERT itself stands "
        "in square brackets. #succ: trials that reached 1e-8.",
    )


def loss_table(trials: Sequence[Trials], name: str = "ert-loss") -> Table:
    """Quantiles over the functions of the ERT loss ratio (Voglis, Table 3), for one algorithm and D."""
    first, shares = require_one(trials, "algorithm", "suite", "dim"), list(_LOSS_QUANTILES.values())
    budgets = loss_budgets(trials)
    losses = [loss_ratios(each, [budget * first.dim for budget in budgets]) for each in trials]
    lines = dict(zip(map(power_of_ten, budgets), quantiles(losses, shares).T, strict=True))
    unsolved = np.concatenate([each.evaluations[each.final_errors > FINAL_TARGET] for each in trials])
    if len(unsolved):
        lines["RL_US/D"] = quantiles(unsolved / first.dim, shares)
    return Table(
        name,
        f"ERT loss ratio of {first.algorithm} against the best of BBOB-2009, on {first.suite} in "
        f"{first.dim}-D; maxFE/D = {max(each.evaluations.max() for each in trials) / first.dim:.0f}.",
        ["#FEs/D", *_LOSS_QUANTILES],
        [[lead, *(Cell(_plain(value), value) for value in line.tolist())] for lead, line in lines.items()],
        "RL_US/D: evaluations of the unsuccessful trials, per dimension." if len(unsolved) else "",
    )


def power_of_ten(value: float) -> str:
    """As the papers head their rows: 10, 1, 1e-1, 1e3."""
    return f"{value:g}" if 1 <= value <= 100 else _scientific(value).replace(".0e", "e")


def _ert_block(trials: Trials) -> list[list[Cell | str]]:
    block: list[list[Cell | str]] = [[f"N={len(trials)}", "", "", "", f"mFE={trials.evaluations.max():.0f}"]]
    for target in ERT_TARGETS:
        found = ert(trials, target)
        if not found.successes:
            best = quantiles(trials.final_errors, [0.5, 0.1, 0.9]).tolist()
            reached = [Cell(f"({_scientific(error)})", f"({error!r})") for error in best]
            block.append([Cell("0", 0), *reached, _cell(float(np.median(trials.evaluations_to_best())))])
            break
        spread = [_cell(found.p10, found.p10_at_least), _cell(found.p90, found.p90_at_least)]
        successes = Cell(str(found.successes), found.successes)
        block.append([successes, _cell(found.value), *spread, _cell(found.successful_mean)])
    while len(block) <= len(ERT_TARGETS):
        block.append([_BLANK for _ in _ERT_COLUMNS])
    return block


def _cell(value: float, at_least: float = math.inf) -> Cell:
    if value == math.inf and at_least < math.inf:
        return Cell(f">{_scientific(at_least)}", f">{at_least:.0f}")
    return Cell(_scientific(value), value)


def _ratio_cell(trials: Trials, target: float) -> Cell:
    own = expected_running_time(trials, target)
    best = best_2009(trials.function, trials.dim, target).ert
    if own == math.inf:
        spent = f" {_scientific(float(np.median(trials.evaluations)))}" * (target == _RATIO_TARGETS[-1])
        return Cell(f"inf{spent}", math.inf)
    ratio = ert_ratio(trials, target)
    if best == math.inf:
        return Cell(f"[{_plain(own, whole=True)}]", ratio)
    low, high = quantiles(simulated_restarts(trials, target), [0.1, 0.9]).tolist()
    spread = (high - low) / 2 / best
    shown = _plain(spread) if spread >= 1 else f"{spread:.1f}"
    return Cell(f"{_plain(ratio)}({shown})", ratio)


def _plain(value: float, whole: bool = False) -> str:
    """Two digits or more, without an exponent where that is as short."""
    if not 0.01 <= value < 99_999.5:
        return _scientific(value) if value else "0"
    return f"{value:.0f}" if whole or value >= 9.95 else f"{value:#.2g}"


def _scientific(value: float) -> str:
    """Two digits, as in 8.6e1."""
    if not math.isfinite(value):
        return str(value)
    digits, exponent = f"{value:.1e}".split("e")
    return f"{digits}e{int(exponent)}"
