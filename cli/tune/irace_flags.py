"""irace's own flags, which `--help` hides and `--irace-help` lists. `read_scenario` checks the values."""

import inspect
from typing import Annotated

from typer import CallbackParam, Context, Option

from ..._errors import InputError

# Only the names, since importing the table of options would slow `--help` down. A test keeps both in step.
_NAMES = """
    --exec-dir -p,--parameter-file --forbidden-file --digits --configurations-file --train-instances-dir
    --train-instances-file --sample-instances --test-instances-dir --test-instances-file --test-num-elites
    --test-iteration-elites --max-experiments --min-experiments --max-time --budget-estimation
    --min-measurable-time --target-runner --target-runner-launcher --target-runner-args --target-cmdline
    --target-runner-retries --target-runner-timeout --target-evaluator --aclib --parallel --debug-level
    --test-type --first-test --each-test --block-size --confidence -e,--elitist --elitist-new-instances
    --elitist-limit --iterations --experiments-per-iteration --num-configurations --min-survival --mu
    --soft-restart --soft-restart-threshold --postselection --capping-after-first-test --capping-type
    --bound-type --bound-max --bound-digits --bound-par --bound-as-timeout -l,--log-file --recovery-file
    --load-balancing --mpi --batchmode
"""
_TRUTHS = {"0": False, "false": False, "1": True, "true": True}
_SWITCHES = "racetune.switches"


def hidden_parameters() -> list[inspect.Parameter]:
    return [
        inspect.Parameter(
            f"irace_{number}",
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[str | None, Option(*names.split(","), hidden=True)],
        )
        for number, names in enumerate(_NAMES.split())
    ]


def may_take_value(context: Context, parameter: CallbackParam, given: bool | None) -> bool | None:
    """For a switch that irace's users follow with 0 or 1. Typer has no optional values."""
    if given:
        context.allow_extra_args = True
        context.meta.setdefault(_SWITCHES, []).append(parameter.name)
    return given


def switch_values(context: Context) -> dict[str, bool]:
    """The values that followed such switches, by the switch's name."""
    switches, words = context.meta.get(_SWITCHES, []), context.args
    for word in words:
        if word.lower() not in _TRUTHS:
            raise InputError(f'"{word}" follows no flag that takes it. Quote a value that holds blanks.')
    if words and len(words) != len(switches):
        raise InputError(
            f"Follow each of {' and '.join(f'--{name}' for name in switches)} with one 0 or 1, or none."
        )
    return {name: _TRUTHS[word.lower()] for name, word in zip(switches, words, strict=False)}
