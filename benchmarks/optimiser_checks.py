"""VNS and MDE_pBX against published figures.

    python benchmarks/optimiser_checks.py [--runs 25]

The exit status is 1 if one of them is further from its figure than the stated share.
"""

import argparse
from typing import NamedTuple

import numpy as np

from racetune import get_suite
from racetune.algorithms import solve


class Check(NamedTuple):
    what: str
    ours: float
    published: float
    tolerance: float


def vns_run_time(dim: int, published: float, runs: int) -> Check:
    """García-Martínez and Lozano (2009), Table 1."""
    problems = [get_suite("bbob-noisy").problem(101, dim, instance=1 + run % 5) for run in range(runs)]
    results = [solve(problem, "vns", seed=seed) for seed, problem in enumerate(problems)]
    ert = sum(result.nfev for result in results) / max(1, sum(result.success for result in results))
    return Check(f"VNS, BBOB f101, D = {dim}, ERT to 1e-8", ert, published, 0.1)


def mde_pbx_error(runs: int) -> Check:
    """Lacroix et al. (2014), Table B.15. Single runs differ by a factor of two, hence the wide tolerance."""
    problem = get_suite("cec2005").problem(9, dim=30)
    error = float(np.mean([solve(problem, "mde-pbx", seed=seed).error for seed in range(runs)]))
    return Check("MDE_pBX, CEC'2005 F9, D = 30, mean error", error, 16.7, 0.5)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=25)
    runs = parser.parse_args().runs
    checks = [vns_run_time(5, 870, runs), vns_run_time(20, 3000, runs), mde_pbx_error(runs)]
    for check in checks:
        print(f"{check.what}: {check.ours:.4g}, published {check.published:g} (± {check.tolerance:.0%})")
    return int(any(abs(check.ours / check.published - 1) > check.tolerance for check in checks))


if __name__ == "__main__":
    raise SystemExit(main())
