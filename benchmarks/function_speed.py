"""CPU time per evaluation of the suites' functions, beside optproblems, ioh and cocoex.

python benchmarks/function_speed.py

Every side gets the same uniform points of the box, as a batch if it takes one. Exits with 1 on a miss.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import cocoex
import ioh
import numpy as np
from optproblems import cec2005

from racetune import get_suite
from racetune.suites import Problem

BATCH = 1000
CEC_TARGET, BBOB_TARGET = 150, 2


def microseconds(evaluate: Callable[[Any], object], points: Any) -> float:
    """Per point, in the best of three passes."""
    passes = []
    for _ in range(3):
        start = time.process_time()
        evaluate(points)
        passes.append(time.process_time() - start)
    return 1e6 * min(passes) / len(points)


def one_by_one(function: Callable[[Any], float]) -> Callable[[Any], object]:
    return lambda points: [function(x) for x in points]


def batch(problem: Problem) -> Any:
    return np.random.default_rng(1).uniform(problem.lower, problem.upper, (BATCH, problem.dim))


def problems(name: str, dim: int) -> list[Problem]:
    suite = get_suite(name)
    return [suite.problem(function, dim) for function in suite.functions]


def own_times(name: str, dim: int) -> Any:
    return np.array([microseconds(problem, batch(problem)) for problem in problems(name, dim)])


def cec_ratio(dim: int) -> float:
    ours, theirs = own_times("cec2005", dim), []
    for problem in problems("cec2005", dim):
        peer = getattr(cec2005, f"F{problem.function}")(dim)
        theirs.append(microseconds(one_by_one(peer.objective_function), batch(problem)[:10].tolist()))
    ratio = float(np.mean(theirs) / ours.mean())
    print(
        f"cec2005, D = {dim}: mean {ours.mean():.2f} µs (compositions {ours[14:].mean():.2f}), "
        f"optproblems {np.mean(theirs):.0f} µs: {ratio:.0f} times as fast"
    )
    return ratio


def bbob_ratio(dim: int) -> float:
    ours, by_ioh, by_coco = own_times("bbob", dim), [], []
    for problem in problems("bbob", dim):
        points, peer = batch(problem), ioh.get_problem(problem.function, 1, dim)
        by_ioh.append(min(microseconds(peer, points), microseconds(peer, points.tolist())))
        bare = cocoex.BareProblem("bbob", problem.function, dim, 1)
        by_coco.append(microseconds(one_by_one(bare), list(points)))
    ratios = np.minimum(by_ioh, by_coco) / ours
    print(
        f"bbob, D = {dim}: median {np.median(ours):.2f} µs, ioh {np.median(by_ioh):.2f} µs, "
        f"cocoex {np.median(by_coco):.2f} µs: {np.median(ratios):.1f} times as fast as the faster "
        f"(least {ratios.min():.1f})"
    )
    return float(np.median(ratios))


def main() -> int:
    met = [cec_ratio(dim) >= CEC_TARGET for dim in (10, 30, 50)]
    met += [bbob_ratio(dim) >= BBOB_TARGET for dim in (10, 40)]
    for dim in (50, 1000):
        print(f"soco2011, D = {dim}: mean {own_times('soco2011', dim).mean():.2f} µs")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
