"""Markdown tables from a file that run.py wrote.

python benchmarks/solvers/summary.py [SCORES.csv]

Scores are geometric means with 95% intervals, and the number of tunings in brackets. Every problem weighs the
same, and the intervals are for these problems and other seeds.
"""

import argparse
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from catalogue import FURTHER, STANDARD
from scipy import stats

OURS = "racetune"
GROUPS = {"The five standard problems": list(STANDARD), "Further problems": list(FURTHER)}

Logs = dict[str, np.ndarray]  # a tuner's log scores, by problem


class Estimate(NamedTuple):
    """A mean of logs. Its variance is NaN if a problem has a single tuning."""

    mean: float
    parts: list[tuple[float, int]]  # independent shares of the variance, with their degrees of freedom

    def __truediv__(self, other: "Estimate") -> "Estimate":
        """Not paired: a seed means something else to each tuner."""
        return Estimate(self.mean - other.mean, self.parts + other.parts)

    @property
    def margin(self) -> float:
        """Half the width of Welch's interval."""
        variance = sum(share for share, _ in self.parts)
        if not variance > 0:
            return variance
        freedom = variance**2 / sum(share**2 / degrees for share, degrees in self.parts)
        return stats.t.ppf(0.975, freedom) * math.sqrt(variance)

    def __str__(self) -> str:
        low, middle, high = (math.exp(self.mean + side * self.margin) for side in (-1, 0, 1))
        return f"{math.exp(self.mean):.3f}" if math.isnan(low) else f"{middle:.3f} [{low:.2f}, {high:.2f}]"


def estimate(logs: Logs, problems: list[str]) -> Estimate:
    samples = [logs[name] for name in problems]
    parts = [
        (x.var(ddof=1) / len(x) / len(samples) ** 2 if len(x) > 1 else math.nan, len(x) - 1) for x in samples
    ]
    return Estimate(float(np.mean([x.mean() for x in samples])), parts)


def score_cell(logs: Logs, problems: list[str]) -> str:
    if not logs.keys() >= set(problems):  # a mean over fewer problems would not be comparable
        return "-"
    return f"{estimate(logs, problems)} ({sum(len(logs[name]) for name in problems)})"


def conduct_cells(rows: Any) -> list[str]:
    worse, timed = rows["score"][rows["score"] > 1], rows.dropna(subset="tuner_cpu")
    return [
        f"{len(worse)} of {len(rows)}" + (f", at worst {worse.max():.2f}" if len(worse) else ""),
        f"{rows['spent'].min():.0%}, {rows['spent'].max():.0%}",
        f"{1000 * timed['tuner_cpu'].sum() / timed['runs'].sum():.1f} ms" if len(timed) else "-",
    ]


def ratio_cells(ours: Logs, other: Logs, problems: list[str]) -> list[str]:
    shared = [name for name in problems if name in ours and name in other]
    if not shared:
        return ["-", "-", "-"]
    ratios = {name: estimate(ours, [name]) / estimate(other, [name]) for name in shared}
    losses = ", ".join(f"`{name}` {ratio}" for name, ratio in ratios.items() if ratio.mean > 0)
    overall = estimate(ours, shared) / estimate(other, shared)
    return [str(overall), f"{len(shared)} of {len(problems)}", losses or "none"]


def print_table(header: list[str], rows: dict[str, list[str]]) -> None:
    print()
    for cells in (header, ["---"] * len(header), *([name, *cells] for name, cells in rows.items())):
        print("|", " | ".join(cells), "|")


def report(scores: Any, problems: list[str]) -> None:
    tuners = {f"{tuner} {version}": rows for (tuner, version), rows in scores.groupby(["tuner", "version"])}
    logs = {
        tuner: {name: np.log(each.to_numpy()) for name, each in rows.groupby("problem")["score"]}
        for tuner, rows in tuners.items()
    }
    columns = [*([name] for name in problems), problems]
    print_table(
        ["Tuner", *(f"`{name}`" for name in problems), "All"],
        {tuner: [score_cell(logs[tuner], column) for column in columns] for tuner in tuners},
    )
    print_table(
        ["Tuner", "Winners worse than the default", "Budget spent (least, most)", "Tuner's CPU for a run"],
        {tuner: conduct_cells(rows) for tuner, rows in tuners.items()},
    )
    for ours in (tuner for tuner in tuners if tuner.split()[0] == OURS):
        print_table(
            ["Other tuner", f"Score of {ours} over the other's", "Problems", f"Where {OURS} loses"],
            {other: ratio_cells(logs[ours], logs[other], problems) for other in tuners if other != ours},
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scores", nargs="?", type=Path, default=Path(__file__).with_name("scores.csv"))
    scores: Any = pd.read_csv(parser.parse_args().scores, dtype={"version": str})
    for scale, rows in scores.groupby("scale"):
        for title, problems in GROUPS.items():
            if len(group := rows[rows["problem"].isin(problems)]):
                print(f"\n## {title}" + (f", {scale:g} times the budget" if scale != 1 else ""))
                report(group, problems)


if __name__ == "__main__":
    main()
