"""Score tuners on configuration problems, and append a row for each tuning to a CSV file.

    python benchmarks/yardstick/run.py OUT.csv --tuners racetune-model irace --budget 1000

Tunings that the file already holds are skipped, so the same command carries on after an interruption.
"""

import argparse
import csv
import time
from itertools import product
from pathlib import Path

from problems import Problem, load
from synthetic import SCENARIOS
from tuners import TUNERS, Metered

COLUMNS = ["tuner", "version", "scenario", "variant", "budget", "regret", "cpu_seconds"]


def score(tuner: str, problem: Problem, budget: int, seed: int) -> tuple[float, float]:
    """The regret of the answer, and the CPU seconds of the tuner without those of the runs."""
    target, start = Metered(problem, budget), time.process_time()
    config = TUNERS[tuner].tune(target, seed)
    cpu = target.tuner_cpu or time.process_time() - start - target.cpu
    return problem.regret(config), cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--tuners", nargs="+", choices=TUNERS, default=["racetune-model"])
    parser.add_argument(
        "--scenarios", nargs="+", default=list(SCENARIOS), help="also modcma, or an optimiser"
    )
    parser.add_argument("--variants", nargs="+", type=int, default=range(8))
    parser.add_argument("--budget", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=float("inf"), help="start no tuning after this time")
    args = parser.parse_args()
    deadline = time.monotonic() + args.seconds
    versions = {tuner: TUNERS[tuner].version() for tuner in args.tuners}
    with args.out.open("a+", newline="", buffering=1) as file:
        file.seek(0)
        done = {(tuner, *rest[:3]) for tuner, _, *rest in csv.reader(file)}
        writer = csv.writer(file, lineterminator="\n")
        if not done:
            writer.writerow(COLUMNS)
        for variant, name, tuner in product(args.variants, args.scenarios, args.tuners):
            if (tuner, name, str(variant), str(args.budget)) in done:
                continue
            if time.monotonic() > deadline:
                raise SystemExit("Out of time. The same command carries on.")
            regret, cpu = score(tuner, load(name, variant), args.budget, variant + 1)
            writer.writerow(
                [tuner, versions[tuner], name, variant, args.budget, f"{regret:.4f}", f"{cpu:.3f}"]
            )


if __name__ == "__main__":
    main()
