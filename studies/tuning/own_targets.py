"""Tuning a user's own Python function or program."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..._errors import InputError, whole_number
from ..._paths import user_path
from ...tuner.budget import Budget
from ...tuner.job import Job
from ...tuner.options import Options
from ...tuner.runs import Instance, Target
from ...tuner.space import Space
from ...tuner.space.formats.recognising import read_parameters
from ...tuner.targets.command import CommandTarget
from ...tuner.targets.external import ExternalTarget
from ...tuner.targets.function import FunctionTarget
from ...tuner.targets.instances import NO_INSTANCE, TEST, own_instances
from ...tuner.targets.loading import Reference
from ...tuner.targets.programs import command_text
from ...tuner.targets.template import Template
from .given import given_configurations
from .study import Study
from .validating import ValidationPlan


@dataclass(frozen=True)
class OwnInputs:
    """What a user's target is tuned over, as the user gave it."""

    space: Space
    instances: Any = None
    test_instances: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.space, Space):
            raise InputError(
                f"space must be a Space, not {type(self.space).__name__}. "
                "See Space.from_irace, Space.from_pcs and Space.from_configspace."
            )


def one_budget(amounts: Mapping[str, float | None]) -> Budget | None:
    """From runs, seconds on the clock and the target's time, in that order, each under the user's name."""
    given = {
        name: Budget(amount, unit)
        for (name, amount), unit in zip(amounts.items(), ("runs", "clock", "time"), strict=True)
        if amount is not None
    }
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} are each a budget. Give only one.")
    return next(iter(given.values()), None)


def read_own_space(source: str) -> Space:
    """From a parameters file, or from a Space in a Python file, named as file.py:name."""
    if ".py:" not in source:
        return read_parameters(user_path(source)).build(Space)
    space = Reference.parse(source).load()
    if not isinstance(space, Space):
        raise InputError(
            f"{source} is a {type(space).__name__}, not a Space. Name a Space, or a parameters file."
        )
    return space


def function_study(function: Callable[..., Any] | Reference, inputs: OwnInputs, options: Options) -> Study:
    training, testing = _instances(inputs)
    target = FunctionTarget(
        function,
        [*training, *testing],
        workers=options.workers,
        timeout=options.timeout,
        cutoff=options.race.cutoff,
        cost_is_time=options.race.cost_is_time,
        time_counts=options.race.cutoff is not None or options.budget.unit == "time",
    )
    # The target holds the values, so that they travel once and not with each run.
    training, testing = ([each._replace(value=None) for each in part] for part in (training, testing))
    job = _job(target, inputs.space, training, options)
    return own_study(job, target.name, testing)


def command_study(
    template: Template, inputs: OwnInputs, options: Options, *, timed: bool, **running: Any
) -> Study:
    """`running` are further arguments of `CommandTarget`."""
    _check_fields(template.fields, inputs, options, timed)
    target = CommandTarget(
        template,
        timed=timed,
        cost_is_time=options.race.cost_is_time,
        timeout=options.timeout,
        cutoff=options.race.cutoff,
        **running,
    )
    training, testing = _instances(inputs)
    job = _job(target, inputs.space, training, options)
    study = own_study(job, target.name, testing)
    return replace(study, arguments=lambda config: command_text(template.switches(config)))


def external_study(inputs: OwnInputs, options: Options) -> Study:
    """For a user's own loop, which also does any validation."""
    job = _job(ExternalTarget(), inputs.space, _instances(inputs)[0], options)
    return own_study(job, "your own runs", [])


def own_study(job: Job, name: str, testing: Sequence[Instance]) -> Study:
    """Validated on test instances or on request, against the default or else the first initial one."""
    if (validation_runs := job.options.validation_runs) is None:
        validation_runs = 1 if testing else 0
    runs = whole_number("The number of validation runs", validation_runs, 0)
    if job.options.deterministic and runs > 1:
        raise InputError(
            "A deterministic target gives the same cost each time, so more validation runs would only "
            "feign evidence. Ask for one, and add test instances."
        )
    default = job.starters[0] if job.starters else None
    validation = (
        ValidationPlan(testing or job.instances, runs, default, unseen=bool(testing)) if runs else None
    )
    trained_on = {_content(instance) for instance in job.instances}
    seen = sum(_content(instance) in trained_on for instance in testing)
    notes = [f"The tuning saw {seen} of the test instances too, which flatters the tuned values."]
    return Study(job, name, name, validation, notes if seen and runs else [], own_target=True)


def _content(instance: Instance) -> str:
    return instance.fingerprint or instance.name


def _job(target: Target, space: Space, instances: Sequence[Instance], options: Options) -> Job:
    initial = given_configurations(options.initial, space)
    return Job(target=target, space=space, instances=instances, options=options, initial=initial)


def _instances(inputs: OwnInputs) -> tuple[list[Instance], list[Instance]]:
    training = [NO_INSTANCE] if inputs.instances is None else own_instances(inputs.instances)
    return training, [] if inputs.test_instances is None else own_instances(inputs.test_instances, TEST)


def _check_fields(fields: Collection[str], inputs: OwnInputs, options: Options, timed: bool) -> None:
    has_instances, has_cutoff = inputs.instances is not None, options.race.cutoff is not None
    if "instance" in fields and not has_instances:
        raise InputError("The command has {instance}, but there are no instances. Add --instances FOLDER.")
    if "instance" not in fields and (has_instances or inputs.test_instances is not None):
        raise InputError("The command never gets the instances. Add {instance} to it.")
    if "bound" in fields and not has_cutoff:
        raise InputError("The command has {bound}, but there is no cutoff. Add --cutoff SECONDS.")
    if has_cutoff and not timed and "bound" not in fields:
        raise InputError(
            "The command would never learn of the cutoff. Add {bound} to it, or --cost time to have it "
            "stopped there; --timeout fails a run that takes too long."
        )
