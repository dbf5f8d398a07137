"""Our CMA-ES against pycma: evaluations to reach 1e-8, and processor time for each.

    python benchmarks/cma_against_pycma.py [--dims 10 30] [--runs 11]

Both start at the same points with the same step and no bounds. Runs that end in Rosenbrock's local
optimum are left out. The exit status is 1 if a median differs from pycma's by more than 15 %.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any

import cma
import numpy as np
from threadpoolctl import threadpool_limits

from racetune import minimize
from racetune.algorithms import get_algorithm

Function = Callable[[Any], float]
Outcome = tuple[int, float]  # evaluations and best value

TARGET = 1e-8
STEP = 0.5


def functions(dim: int) -> dict[str, Function]:
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((dim, dim)))[0]
    scaled = np.logspace(0, 3, dim)[:, None] * rotation

    def sphere(x: Any) -> float:
        return x @ x

    def rosenbrock(x: Any) -> float:
        return 100 * sphere(x[1:] - x[:-1] ** 2) + sphere(x[:-1] - 1)

    return {"sphere": sphere, "ellipsoid": lambda x: sphere(scaled @ x), "rosenbrock": rosenbrock}


def ours(function: Function, x0: Any, seed: int) -> Outcome:
    box, options = [(0, 1)] * len(x0), {"step": STEP}
    result = minimize(
        function, box, algorithm="cma-es", options=options, x0=x0, bounded=False, target=TARGET, seed=seed
    )
    return result.nfev, result.fun


def pycma(function: Function, x0: Any, seed: int) -> Outcome:
    result = (
        cma.CMAEvolutionStrategy(x0, STEP, {"ftarget": TARGET, "seed": seed, "verbose": -9})
        .optimize(function)
        .result
    )
    return result.evals_best or 0, result.fbest


def measure(
    optimiser: Callable[..., Outcome], function: Function, dim: int, runs: int
) -> tuple[float, float]:
    """The median evaluations of the successful runs, and the µs for each, the function's included."""
    starts = np.random.default_rng(1).uniform(-1, 1, (runs, dim))
    started = time.process_time()
    evaluations, values = np.transpose([optimiser(function, x0, seed) for seed, x0 in enumerate(starts, 1)])
    seconds = time.process_time() - started
    return float(np.median(evaluations[values <= TARGET])), 1e6 * seconds / evaluations.sum()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dims", type=int, nargs="+", default=[10, 30])
    parser.add_argument("--runs", type=int, default=11)
    given = parser.parse_args()
    get_algorithm("cma-es").compile()
    print("function      D    ours   pycma  ratio   µs ours  µs pycma")
    ratios = []
    for dim in given.dims:
        for name, function in functions(dim).items():
            with threadpool_limits(1):
                (a, a_time), (b, b_time) = (
                    measure(each, function, dim, given.runs) for each in (ours, pycma)
                )
            ratios.append(a / b)
            print(f"{name:11} {dim:3} {a:7.0f} {b:7.0f} {a / b:6.2f} {a_time:9.1f} {b_time:9.1f}", flush=True)
    return 0 if all(abs(ratio - 1) <= 0.15 for ratio in ratios) else 1


if __name__ == "__main__":
    raise SystemExit(main())
