"""The command lines of irace's runner and evaluator."""

import re
import shlex

from ..runs import Run
from ..space import Space
from .arguments import aclib_argument_text, argument_text, number_text, split_words
from .instances import ScenarioInstance
from .options import Scenario

FIELDS = ("configurationID", "instanceID", "seed", "instance", "bound", "targetRunnerArgs", "targetRunner")

_ACLIB = "--instance {instance} --seed {seed} --config {targetRunnerArgs}"
_FIELD = re.compile(rf"""(?P<quote>["']?)\{{(?P<name>{"|".join(FIELDS)})\}}(?P=quote)""")


def runner_call(scenario: Scenario, space: Space, run: Run) -> list[str]:
    """As in irace, the line is put together as text and then split: a value with a blank gives two words."""
    instance: ScenarioInstance = run.instance.value
    config = run.candidate.config
    bound = "" if run.bound is None else number_text(run.bound)
    fields = {
        "configurationID": str(run.candidate.id),
        "instanceID": run.instance.key,
        "seed": str(run.seed),
        "instance": shlex.join(instance.words),
        "bound": bound,
        "targetRunnerArgs": argument_text(space, config),
        "targetRunner": shlex.quote(str(scenario.target_runner)),
    }
    template = scenario.target_cmdline
    if scenario.aclib:
        template = f"--cutoff {bound} {_ACLIB}" if bound else _ACLIB
        fields["targetRunnerArgs"] = aclib_argument_text(space, config)
    if scenario.target_runner_launcher and "{targetRunner}" not in template:
        template = scenario.target_runner_launcher_args.replace("{targetRunnerArgs}", template)
    whole = fields | {"instance": instance.text, "targetRunner": str(scenario.target_runner)}

    def filled(field: re.Match[str]) -> str:
        return shlex.quote(whole[field["name"]]) if field["quote"] else fields[field["name"]]

    program = scenario.target_runner_launcher or scenario.target_runner
    return [str(program), *split_words(_FIELD.sub(filled, template))]


def evaluator_call(scenario: Scenario, run: Run) -> list[str]:
    instance: ScenarioInstance = run.instance.value
    where = [run.candidate.id, run.instance.key, run.seed, *instance.words]
    return [str(word) for word in (scenario.target_evaluator, *where, len(run.rivals), *run.rivals)]
