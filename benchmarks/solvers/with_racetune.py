"""Ours, through the public `tune`."""

from problem import PENALTY, Config, Param
from target import Target

import racetune
from racetune import Capping, Categorical, Integer, RaceSettings, Real, Space


def version() -> str:
    return racetune.__version__


def tune(target: Target, seed: int, sampler: str = "model", capping: bool = True) -> Config:
    problem = target.problem

    def run(config: Config, instance: int, seed: int, bound: float) -> tuple[float, float]:
        seconds = target(config, instance, seed, bound)
        return (seconds if capping else problem.penalised(seconds)), seconds

    race = RaceSettings(
        cutoff=problem.cutoff, capping=Capping(digits=2, penalty=PENALTY) if capping else None
    )
    space = Space([_declare(p) for p in problem.params])
    return racetune.tune(
        run, space, problem.train, time_budget=target.budget, race=race, sampler=sampler, seed=seed, workers=1
    ).best


def _declare(p: Param) -> Categorical | Integer | Real:
    if p.kind == "c":
        return Categorical(p.name, p.domain, default=p.default, condition=p.condition)
    kind = Integer if p.kind == "i" else Real
    return kind(p.name, *p.domain, log=p.log, default=p.default, condition=p.condition)
