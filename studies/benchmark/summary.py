"""The closing summary of a benchmark, for people and for programs."""

import math
from pathlib import Path
from typing import Any

from ...stats.formatting import counted
from ...stats.runtime import Trials
from ...stats.runtime.trials import grouped
from ...stats.tables import Cell, Part, Table, number
from .result import Benchmark, has_optimum
from .tables import mean_error


def ranking(benchmark: Benchmark) -> list[Part]:
    """What the tests make of the mean ranks, then the ranks themselves."""
    comparison = benchmark.comparison
    groups = comparison.groups if comparison else {}
    by_label = grouped(benchmark.trials, lambda each: each.algorithm)
    rows = []
    for label, rank in benchmark.ranks.items():
        ranks = [rank, *(group.ranks.to_dict()[label] for group in groups.values())]
        timed = list(filter(has_optimum, by_label[label]))
        successes, runs = sum(map(_successes, timed)), sum(map(len, timed))
        solved = Cell(f"{successes}/{runs}", successes / runs) if runs else number(math.nan)
        rows.append([label, *(number(r, ".2f") for r in ranks), solved])
    problems = counted(len(benchmark.trials) // len(by_label), "problem")
    columns = ["Algorithm", "Mean rank", *(f"D = {dim}" for dim in groups), "Successful runs"]
    table = Table("ranking", f"Ranking by mean error on {problems}; 1 is best", columns, rows)
    return [comparison.conclusion, table] if comparison else [table]


def plain_data(benchmark: Benchmark, folder: Path | None) -> dict[str, Any]:
    """Strict JSON has no infinity, so an infinite mean error is null."""
    results = [
        {
            "algorithm": each.algorithm,
            "suite": each.suite,
            "function": each.function,
            "dim": each.dim,
            "runs": len(each),
            "successes": _successes(each) if has_optimum(each) else None,
            "mean_error": mean if math.isfinite(mean := mean_error(each)) else None,
        }
        for each in benchmark.trials
    ]
    return {
        "out": folder and str(folder),
        "seed": benchmark.seed,
        "runs": len(benchmark.results),
        "failures": len(benchmark.failures),
        "ranks": benchmark.ranks,
        "algorithms": benchmark.entries,
        "results": results,
        "notes": benchmark.notes,
    }


def _successes(trials: Trials) -> int:
    return int((trials.final_errors <= trials.success_error).sum())
