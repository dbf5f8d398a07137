"""What a wrapper is told, and what it answers."""

import math
import re
from typing import NamedTuple

from ..expressions import as_number
from ..irace.outputs import Unreadable, aclib_fields
from ..runs import Run
from ..space import Configuration, Space
from ..space.base import shown, value_text
from .instances import WrapperInstance
from .scenario import NO_LIMIT, SmacScenario

RESULT_LINE = re.compile(
    r"^[ \t]*+(?:Final )?Result (?:of this algorithm run|for (?:SMAC|ParamILS|HAL|this wrapper)) ?:(.*)",
    re.IGNORECASE | re.MULTILINE,
)
SUCCESSES = ("SAT", "UNSAT", "SUCCESS", "SATISFIABLE", "UNSATISFIABLE", "OK")

_FORM = '"Result for SMAC: STATUS, RUNTIME, RUNLENGTH, QUALITY, SEED"'
_FIXED_SEED = 0  # as in SMAC3


class WrapperAnswer(NamedTuple):
    """A figure is None unless it is a finite number."""

    status: str
    runtime: float | None
    runlength: float | None
    quality: float | None
    text: str  # all of it, for messages


def told_cutoff(scenario: SmacScenario, run: Run) -> float | None:
    """Under a cutoff in whole seconds, a shorter bound is whole too: wrappers often read it as an integer."""
    if run.bound is None or scenario.cutoff is None:
        return scenario.cutoff
    return run.bound if scenario.cutoff % 1 else math.ceil(run.bound)


def wrapper_call(scenario: SmacScenario, space: Space, run: Run) -> list[str]:
    instance: WrapperInstance = run.instance.value
    cutoff = value_text(told_cutoff(scenario, run) or NO_LIMIT)
    seed = str(_FIXED_SEED if scenario.deterministic else run.seed)
    if scenario.aclib:
        opening = ["--instance", instance.path, "--cutoff", cutoff, "--seed", seed, "--config"]
    else:
        opening = [instance.path, instance.specifics, cutoff, str(scenario.cutoff_length), seed]
    return [*scenario.command, *opening, *wrapper_arguments(scenario, space, run.candidate.config)]


def wrapper_arguments(scenario: SmacScenario, space: Space, config: Configuration) -> list[str]:
    """`-name value` for each active parameter. True, False and None are spelt as SMAC3 spells them."""
    arguments: list[str] = []
    for name, value in space.in_declared_order(config).items():
        text = value_text(value) if isinstance(value, float) else str(value)
        arguments += [f"-{name}", f"'{text}'" if scenario.quotes_values else text]
    return arguments


def read_answer(result: re.Match[str] | None) -> WrapperAnswer:
    """From a match of RESULT_LINE."""
    if result is None:
        raise Unreadable(f"it printed no line such as {_FORM} on standard output")
    text = result[1].strip()
    if text.startswith("{"):
        named = aclib_fields(text)
        fields = [named.get(name, "") for name in ("status", "runtime", "runlength", "cost")]
    else:
        fields = text.split(",")
        if len(fields) < 5:
            raise Unreadable(f"its result {shown(text)} lacks some of the five fields of {_FORM}")
        # In "SAT, 1,5, 0, 0, 7" the run took 1.5 seconds, and not 1.
        if len(fields) > 5 and fields[1][:1] == " " and any(field[:1].isdigit() for field in fields[2:5]):
            raise Unreadable(f"its result {shown(text)} seems to have a decimal comma, but needs a point")
    status = fields[0].strip().upper().removeprefix("STATUSTYPE.")
    runtime, runlength, quality = map(_finite, fields[1:4])
    return WrapperAnswer(status, runtime, runlength, quality, text)


def _finite(text: str) -> float | None:
    number = as_number(text)
    return number if number is not None and math.isfinite(number) else None
