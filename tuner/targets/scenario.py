"""irace's target runner, with its evaluator, as the target."""

import sys
from typing import Any

from ..._errors import InputError
from ..irace import Scenario, split_words
from ..irace.calls import evaluator_call, runner_call
from ..irace.outputs import ACLIB_RESULT, Report, Unreadable, read_aclib_report, read_report
from ..runs import Dependencies, Instance, Result, Run, Stop, Target
from ..space import Space
from .changes.commands import command_dependencies
from .files import full_paths, portable, program_digests, program_files
from .programs import Execution, Programs, command_text


class ScenarioTarget(Target):
    """The values of its instances are those of `irace.read_instances`."""

    def __init__(self, scenario: Scenario, space: Space) -> None:
        self.scores_among_rivals = scenario.target_evaluator is not None
        self._scenario = scenario
        self._space = space
        self._programs = Programs(scenario.exec_dir)
        template = f"{scenario.target_runner_launcher_args} {scenario.target_cmdline}"
        programs = (scenario.target_runner, scenario.target_runner_launcher, scenario.target_evaluator)
        files = program_files(list(filter(None, programs)), split_words(template), scenario.exec_dir)
        self._needs = [*full_paths(files, scenario.exec_dir), str(scenario.exec_dir)]
        self._words = [*map(str, filter(None, programs)), *split_words(template)]
        self._identity = {
            "runner": scenario.target_runner.name,
            "files": program_digests(list(filter(None, programs)), split_words(template), scenario.exec_dir),
            "arguments": "aclib" if scenario.aclib else portable(template, [scenario.folder]),
            "timeout": scenario.target_runner_timeout,
        }

    def identity(self) -> dict[str, Any]:
        return self._identity

    def dependencies(self) -> Dependencies:
        found = command_dependencies(self._words, self._scenario.exec_dir)
        return found._replace(home=self._scenario.folder.absolute())

    def needs(self, instance: Instance) -> list[str]:
        return [*self._needs, *full_paths(instance.value.words, self._scenario.exec_dir)]

    def run(self, run: Run, stop: Stop) -> Result:
        scenario = self._scenario
        try:
            call = evaluator_call(scenario, run) if run.rivals else runner_call(scenario, self._space, run)
        except InputError as error:  # a value with a lone quote
            return Result(failure=str(error))
        self._trace(2, command_text(call))
        wanted = ACLIB_RESULT if scenario.aclib else None
        execution = self._programs.run(call, stop, scenario.target_runner_timeout or None, wanted)
        self._trace(3, (execution.stdout.text + execution.stderr.text).rstrip())
        if execution.failure:
            return execution.failed(execution.failure)
        try:
            return execution.succeeded(*self._report(execution, by_evaluator=bool(run.rivals)))
        except Unreadable as reason:
            return execution.failed(str(reason))

    def close(self) -> None:
        self._programs.close()

    def _report(self, execution: Execution, by_evaluator: bool) -> Report:
        scenario, stdout, stderr = self._scenario, execution.stdout, execution.stderr
        if by_evaluator:
            return read_report(stdout.text, stderr.text, has_cost=True, needs_time=False)
        # Capping can take the time from an evaluator; a budget cannot wait for it.
        needs_time = bool(scenario.max_time) or (scenario.capping and not self.scores_among_rivals)
        if scenario.aclib:
            report = read_aclib_report(
                stdout.last_match() or ACLIB_RESULT.search(stderr.text), needs_time=needs_time
            )
            return report._replace(cost=None) if self.scores_among_rivals else report
        return read_report(
            stdout.text, stderr.text, has_cost=not self.scores_among_rivals, needs_time=needs_time
        )

    def _trace(self, level: int, text: str) -> None:
        if self._scenario.debug_level >= level:
            sys.stderr.write(f"{text}\n")
