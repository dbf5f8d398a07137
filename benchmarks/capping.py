"""Adaptive capping on the solver of examples/capping: the time that it saves, and what the answer loses.

    python benchmarks/capping.py [--seeds 6] [--budget 300] [--sampler NAME] [--out FOLDER]

Each seed tunes twice with the same number of runs and the same cutoff, with and without capping. Both winners
then run on unseen formulas. Times are the solver's CPU seconds, so other work on the machine does not count.
With --out, an interrupted measurement resumes.
"""

import argparse
import runpy
import time
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean
from typing import Any

from scipy.stats import wilcoxon

from racetune import Capping, RaceSettings, Space, tune

EXAMPLE = Path(__file__).parent.parent / "examples" / "capping"
SOLVER = runpy.run_path(str(EXAMPLE / "solver.py"))
CUTOFF = 0.25
UNSEEN = range(101, 201)


def solving_time(config: Mapping[str, Any], instance: str, seed: int, bound: float) -> float:
    start = time.process_time()
    for flip, _ in enumerate(SOLVER["flips"](SOLVER["formula"](int(instance)), seed, config)):
        if flip % 64 == 0 and time.process_time() - start >= bound:
            return bound
    return time.process_time() - start


def measure(capping: Capping | None, folder: Path | None, **options: Any) -> tuple[float, float]:
    """The solver's time in the whole tuning, and the winner's mean time on unseen formulas."""
    space, race = Space.from_irace(EXAMPLE / "parameters.txt"), RaceSettings(cutoff=CUTOFF, capping=capping)
    out = folder and folder / f"{'capping' if capping else 'plain'}-{options['seed']}"
    training = EXAMPLE / "instances.txt"
    tuning = tune(
        solving_time,
        space,
        training,
        test_instances=UNSEEN,
        race=race,
        workers=1,
        out=out,
        report=False,
        **options,
    )
    assert tuning.validation
    return sum(tuning.runs["cost"]), fmean(tuning.validation.runs["cost"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--budget", type=int, default=300)
    parser.add_argument("--sampler", default=argparse.SUPPRESS)
    parser.add_argument("--out", type=Path, dest="folder")
    options = vars(parser.parse_args())
    print(f"{'':6}{'Solver time in tuning, s':>28}{'Winner on unseen, ms':>28}")
    print(f"{'Seed':6}" + f"{'plain':>14}{'capping':>14}" * 2)
    rows = []
    for seed in range(1, options.pop("seeds") + 1):
        plain, capped = (measure(capping, seed=seed, **options) for capping in (None, Capping(digits=2)))
        rows.append([plain[0], capped[0], 1000 * plain[1], 1000 * capped[1]])
        print(f"{seed:<6}" + "".join(f"{value:14.1f}" for value in rows[-1]), flush=True)
    columns = list(zip(*rows, strict=True))
    print(f"{'Mean':6}" + "".join(f"{fmean(column):14.1f}" for column in columns))
    for name, (before, after) in {"Time in tuning": columns[:2], "The winner's time": columns[2:]}.items():
        test: Any = wilcoxon(before, after)
        print(f"{name}: {fmean(after) / fmean(before):.2f} of that without capping; p = {test.pvalue:.3f}")


if __name__ == "__main__":
    main()
