"""Lets any Optuna sampler propose for the race, by telling it comparable scores."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.exceptions import ExperimentalWarning
from optuna.samplers import BaseSampler, CmaEsSampler, QMCSampler, RandomSampler, TPESampler
from optuna.search_space import intersection_search_space
from optuna.trial import Trial, TrialState, create_trial

from ..runs import config_key
from ..seeds import generator, run_seed
from ..space import Categorical, Configuration, Integer, Parameter, Real, Space, Value
from ..space.region import AllowedRegion
from .base import Proposal, SamplerRequest, resolved_parameters
from .scores import comparable_scores

_PATIENCE = 30  # misses in a row; a draw can take milliseconds
_WARM_START_TRIALS = 20  # the warm start fits the best tenth
_MOST_CMA_NUMBERS = 150  # the warm start's determinant is about 0.01 to this power, and must not underflow


class OptunaSampler:
    has_state = True

    def __init__(self, space: Space, sampler: str | BaseSampler, seed: int) -> None:
        self._space = space
        self._region = AllowedRegion(space)
        self._sampler = sampler
        self._sequence_seed = run_seed(generator(seed, "qmc"))
        with _quiet():
            self._study = optuna.create_study(direction="minimize")
        self._asked: dict[str, Trial] = {}
        self._told: dict[str, int] = {}  # trial numbers
        self._replaced: dict[str, int] = {}  # likewise, of forbidden trials by their repairs

    def propose(self, request: SamplerRequest) -> list[Proposal]:
        with _quiet():
            self._tell(request)
            self._study.sampler = (
                self._named(self._sampler) if isinstance(self._sampler, str) else self._sampler
            )
            _reseed(self._study.sampler, request.rng)
            return request.collect(self._draws(request), _PATIENCE)

    def _named(self, name: str) -> BaseSampler:
        if name == "random":
            return RandomSampler()
        if name == "qmc":
            return QMCSampler(scramble=True, seed=self._sequence_seed, warn_independent_sampling=False)
        if name == "cmaes":
            return _warm_started_cma(self._study)
        return TPESampler(multivariate=True, group=True)

    def _tell(self, request: SamplerRequest) -> None:
        """Scores move as history grows, so those of finished trials are renewed too."""
        history = request.history
        scores = comparable_scores(history)
        by_key = {config_key(c.config): (c.config, scores[c.id]) for c in history.candidates.values()}
        for key, trial in list(self._asked.items()):
            if key in by_key:
                self._told[key] = trial.number
            elif key in history.config_keys:  # its runs are under way
                continue
            self._finish(self._asked.pop(key), by_key[key][1] if key in by_key else None)
        trials = self._study.get_trials(deepcopy=False)
        added = len(trials)
        for key, (config, score) in by_key.items():
            if key in self._told:
                trials[self._told[key]].value = score
            else:
                finished = as_trial(self._space, config, score)
                if key in self._replaced:  # samplers note there to which generation a trial belongs
                    finished.system_attrs = dict(trials[self._replaced.pop(key)].system_attrs)
                self._study.add_trial(finished)
                self._told[key], added = added, added + 1

    def _draws(self, request: SamplerRequest) -> Iterator[Proposal | None]:
        while True:
            trial = self._study.ask()
            suggested = config = self._space.build(partial(self._suggest, trial))
            if config is None and self._region.is_tight:
                config = self._in_place_of(trial, request)
            if config is None or (key := config_key(config)) in request.taken or key in self._asked:
                self._finish(trial, None)
                yield None
                continue
            if suggested is None:  # the sampler learns from the repaired configuration, which `_tell` adds
                self._finish(trial, None)
                self._replaced[key] = trial.number
            else:
                self._asked[key] = trial
            yield Proposal(config)

    def _in_place_of(self, forbidden: Trial, request: SamplerRequest) -> Configuration | None:
        choose, rng = partial(self._suggest, forbidden), request.rng  # a trial repeats its suggestions
        if request.elites and not isinstance(self._study.sampler, RandomSampler | QMCSampler):
            elite = request.elites[int(rng.integers(len(request.elites)))]
            return self._region.repaired(choose, elite.config, rng)
        return self._region.scattered(choose, [c.config for c in request.history.candidates.values()], rng)

    def _finish(self, trial: Trial, score: float | None) -> None:
        # A sampler that has run out, such as a grid, calls study.stop(), which raises outside optimize().
        with suppress(RuntimeError):
            self._study.tell(trial, score, state=TrialState.FAIL if score is None else TrialState.COMPLETE)

    def _suggest(self, trial: Trial, parameter: Parameter) -> Value:
        name, shape = parameter.name, _distribution(self._space[parameter.name])
        if isinstance(shape, CategoricalDistribution):
            return trial.suggest_categorical(name, shape.choices)
        if isinstance(shape, IntDistribution):
            number = trial.suggest_int(name, shape.low, shape.high, step=shape.step, log=shape.log)
            return number if isinstance(parameter, Real | Integer) else parameter.values[number]
        number = trial.suggest_float(name, shape.low, shape.high, log=shape.log)
        if _is_dependent(self._space[name]):
            return parameter.from_unit(number)
        if isinstance(parameter, Real | Integer) and parameter.step:
            return parameter.nearest(number)
        return parameter.check(number)


def as_trial(space: Space, config: Configuration, score: float) -> optuna.trial.FrozenTrial:
    """A finished trial. An ordinal is given by its level's number, a dependent range by the unit scale."""
    params: dict[str, Any] = {}
    for parameter in resolved_parameters(space, config):
        value = config[parameter.name]
        if _is_dependent(space[parameter.name]):
            value = parameter.to_unit(value)
        elif not isinstance(parameter, Real | Integer | Categorical):
            value = parameter.values.index(value)
        params[parameter.name] = value
    shapes: dict[str, BaseDistribution] = {name: _distribution(space[name]) for name in params}
    return create_trial(params=params, distributions=shapes, value=score)


