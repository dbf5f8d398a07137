"""Our optimisers against Table B.14 of Lacroix et al. (2014): CEC'2005, D = 10, mean error of 25 runs.

    python benchmarks/paper_agreement.py [--algorithms NAME ...] [--runs N] [--options JSON]

The exit status is 1 if one of them is significantly worse than its column (Wilcoxon, α = 0.05).
"""

import argparse
import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from racetune import get_suite
from racetune.algorithms import get_algorithm, solve
from racetune.stats.pairwise import wilcoxon

TABLE = Path(__file__).parent / "data" / "lacroix2014_B14_cec2005_d10.csv"
FLOOR = 1e-8
PAPERS_SETTINGS: dict[str, dict[str, Any]] = {
    "rma-ls-cma": {  # the tuned column of Table 7
        "ls_intensity": 950,
        "divisions": 6,
        "updates": 2,
        "multiplier": 4,
        "ls_ratio": 0.6,
        "population": 40,
        "cma_lambda_factor": 8,
        "cma_mu_divisor": 4,
        "blx_alpha": 0.6,
    },
    "ma-ls-cma": {},
    "ipop-cma-es": {},
}


def mean_error(algorithm: str, options: dict[str, Any], function: int, runs: int) -> float:
    problem = get_suite("cec2005").problem(function, dim=10)
    errors = [solve(problem, algorithm, options, seed=seed).error for seed in range(1, runs + 1)]
    # Rounded like the table, so that digits which it lacks decide nothing.
    return float(f"{np.maximum(errors, FLOOR).mean():.2e}")


def agrees(name: str, options: dict[str, Any], runs: int, workers: int) -> bool:
    label = get_algorithm(name).label
    theirs = pd.read_csv(TABLE, comment="#", index_col=0)[label].clip(lower=FLOOR)
    with ThreadPoolExecutor(workers) as pool:
        ours = list(pool.map(lambda function: mean_error(name, options, function, runs), range(1, 26)))
    print(pd.DataFrame({"ours": ours, "paper": theirs}).to_string(float_format="{:.2e}".format))
    test = wilcoxon(ours, theirs)
    worse = test.p < 0.05 and test.r_plus < test.r_minus
    verdict = "significantly worse" if worse else "not significantly worse"
    print(f"{label}: R+ (ours better) = {test.r_plus}, R- = {test.r_minus}, p = {test.p:.3f}: {verdict}\n")
    return not worse


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithms", nargs="+", choices=PAPERS_SETTINGS, default=list(PAPERS_SETTINGS))
    parser.add_argument("--runs", type=int, default=25)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--options", type=json.loads, default={}, help="settings on top of the paper's")
    given = parser.parse_args()
    verdicts = [
        agrees(name, PAPERS_SETTINGS[name] | given.options, given.runs, given.workers)
        for name in given.algorithms
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    raise SystemExit(main())
