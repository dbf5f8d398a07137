"""A scenario's budget and racing options, in the tuner's terms."""

import logging
from dataclasses import replace
from typing import Any

from ..._errors import InputError
from ...tuner.budget import Budget
from ...tuner.irace.options import FIELD_NAMES, Scenario
from ...tuner.racing.plan import smallest_usual_budget
from ...tuner.settings import Capping, RaceSettings
from ...tuner.sources import located

# In an order in which each step leaves valid settings.
_RACE_FIELDS = {
    "confidence": "confidence",
    "firstTest": "first_test",
    "eachTest": "each_test",
    "blockSize": "block_size",
    "mu": "mu",
    "elitist": "elitist",
    "elitistNewInstances": "new_instances",
    "elitistLimit": "elitist_limit",
    "nbIterations": "iterations",
    "nbExperimentsPerIteration": "runs_per_iteration",
    "nbConfigurations": "configurations",
    "minNbSurvival": "min_survivors",
    "softRestart": "soft_restart",
    "softRestartThreshold": "soft_restart_threshold",
    "sampleInstances": "shuffle",
    "postselection": "post_selection",
    "boundMax": "cutoff",
    "minMeasurableTime": "min_time",
    "budgetEstimation": "estimation_share",
    "testType": "test",
}
_UNSET_BY_ZERO = (
    "nbIterations",
    "nbExperimentsPerIteration",
    "nbConfigurations",
    "minNbSurvival",
    "boundMax",
)
_OF_CAPPING = (
    "cappingType",
    "boundType",
    "boundDigits",
    "boundAsTimeout",
    "cappingAfterFirstTest",
)
_NEXT_TO_NOTHING = 1e-9

_log = logging.getLogger("racetune")


def race_settings(scenario: Scenario, penalty: float | None = None) -> RaceSettings:
    """Only what the user set, so that the rest stays the sampler's choice.

    As in irace, boundPar counts only with capping. `penalty` does without.
    """
    if penalty is not None and not scenario.bound_max:
        raise InputError("--par is the penalty for a run that reaches the cutoff. Set boundMax above 0.")
    if penalty is not None and scenario.departs("boundPar") and scenario.bound_par != penalty:
        raise InputError(
            f"{scenario.given['boundPar']}: boundPar is {scenario.bound_par:g}, but --par is {penalty:g}. "
            "Give only one."
        )
    settings = RaceSettings()
    for name, field in _RACE_FIELDS.items():
        if name in scenario.given:
            with located(scenario.given[name]):
                settings = replace(settings, **{field: _value(scenario, name)})
    if not scenario.capping:
        return replace(settings, penalty=penalty)
    options: dict[str, Any] = {"aggregate": scenario.capping_type, "bound_type": scenario.bound_type}
    capping = Capping(
        digits=scenario.bound_digits,
        penalty=scenario.bound_par if penalty is None else penalty,
        capped_costs_cutoff=scenario.bound_as_timeout,
        after_first_test=scenario.capping_after_first_test,
        **options,
    )
    return replace(settings, capping=capping)


def scenario_budget(
    scenario: Scenario, settings: RaceSettings, parameters: int, instances: int
) -> Budget | None:
    if scenario.max_time:
        return Budget(scenario.max_time, "time")
    if scenario.min_experiments:
        workable = smallest_usual_budget(settings, parameters, instances if scenario.deterministic else None)
        return Budget(max(scenario.min_experiments, workable))
    return Budget(scenario.max_experiments) if scenario.max_experiments else None


def warn_of_idle_options(scenario: Scenario, settings: RaceSettings, *, sampler: str, tested: bool) -> None:
    """Name the options that were set away from their default, but need another one to have an effect."""
    needs = [
        (_OF_CAPPING, scenario.capping, "without capping. Set capping = 1 and boundMax"),
        (("boundPar",), settings.cost_is_time, "without capping, as in irace. Set capping = 1, use --par"),
        (("budgetEstimation",), not scenario.max_experiments, "with a budget in runs. Use maxTime"),
        (("postselection",), not scenario.max_time, "with maxTime. Use maxExperiments"),
        (("elitistNewInstances", "elitistLimit"), scenario.elitist, "unless elitist = 1. Set that"),
        (("testNbElites", "testIterationElites"), tested, "without test instances. Set testInstancesDir"),
        (("targetCmdline",), not scenario.aclib, "with aclib, whose arguments are fixed. Set aclib = 0"),
        (
            ("softRestart", "softRestartThreshold"),
            sampler == "irace",
            f"with the sampler {sampler}. Use --sampler irace",
        ),
    ]
    for names, met, reason in needs:
        for name in () if met else filter(scenario.departs, names):
            _log.warning("%s: %s has no effect %s, or remove it.", scenario.given[name], name, reason)


def _value(scenario: Scenario, name: str) -> Any:
    value = getattr(scenario, FIELD_NAMES[name])
    if name in _UNSET_BY_ZERO:
        return value or None
    if name in ("minMeasurableTime", "budgetEstimation"):
        return max(value, _NEXT_TO_NOTHING)
    if name == "mu":
        return max(value, 1)  # either way it is raised to firstTest
    if name == "postselection":
        return value > 0
    return "friedman" if value == "F-test" else value
