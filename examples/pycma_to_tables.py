"""Tunes the CMA-ES of the package `cma`, and takes it from its defaults to the tables of a paper.

Run: pip install cma && python pycma_to_tables.py [BUDGET [EVALUATIONS]]
"""

import sys
from typing import Any

import numpy as np

from racetune import Categorical, Real, Space, tune_on_suite


def pycma(
    problem: Any,
    max_evals: int,
    seed: int,
    step: float = 0.25,
    offspring_factor: float = 1.0,
    active: bool = True,
) -> None:
    """Hansen's CMA-ES. The defaults are its own, with a first step of a quarter of the box."""
    import cma

    rng = np.random.default_rng(seed)
    offspring = round(offspring_factor * (4 + int(3 * np.log(problem.dim))))
    options = {"popsize": offspring, "CMA_active": active, "seed": np.nan, "verbose": -9}
    if problem.bounded:
        options["bounds"] = [problem.lower, problem.upper]
    while True:  # it starts again until racetune ends the run
        start = rng.uniform(problem.lower, problem.upper)
        strategy = cma.CMAEvolutionStrategy(start, step * np.mean(problem.upper - problem.lower), options)
        while not strategy.stop():
            points = strategy.ask()
            strategy.tell(points, problem(points).tolist())


space = Space(
    [
        Real("step", 0.01, 0.33, log=True),
        Real("offspring_factor", 0.5, 8, log=True),
        Categorical("active", [True, False]),
    ]
)

if __name__ == "__main__":
    tuning = tune_on_suite(
        "cec2005",
        pycma,
        space,
        functions="6-14",
        max_evals=sys.argv[2] if len(sys.argv) > 2 else 3000,
        budget=int(sys.argv[1]) if len(sys.argv) > 1 else 300,
        against=["de", "l-shade"],
        out="pycma-tuning",
        progress=True,
    )
    print(tuning.best)
    print(tuning.comparison)
    print("The tables are in pycma-tuning/paper-tables.tex, and the figures in pycma-tuning/report.")
