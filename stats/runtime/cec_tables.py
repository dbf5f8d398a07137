"""The tables that CEC'2005 (Suganthan et al., 2005) and the later competitions ask for, for one algorithm."""

import math
from collections.abc import Sequence

import numpy as np

from ..ranking import Floats
from ..tables import Cell, Table, number
from .trials import Trials, require_one

_RUNS = 25
_PLACES = ("1st (best)", "7th", "13th (median)", "19th", "25th (worst)")
_SHARES = ("Best", "25%", "Median", "75%", "Worst")


def error_table(trials: Sequence[Trials], checkpoints: Sequence[int], name: str = "errors") -> Table:
    """The sorted runs' errors after each checkpoint within the budget, and at the end."""
    first = require_one(trials, "algorithm", "suite", "dim", "max_evals")
    stages = {f"{budget:,}": budget for budget in checkpoints if budget < first.max_evals}
    rows = []
    for stage, budget in (stages | {f"{first.max_evals:,} (end)": first.max_evals}).items():
        samples = [each.errors_after(budget) for each in trials]
        columns = [[*_five_runs(errors), *_mean_and_deviation(errors)] for errors in samples]
        for statistic, values in zip(_statistics(trials), zip(*columns, strict=True), strict=True):
            rows.append([f"{stage}: {statistic}", *(number(value, ".4e") for value in values)])
    return Table(
        name,
        f"Errors of {first.algorithm} on {first.suite} in D = {first.dim}, over {_runs(trials)}.",
        ["Evaluations", *(f"F{each.function}" for each in trials)],
        rows,
        "A run that reached the protocol's target stopped there, and keeps its error.",
    )


def success_table(trials: Sequence[Trials], name: str = "success") -> Table:
    """The evaluations needed to reach each function's accuracy, the success rate and the performance."""
    first = require_one(trials, "algorithm", "suite", "dim")
    rows = []
    for each in trials:
        hits = each.evaluations_to(each.success_error)
        successful = hits[np.isfinite(hits)]
        rate = len(successful) / len(each)
        mean, deviation = _mean_and_deviation(successful)
        counts = [_count(value) for value in (*_five_runs(hits), mean, deviation)]
        performance = _count(mean / rate if rate else math.inf)
        rows.append([f"F{each.function}", *counts, Cell(f"{rate:.0%}", rate), performance])
    return Table(
        name,
        f"Evaluations that {first.algorithm} needed to succeed on {first.suite} in D = {first.dim}, "
        f"over {_runs(trials)}.",
        ["F", *(name.split()[0] for name in _statistics(trials)), "Success rate", "Success performance"],
        rows,
        "Mean and Std are over the successful runs. Success performance is that mean over the success rate.",
    )


def final_error_table(trials: Sequence[Trials], name: str, notes: Sequence[str] = ()) -> Table:
    """The table of the competitions from 2014 on."""
    first = require_one(trials, "algorithm", "suite", "dim", "max_evals")
    rows = []
    for each in trials:
        errors = np.where(each.final_errors <= each.success_error, 0.0, each.final_errors)
        values = (errors.min(), errors.max(), float(np.median(errors)), *_mean_and_deviation(errors))
        rows.append([f"F{each.function}", *(number(value, ".4e") for value in values)])
    return Table(
        name,
        f"Errors of {first.algorithm} on {first.suite} in D = {first.dim} after {first.max_evals:,} "
        f"evaluations, over {_runs(trials)}.",
        ["F", "Best", "Worst", "Median", "Mean", "Std"],
        rows,
        " ".join([f"Errors up to {first.success_error:g} count as 0.", *notes]),
    )


def _five_runs(values: Floats) -> list[float]:
    """Of 25 sorted runs the 1st, 7th, 13th, 19th and 25th; of other numbers, those nearest in share."""
    return np.sort(values)[[((len(values) - 1) * quarter + 2) // 4 for quarter in range(5)]].tolist()


def _mean_and_deviation(values: Floats) -> tuple[float, float]:
    with np.errstate(invalid="ignore", over="ignore"):  # an error may be infinite
        mean = float(values.mean()) if len(values) else math.nan
        return mean, float(values.std(ddof=1)) if len(values) > 1 else math.nan


def _statistics(trials: Sequence[Trials]) -> list[str]:
    return [*(_PLACES if all(len(each) == _RUNS for each in trials) else _SHARES), "Mean", "Std"]


def _runs(trials: Sequence[Trials]) -> str:
    fewest, most = min(map(len, trials)), max(map(len, trials))
    return f"{fewest} to {most} runs" if fewest < most else f"{most} run{'s' * (most > 1)}"


def _count(value: float) -> Cell:
    return number(value, ".0f") if math.isfinite(value) else Cell("-", "")
