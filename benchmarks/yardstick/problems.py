"""The problems by name: five synthetic ones, modcma's CMA-ES, and any of our own optimisers."""

import math
from importlib import import_module
from statistics import fmean
from typing import Protocol

import numpy as np
from landscape import Config
from synthetic import SCENARIOS

from racetune import Categorical, Integer, Real, Space, get_suite
from racetune.algorithms import get_algorithm, solve
from racetune.studies.tuning.optimiser_space import optimiser_space

_FLOOR = 1e-8
_FRESH_SEED = 7_000_001


class Problem(Protocol):
    """A tuner sees `space`, `n_instances` and `cost`, and nothing else."""

    n_instances: int

    @property
    def space(self) -> Space: ...

    def cost(self, config: Config, instance: int, seed: int) -> float: ...

    def regret(self, config: Config) -> float: ...


def load(name: str, variant: int) -> Problem:
    """On a real problem, a variant changes only the tuner's seed."""
    if name in SCENARIOS:
        return SCENARIOS[name](variant)
    return ModCma() if name == "modcma" else OwnOptimiser(name)


def decades_of_error(problem: Problem, config: Config, repetitions: int) -> float:
    """The score where the optimum is unknown: the mean of log10(error) + 8, on fresh seeds."""
    runs = [
        (instance, _FRESH_SEED + k) for instance in range(problem.n_instances) for k in range(repetitions)
    ]
    return fmean(math.log10(problem.cost(config, *run) / _FLOOR) for run in runs)


class ModCma:
    """modcma's CMA-ES on ioh's 24 BBOB functions in 5-D, 1500 evaluations a run. Needs both packages."""

    n_instances = 24
    space = Space(
        [
            Categorical("active", ["off", "on"]),
            Categorical("elitist", ["off", "on"]),
            Categorical("mirrored", ["NONE", "MIRRORED", "PAIRWISE"]),
            Categorical("weights", ["DEFAULT", "EQUAL"]),
            Categorical("ssa", ["CSA", "TPA", "MSR", "PSR", "XNES"]),
            Categorical("restart", ["NONE", "RESTART", "IPOP"]),
            Integer("pairs", 3, 50, log=True),
            Real("parents", 0.1, 0.5),
            Real("sigma", 0.05, 5, log=True),
            Real("cs", 0.05, 0.95),
            Real("cc", 0.05, 0.95),
            Real("c1", 0.002, 0.3, log=True),
            Real("cmu", 0.002, 0.5, log=True),
        ]
    )

    def __init__(self) -> None:
        self._cma, self._ioh = import_module("modcma.c_maes"), import_module("ioh")

    def cost(self, config: Config, instance: int, seed: int) -> float:
        cma, dim, offspring = self._cma, 5, 2 * config["pairs"]
        modules = cma.parameters.Modules()
        modules.active, modules.elitist = config["active"] == "on", config["elitist"] == "on"
        modules.mirrored = getattr(cma.options.Mirror, config["mirrored"])
        modules.weights = getattr(cma.options.RecombinationWeights, config["weights"])
        modules.ssa = getattr(cma.options.StepSizeAdaptation, config["ssa"])
        modules.restart_strategy = getattr(cma.options.RestartStrategy, config["restart"])
        cma.utils.set_seed(seed % 2**31)
        settings = cma.parameters.Settings(
            dim=dim,
            modules=modules,
            budget=1500,
            sigma0=config["sigma"],
            lambda0=offspring,
            mu0=max(2, int(offspring * config["parents"])),
            x0=np.random.default_rng(seed).uniform(-4, 4, dim),
            **{name: config[name] for name in ("cs", "cc", "c1", "cmu")},
        )
        problem = self._ioh.get_problem(instance + 1, 1 + seed % 15, dim)
        cma.ModularCMAES(cma.Parameters(settings)).run(problem)
        return min(1e8, max(_FLOOR, problem.state.current_best.y - problem.optimum.y))

    def regret(self, config: Config) -> float:
        return decades_of_error(self, config, 15)


class OwnOptimiser:
    """The space of `tune --suite cec2005 --algorithm NAME`, in 10-D with 3000 evaluations a run."""

    def __init__(self, name: str) -> None:
        self._algorithm = get_algorithm(name)
        self._algorithm.compile()
        suite = get_suite("cec2005")
        self._problems = [suite.problem(function, dim=10) for function in suite.functions]
        self.n_instances = len(self._problems)
        self.space = optimiser_space(self._algorithm)

    def cost(self, config: Config, instance: int, seed: int) -> float:
        outcome = solve(self._problems[instance], self._algorithm, config, max_evals=3000, seed=seed)
        return max(_FLOOR, outcome.error)

    def regret(self, config: Config) -> float:
        return decades_of_error(self, config, 8)
