"""Tuning an irace set-up as it stands."""

import logging
import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from ..._errors import InputError
from ...tuner import irace
from ...tuner.irace.arguments import aclib_argument_text
from ...tuner.job import Job
from ...tuner.options import Options
from ...tuner.runs import Instance
from ...tuner.samplers import sampler_name
from ...tuner.targets.files import file_digest, portable
from ...tuner.targets.instances import TEST, common_folder
from ...tuner.targets.scenario import ScenarioTarget
from .own_targets import own_study
from .scenario_options import race_settings, scenario_budget, warn_of_idle_options
from .study import Study

_SHELL_WORK = re.compile(r"\$[\w{(]|`|(?<!\S)(?:~/|\||&&|\d?>|<)")
_log = logging.getLogger("racetune")


def scenario_study(
    scenario: irace.Scenario, options: Options, *, only_test: bool = False, penalty: float | None = None
) -> Study:
    """What the scenario sets wins over `options`. With `only_test`, no training instances are needed."""
    setup = irace.Setup(scenario)
    space, settings = setup.space, race_settings(scenario, penalty)
    setup.check_programs()
    testing = _instances(scenario, setup.test_instances, scenario.test_instances_dir, TEST)
    if only_test and not testing:
        raise InputError("--only-test needs test instances. Set testInstancesDir or testInstancesFile.")
    listed = setup.test_instances if only_test else setup.train_instances
    training = _instances(scenario, listed, scenario.train_instances_dir, "")
    budget = scenario_budget(scenario, settings, max(1, len(space.free)), len(training))
    validation_runs = options.validation_runs
    is_unwanted = scenario.test_nb_elites == 0 and validation_runs is None and not only_test
    options = replace(
        options,
        budget=budget or options.budget,
        seed=options.seed if scenario.seed is None else scenario.seed,
        race=replace(settings, block_size=1) if only_test else settings,
        retries=scenario.target_runner_retries,
        deterministic=scenario.deterministic,
        validation_runs=0 if is_unwanted else validation_runs,
    )
    job = Job(
        target=ScenarioTarget(scenario, space),
        space=space,
        instances=training,
        options=options,
        initial=setup.initial_configurations,
    )
    warn_of_idle_options(
        scenario, settings, sampler=sampler_name(job.options.sampler), tested=bool(testing or validation_runs)
    )
    _warn_of_shell_syntax(scenario, [*listed, *setup.test_instances], job)
    study = own_study(job, scenario.target_runner.name, testing)
    validation = study.validation and replace(
        study.validation, elites=scenario.test_nb_elites, of_every_race=scenario.test_iteration_elites
    )
    return replace(
        study,
        validation=validation,
        arguments=partial(aclib_argument_text if scenario.aclib else irace.argument_text, space),
        details=_details(scenario, job),
    )


def _instances(
    scenario: irace.Scenario, listed: Sequence[irace.ScenarioInstance], folder: Path | None, suffix: str
) -> list[Instance]:
    homes = [*filter(None, [folder]), *common_folder(each.words[0] for each in listed), scenario.folder]
    return [
        Instance(
            key=f"{number}{suffix}",
            name=portable(each.text, homes),
            value=each,
            fingerprint=file_digest(scenario.exec_dir / each.words[0]),
        )
        for number, each in enumerate(listed, 1)
    ]


def _details(scenario: irace.Scenario, job: Job) -> dict[str, str]:
    """The paths as they were resolved, since irace has several rules for that."""
    details = {
        "Scenario": scenario.scenario_file,
        "Parameters": scenario.parameter_file,
        "Launcher": scenario.target_runner_launcher,
        "Runner": scenario.target_runner,
        "Evaluator": scenario.target_evaluator,
        "Runs in": scenario.exec_dir,
        "Instances": job.instances[0].value.text + (", ..." if len(job.instances) > 1 else ""),
        "Races": scenario.debug_level
        and {k: v for k, v in asdict(job.options.race).items() if v is not None},
    }
    return {label: str(text) for label, text in details.items() if text}


def _warn_of_shell_syntax(
    scenario: irace.Scenario, listed: Sequence[irace.ScenarioInstance], job: Job
) -> None:
    lines = [each.text for each in listed if each.words != (each.text,) or each.text.startswith(("~", "$"))]
    switches = [parameter.switch for parameter in job.space]
    for text in (scenario.target_cmdline, scenario.target_runner_launcher_args, *switches, *lines):
        if sign := _SHELL_WORK.search(text):
            _log.warning(
                '"%s" holds "%s", which reaches the runner as it is: no shell reads the line. '
                "Write it out, or let the runner do that work.",
                text,
                sign[0],
            )
            return