def _is_dependent(parameter: Parameter) -> bool:
    return isinstance(parameter, Real | Integer) and parameter.dependent


def _distribution(parameter: Parameter) -> CategoricalDistribution | IntDistribution | FloatDistribution:
    if _is_dependent(parameter):  # Optuna's joint models need a range that stays the same
        return FloatDistribution(0, 1)
    if isinstance(parameter, Real | Integer) and parameter.step:
        least, most = parameter.extremes
        if isinstance(parameter, Integer) and not parameter.log:
            return IntDistribution(int(least), int(most), step=int(parameter.step))
        # Optuna's own steps are not exact and take no log scale, so its draws are rounded instead.
        below = min(parameter.step, least) if parameter.log else parameter.step
        return FloatDistribution(least - below / 2, most + parameter.step / 2, log=parameter.log)
    if isinstance(parameter, Real):
        return FloatDistribution(*parameter.bounds, log=parameter.log)
    if isinstance(parameter, Integer):
        return IntDistribution(int(parameter.bounds[0]), int(parameter.bounds[1]), log=parameter.log)
    if isinstance(parameter, Categorical):
        return CategoricalDistribution(parameter.values)
    return IntDistribution(0, len(parameter.values) - 1)


def _warm_started_cma(study: optuna.Study) -> BaseSampler:
    """A tuning has about ten generations, too few for CMA-ES to adapt, so each starts from all the scores."""
    trials = study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
    common = intersection_search_space(trials)
    numeric = {
        name: shape for name, shape in common.items() if not isinstance(shape, CategoricalDistribution)
    }
    if len(numeric) > _MOST_CMA_NUMBERS:
        return TPESampler()
    sources = [
        create_trial(
            params={name: trial.params[name] for name in numeric}, distributions=numeric, value=trial.value
        )
        for trial in trials
    ]
    return CmaEsSampler(
        source_trials=sources if len(sources) >= _WARM_START_TRIALS else None,
        popsize=max(4, len(trials) + 1),  # never reached, or the sampler would keep an old generation
        independent_sampler=TPESampler(),
        warn_independent_sampling=False,
    )


def _reseed(sampler: BaseSampler, rng: np.random.Generator) -> None:
    """Seed a sampler and those inside it. Optuna's own `reseed_rng` takes no seed."""
    for _, part in sorted(vars(sampler).items()):
        if isinstance(part, BaseSampler):
            _reseed(part, rng)
        elif isinstance(state := getattr(part, "rng", None), np.random.RandomState):
            state.seed(run_seed(rng))


@contextmanager
def _quiet() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(max(verbosity, optuna.logging.WARNING))
    try:
        with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
