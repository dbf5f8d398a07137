"""Joins flags, the scenario file and defaults, in that order of priority, into one checked scenario."""

import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._errors import InputError, suggestion
from ..sources import FilePath, located
from ..space.base import shown
from .arguments import split_words
from .calls import FIELDS
from .kinds import PATH, PROGRAM
from .options import FIELD_NAMES, OPTIONS, Scenario
from .settings import OptionValue, Overrides, settings_in_file, settings_in_overrides

_BUDGETS = ("maxExperiments", "minExperiments", "maxTime")
_log = logging.getLogger("racetune")


def read_scenario(
    path: FilePath | None = None,
    overrides: Overrides = (),
    *,
    needs_budget: bool = True,
    replaces_budget: bool = False,
) -> Scenario:
    """The scenario in `path`, with irace's flags in `overrides` on top. No other file is opened.

    Without a path, the file is that of `--scenario`, else ./scenario.txt if there is one. With
    `replaces_budget`, the file's budget gives way to the caller's, whatever their units.
    """
    flagged = settings_in_overrides(overrides)
    if (named := flagged.pop("scenarioFile", None)) and _is_set("scenarioFile", named):
        path = path or _converted("scenarioFile", named)
    if path is None and _default("scenarioFile").exists():
        path = _default("scenarioFile").name
    written = {} if path is None else settings_in_file(path)
    if ignored := written.pop("scenarioFile", None):
        _log.warning("%s: scenarioFile has no effect inside a scenario. Use --scenario.", ignored.where)
    settings = {name: setting for name, setting in (written | flagged).items() if _is_set(name, setting)}

    values = {
        name: _converted(name, settings[name]) if name in settings else _default(name) for name in OPTIONS
    }
    values["scenarioFile"] = None if path is None else Path(path).absolute()
    if "logFile" in settings:
        values["logFile"] = _converted("logFile", settings["logFile"]._replace(base=values["execDir"]))
    if values["targetRunnerLauncher"] and "targetRunner" in settings:  # a script, so never on PATH
        values["targetRunner"] = PATH.convert(settings["targetRunner"].value, settings["targetRunner"].base)
    for name, setting in settings.items():
        _report_if_inapplicable(name, values[name], setting.where)

    given = {name: setting.where for name, setting in settings.items()}
    scenario = _with_derived_defaults(Scenario(given=given, **{FIELD_NAMES[n]: v for n, v in values.items()}))
    if replaces_budget:  # only now, so that capping stays as the file implies it
        scenario = replace(scenario, **{FIELD_NAMES[name]: 0 for name in _BUDGETS if name not in flagged})
    _check_budget(scenario, needs_budget)
    _check_races(scenario)
    _check_templates(scenario)
    return scenario


def _is_set(name: str, setting: OptionValue) -> bool:
    """NULL, NA and "" select the default, but for an optional file "" says that there is none."""
    if setting.value == "":
        return OPTIONS[name].kind in (PATH, PROGRAM) and OPTIONS[name].default is None
    return setting.value not in (None, ())


def _converted(name: str, setting: OptionValue) -> Any:
    if setting.value == "":
        return None
    kind = OPTIONS[name].kind
    with located(setting.where):
        value = kind.convert(setting.value, setting.base)
        if value is None:
            whole = isinstance(setting.value, float) and setting.value.is_integer()
            written = f"{setting.value:.15g}" if whole else shown(setting.value)
            raise InputError(f"{name} must be {kind.description}, not {written}.")
    return value


def _default(name: str) -> Any:
    default = OPTIONS[name].default
    return (
        None
        if default is None
        else _converted(name, OptionValue(default, f"The default of {name}", Path.cwd()))
    )


def _report_if_inapplicable(name: str, value: object, where: str) -> None:
    option = OPTIONS[name]
    if option.instead is None or value == _default(name):
        return
    if option.refused:
        raise InputError(f"{where}: {name} is not supported. {option.instead}")
    _log.warning("%s: %s has no effect. %s", where, name, option.instead)


def _with_derived_defaults(scenario: Scenario) -> Scenario:
    # irace 3 caps only when asked, and its own options show that a scenario was written for it.
    versions = {OPTIONS[name].only_in for name in scenario.given}
    if "capping" not in scenario.given and (3 not in versions or 4 in versions):
        scenario = replace(
            scenario, capping=scenario.elitist and min(scenario.max_time, scenario.bound_max) > 0
        )
    if scenario.capping and "testType" not in scenario.given:
        scenario = replace(scenario, test_type="t-test")
    return scenario


def _conflict(scenario: Scenario, message: str, *names: str) -> InputError:
    places = [scenario.given[name] for name in names if name in scenario.given]
    return InputError(
        f"{' and '.join(places) or scenario.scenario_file or 'No scenario.txt here'}: {message}"
    )


def _check_budget(scenario: Scenario, needed: bool) -> None:
    budgets = [name for name in _BUDGETS if getattr(scenario, FIELD_NAMES[name])]
    if len(budgets) > 1:
        raise _conflict(
            scenario, f"{' and '.join(budgets)} are each a budget. Set all but one to 0.", *budgets
        )
    if needed and not budgets:
        raise _conflict(scenario, "There is no budget. Set maxExperiments or maxTime above 0.", *_BUDGETS)


def _check_races(scenario: Scenario) -> None:
    if scenario.first_test % scenario.each_test:
        message = f"firstTest ({scenario.first_test}) must be a multiple of eachTest ({scenario.each_test})."
        raise _conflict(scenario, message, "firstTest", "eachTest")
    if scenario.capping and not scenario.elitist:
        raise _conflict(scenario, "capping needs elitist = 1. Change one of them.", "capping", "elitist")
    if scenario.capping and not scenario.bound_max:
        raise _conflict(scenario, "capping needs a cutoff. Set boundMax above 0.", "capping", "boundMax")
    if 0 < scenario.postselection < 1:
        _log.warning(
            "%s: postselection is on or off here. The final race uses what is left of the budget.",
            scenario.given["postselection"],
        )


def _check_templates(scenario: Scenario) -> None:
    fields = ["{seed}", "{instance}", "{targetRunnerArgs}", *(["{bound}"] if scenario.capping else [])]
    templates = {
        "targetCmdline": (scenario.target_cmdline, fields),
        "targetRunnerLauncherArgs": (scenario.target_runner_launcher_args, ["{targetRunnerArgs}"]),
    }
    for name, (template, required) in templates.items():
        if missing := [field for field in required if field not in template]:
            raise _conflict(scenario, f"{name} lacks {', '.join(missing)}. Add each to it.", name)
        for field in set(re.findall(r"(?<!\$)\{(\w+)\}", template)) - set(FIELDS):
            raise _conflict(
                scenario, f"{name} has the unknown field {{{field}}}.{suggestion(field, FIELDS)}", name
            )
        with located(scenario.given.get(name, name)):
            split_words(template)
    if "targetRunnerLauncherArgs" in scenario.given and not scenario.target_runner_launcher:
        _log.warning(
            "%s: targetRunnerLauncherArgs has no effect without targetRunnerLauncher. Use targetCmdline.",
            scenario.given["targetRunnerLauncherArgs"],
        )
