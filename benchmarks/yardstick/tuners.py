"""Ours through the public `tune`, and the rivals with their default settings."""

import math
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import optuna
from landscape import Config
from problems import Problem

import racetune
from racetune import Integer, Real, Space
from racetune.tuner.samplers import SAMPLERS
from racetune.tuner.space import Parameter, Value


class Metered:
    """A problem's cost function, with the budget enforced and its CPU time set aside."""

    def __init__(self, problem: Problem, budget: int) -> None:
        self.space, self.n_instances, self.left = problem.space, problem.n_instances, budget
        self.cpu = 0.0
        self.tuner_cpu: float | None = None  # set by a tuner that runs in another process
        self._cost = problem.cost

    def __call__(self, config: Config, instance: int, seed: int) -> float:
        if self.left <= 0:
            raise SystemExit("The tuner exceeded its budget.")  # an Exception would count as a failed run
        self.left -= 1
        start = time.process_time()
        cost = self._cost(config, instance, seed)
        self.cpu += time.process_time() - start
        return cost


class Tuner(NamedTuple):
    tune: Callable[[Metered, int], Config]  # of the target and a seed
    version: Callable[[], str]


def ours(target: Metered, seed: int, sampler: str) -> Config:
    def cost(config: Config, instance: int, seed: int) -> float:
        return target(config, instance, seed)

    instances = range(target.n_instances)
    return racetune.tune(
        cost, target.space, instances, budget=target.left, seed=seed, workers=1, sampler=sampler
    ).best


def r_irace(target: Metered, seed: int) -> Config:
    """irace.R asks for each run through a pipe."""

    def parse(pairs: list[str]) -> Config:
        return target.space.check(dict(pair.split("=") for pair in pairs))

    with tempfile.TemporaryDirectory() as folder:
        (parameters := Path(folder, "parameters.txt")).write_text(_irace_parameters(target.space))
        arguments = [Path(__file__).with_name("irace.R"), parameters, target.n_instances, target.left, seed]
        command = ["Rscript", *map(str, arguments)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as r:
            assert r.stdin and r.stdout
            for line in r.stdout:
                match line.split():
                    case ["@run", instance, run_seed, *pairs]:
                        print(target(parse(pairs), int(instance), int(run_seed)), file=r.stdin, flush=True)
                    case ["@best", cpu, *pairs]:
                        target.tuner_cpu = float(cpu)
                        return parse(pairs)
    raise RuntimeError("irace ended without a result.")


def _irace_parameters(space: Space) -> str:
    lines = []
    for p in space:
        if isinstance(p, Real | Integer):
            kind, domain = ("r" if isinstance(p, Real) else "i") + ",log" * p.log, p.bounds
        else:
            kind, domain = "c", p.values
        condition = f" | {p.condition}" if p.condition else ""
        lines.append(f'{p.name} "--{p.name} " {kind} ({", ".join(map(str, domain))}){condition}')
    return "\n".join([*lines, *(["", "[forbidden]", *space.forbidden] if space.forbidden else []), ""])


def _irace_version() -> str:
    return subprocess.check_output(["Rscript", "-e", 'cat(format(packageVersion("irace")))'], text=True)


def optuna_tpe(
    target: Metered, seed: int, size: int | None, prune: bool = False, log: bool = False
) -> Config:
    """Minimise the mean cost (or log cost) over `size` fixed instances; None means all of them."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    rng = np.random.default_rng(seed)
    instances = rng.permutation(target.n_instances)[:size]
    pruner = optuna.pruners.WilcoxonPruner(p_threshold=0.1)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed), pruner=pruner)
    while target.left:
        trial = study.ask()
        config = target.space.build(partial(_suggest, trial))
        if config is None:  # forbidden: costs no budget, and the sampler learns to keep away
            study.tell(trial, math.inf)
            continue
        costs = []
        for instance in rng.permutation(instances).tolist():
            if not target.left:  # an unfinished last trial does not count
                return study.best_params
            cost = target(config, instance, seed)
            costs.append(math.log(cost) if log else cost)
            if prune:
                trial.report(costs[-1], instance)
                if trial.should_prune():
                    break
        study.tell(trial, float(np.mean(costs)))  # a stopped trial reports its mean so far
    return study.best_params


def _suggest(trial: optuna.Trial, p: Parameter) -> Value:
    if isinstance(p, Integer):
        return trial.suggest_int(p.name, int(p.bounds[0]), int(p.bounds[1]), log=p.log)
    if isinstance(p, Real):
        return trial.suggest_float(p.name, *p.bounds, log=p.log)
    return trial.suggest_categorical(p.name, p.values)


def random_search(target: Metered, seed: int) -> Config:
    """Every configuration is averaged over the same ten instances."""
    rng = np.random.default_rng(seed)
    instances = rng.permutation(target.n_instances)[:10].tolist()
    configs: list[Any] = []
    while len(configs) < target.left // 10:
        configs += filter(None, [target.space.build(lambda parameter: parameter.from_unit(rng.random()))])
    return min(configs, key=lambda config: sum(target(config, i, seed) for i in instances))


TUNERS = {
    **{
        f"racetune-{name}": Tuner(partial(ours, sampler=name), lambda: racetune.__version__)
        for name in SAMPLERS
    },
    "irace": Tuner(r_irace, _irace_version),
    "optuna-tpe-10": Tuner(partial(optuna_tpe, size=10), lambda: optuna.__version__),
    "optuna-tpe-10-log": Tuner(partial(optuna_tpe, size=10, log=True), lambda: optuna.__version__),
    "optuna-wilcoxon": Tuner(partial(optuna_tpe, size=None, prune=True), lambda: optuna.__version__),
    "random-10": Tuner(random_search, lambda: "-"),
}
