"""Tuning a set-up of SMAC or ParamILS as it stands."""

from collections.abc import Sequence
from dataclasses import replace

from ..._errors import InputError
from ...tuner.job import Job
from ...tuner.options import Options
from ...tuner.runs import Instance
from ...tuner.settings import Capping, RaceSettings
from ...tuner.smac import SmacScenario, WrapperInstance, read_wrapper_instances
from ...tuner.smac.instances import InstanceSource
from ...tuner.smac.protocol import wrapper_arguments
from ...tuner.space import Space
from ...tuner.space.formats.recognising import read_parameters
from ...tuner.targets.files import file_digest, portable
from ...tuner.targets.instances import NO_INSTANCE, TEST, common_folder
from ...tuner.targets.programs import command_text
from ...tuner.targets.wrapper import WrapperTarget
from .given import given_configurations
from .own_targets import own_study
from .study import Study


def smac_study(scenario: SmacScenario, options: Options, *, only_test: bool = False) -> Study:
    """What the scenario sets wins over `options`."""
    space = read_parameters(scenario.parameter_file, usual="pcs").build(Space)
    testing = _instances(scenario, scenario.testing, TEST)
    if only_test and not testing:
        raise InputError("--only-test needs test instances. Set test_instance_file.")
    if options.maximize and scenario.objective != "quality":
        raise InputError(f"--maximize is for qualities, but run_obj is {scenario.objective}. Drop it.")
    training = _instances(scenario, scenario.training, "") or [NO_INSTANCE._replace(value=WrapperInstance())]
    is_unwanted = not (scenario.validates or only_test) and options.validation_runs is None
    options = replace(
        options,
        seed=options.seed if scenario.seed is None else scenario.seed,
        race=_race_settings(scenario),
        retries=scenario.retries,
        deterministic=scenario.deterministic,
        validation_runs=0 if is_unwanted else options.validation_runs,
    )
    target = WrapperTarget(scenario, space, options.timeout)
    initial = given_configurations(scenario.configurations, space)
    job = Job(target=target, space=space, instances=training, options=options, initial=initial)
    return replace(
        own_study(job, target.name, testing),
        arguments=lambda config: command_text(wrapper_arguments(scenario, space, config)),
        details=_details(scenario, training),
    )


def _race_settings(scenario: SmacScenario) -> RaceSettings:
    if scenario.objective != "runtime":
        # The goal is the mean. Friedman's test would go by ranks, and may prefer another configuration.
        return RaceSettings(cutoff=scenario.cutoff, test="t-test")
    assert scenario.cutoff
    capping = Capping(digits=2 if scenario.cutoff % 1 else 0) if scenario.capping else None
    return RaceSettings(cutoff=scenario.cutoff, penalty=scenario.penalty, capping=capping)


def _instances(scenario: SmacScenario, source: InstanceSource | None, suffix: str) -> list[Instance]:
    listed = read_wrapper_instances(source, scenario.exec_dir) if source else []
    homes = [*common_folder(each.path for each in listed), scenario.exec_dir]
    return [
        Instance(
            key=f"{number}{suffix}",
            name=portable(each.text, homes),
            value=each,
            fingerprint=file_digest(scenario.exec_dir / each.path),
        )
        for number, each in enumerate(listed, 1)
    ]


def _details(scenario: SmacScenario, training: Sequence[Instance]) -> dict[str, str]:
    """How the scenario was understood."""
    goal = f"mean {scenario.objective}"
    goal += f", with a cutoff of {scenario.cutoff:g} s" if scenario.cutoff else ""
    goal += f" (PAR{scenario.penalty:g})" if scenario.penalty > 1 else ""
    details = {
        "Scenario": f"{scenario.file}, in the format of SMAC and ParamILS",
        "Parameters": scenario.parameter_file,
        "Wrapper": command_text(scenario.command),
        "Runs in": scenario.exec_dir,
        "Instances": scenario.training and training[0].value.text + (", ..." if len(training) > 1 else ""),
        "Objective": goal + (", capped adaptively" if scenario.capping else ""),
        "Memory": scenario.memory_limit and f"at most {scenario.memory_limit:g} MB for a run",
    }
    return {label: str(text) for label, text in details.items() if text}
