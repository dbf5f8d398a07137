"""SMAC3's AlgorithmConfigurationFacade, with its adaptive capping and a model of log times."""

import importlib.metadata
import logging
import math
import tempfile
from pathlib import Path

from ConfigSpace import Categorical, Configuration, ConfigurationSpace, Float, InCondition, Integer
from problem import START, Config, Problem
from smac import AlgorithmConfigurationFacade, Scenario
from smac.acquisition.function import EI
from smac.intensifier import Intensifier
from smac.model.random_forest import RandomForest
from smac.runhistory import InstanceSeedKey, TrialValue
from smac.runhistory.encoder import RunHistoryLogEncoder
from target import Target

# SMAC 1's default. SMAC 2 has none, so a challenger that was cut off would tie with the incumbent.
SLACK = 1.2


class QuickIntensifier(Intensifier):
    """SMAC works out the same cap anew for each trial of a batch. Once gives the same tuning, and sooner."""

    _batch: list[InstanceSeedKey] | None = None

    def _get_adaptivecapping_budget(self, challenger: Configuration, on_keys: list[InstanceSeedKey]) -> float:
        if on_keys is not self._batch:
            self._batch, self._cap = on_keys, super()._get_adaptivecapping_budget(challenger, on_keys)
        return self._cap


def version() -> str:
    return importlib.metadata.version("smac")


def tune(target: Target, seed: int) -> Config:
    """By ask and tell, since SMAC's own budgets count real seconds."""
    problem = target.problem
    with tempfile.TemporaryDirectory() as folder:
        smac = _facade(problem, seed, Path(folder))
        while target.spent < target.budget:
            trial = smac.ask()
            bound = max(START, trial.additional_info["cutoff"])
            seconds = target(_plain(problem, trial.config), int(trial.instance), trial.seed, bound)
            smac.tell(trial, TrialValue(cost=problem.penalised(seconds), time=seconds), save=False)
        return _plain(problem, smac.intensifier.get_incumbent())


def _facade(problem: Problem, seed: int, folder: Path) -> AlgorithmConfigurationFacade:
    scenario = Scenario(
        _space(problem, seed),
        output_directory=folder,
        instances=[str(instance) for instance in problem.train],
        n_trials=10**9,
        seed=seed,
        adaptive_capping=True,
        adaptive_capping_slackfactor=SLACK,
        # SMAC holds the sum of all the incumbent's runs to this, so the target applies the cutoff itself.
        runtime_cutoff=math.inf,
    )
    # The facade's own forest, but on log times. No tree reaches the limit on leaves, and the default limit
    # makes each fit set aside far more memory.
    forest = RandomForest(
        scenario.configspace, n_trees=10, max_depth=20, log_y=True, max_leaf_nodes=2**14, n_jobs=1, seed=seed
    )
    return AlgorithmConfigurationFacade(
        scenario,
        model=forest,
        acquisition_function=EI(log=True),
        runhistory_encoder=RunHistoryLogEncoder(scenario),
        # One seed for each instance, since SMAC's capping does not support more.
        intensifier=QuickIntensifier(scenario, max_config_calls=len(problem.train)),
        logging_level=logging.ERROR,
    )


def _space(problem: Problem, seed: int) -> ConfigurationSpace:
    space = ConfigurationSpace(seed=seed)
    for p in problem.params:
        if p.kind == "c":
            space.add(Categorical(p.name, p.domain, default=p.default))
        else:
            space.add((Integer if p.kind == "i" else Float)(p.name, p.domain, default=p.default, log=p.log))
    space.add([InCondition(space[p.name], space[p.parent], list(p.when)) for p in problem.params if p.parent])
    return space


def _plain(problem: Problem, config: Configuration) -> Config:
    values = dict(config)
    return {p.name: p.convert(values[p.name]) for p in problem.params if p.name in values}
