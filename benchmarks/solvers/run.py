"""Tune real solvers for running time, and append a row for each tuning to a CSV file.

    python benchmarks/solvers/run.py OUT.csv --tuners racetune irace --seeds 1 2 3

The score is the winner's PAR10 on unseen instances over the default's, so lower is better and 1 is no gain.
Tunings that the file already holds are skipped, so the same command carries on after an interruption.
"""

import argparse
import csv
import importlib
import os
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from catalogue import PROBLEMS, STANDARD, load
from target import Target

COLUMNS = ["tuner", "version", "problem", "scale", "seed", "score", "spent", "runs", "tuner_cpu"]
# A module with `tune` and `version`, imported only when it is used, and the keywords for its `tune`.
TUNERS: dict[str, tuple[str, dict[str, Any]]] = {
    "racetune": ("with_racetune", {}),
    "racetune-uncapped": ("with_racetune", {"capping": False}),
    "racetune-irace": ("with_racetune", {"sampler": "irace"}),
    "irace": ("with_irace", {}),
    "smac": ("with_smac", {}),
    "crace": ("with_crace", {}),
}


@cache
def default_score(name: str) -> float:
    problem = load(name)
    return problem.score(problem.default)


def cpu_seconds() -> float:
    """With the children that have ended, since irace and crace run in processes of their own."""
    return sum(os.times()[:4])


def measure(tuner: str, name: str, scale: float, seed: int) -> list[Any]:
    """A row. `spent` is a share of the budget, and `tuner_cpu` is in seconds, without those of the runs."""
    module, keywords = TUNERS[tuner]
    adapter, target = importlib.import_module(module), Target(load(name), scale)
    start = cpu_seconds()
    best = adapter.tune(target, seed, **keywords)
    cpu = cpu_seconds() - start - target.cpu
    figures = target.problem.score(best) / default_score(name), target.spent / target.budget, target.runs, cpu
    return [tuner, adapter.version(), name, f"{scale:g}", seed, *(round(x, 3) for x in figures)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--tuners", nargs="+", choices=TUNERS, default=["racetune"])
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(STANDARD))
    parser.add_argument("--seeds", nargs="+", type=int, default=range(1, 9))
    parser.add_argument("--scale", type=float, default=1, help="of the time budget")
    args = parser.parse_args()
    with args.out.open("a+", newline="", buffering=1) as file:
        file.seek(0)
        done = {(tuner, *rest[:3]) for tuner, _, *rest in csv.reader(file)}
        writer = csv.writer(file, lineterminator="\n")
        if not done:
            writer.writerow(COLUMNS)
        for seed, name, tuner in product(args.seeds, args.problems, args.tuners):
            if (tuner, name, f"{args.scale:g}", str(seed)) not in done:
                writer.writerow(measure(tuner, name, args.scale, seed))


if __name__ == "__main__":
    main()
