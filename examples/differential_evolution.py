"""Tune scipy's differential evolution on Rastrigin's function, in several dimensions.

python examples/differential_evolution.py [BUDGET]
"""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution

from racetune import Categorical, Integer, Real, Space, tune

EVALUATIONS = 1000

space = Space(
    [
        Categorical("strategy", ["best1bin", "rand1bin", "currenttobest1bin"], default="best1bin"),
        Integer("popsize", 2, 30, log=True, default=15),
        Real("mutation", 0.1, 1.5, default=0.75),
        Real("recombination", 0, 1, default=0.7),
    ]
)


def lowest_value(config: Mapping[str, Any], dim: int, seed: int) -> float:
    result = differential_evolution(
        lambda x: np.sum(x**2 + 10 - 10 * np.cos(2 * np.pi * x), axis=0),
        [(-5.12, 5.12)] * dim,
        maxiter=EVALUATIONS // (config["popsize"] * dim) - 1,  # the same effort for every population size
        vectorized=True,
        updating="deferred",
        polish=False,
        tol=0,
        rng=seed,
        **config,
    )
    return result.fun


budget = int(sys.argv[1]) if len(sys.argv) > 1 else 400
tuning = tune(lowest_value, space, [4, 6, 8, 10, 12], budget=budget, test_instances=range(3, 16, 2))
print(tuning.best)
print(tuning.validation and tuning.validation.verdict)
