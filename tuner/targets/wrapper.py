"""A wrapper of SMAC or ParamILS as the target."""

import shutil
from pathlib import Path
from typing import Any

from ..._errors import WorkError
from ..failures import describe_failure
from ..irace.outputs import Unreadable
from ..runs import Dependencies, Instance, Result, Run, Stop, Target
from ..smac import SmacScenario
from ..smac.protocol import RESULT_LINE, SUCCESSES, WrapperAnswer, read_answer, told_cutoff, wrapper_call
from ..smac.scenario import NO_LIMIT
from ..space import Space
from ..space.base import shown
from .changes.commands import command_dependencies
from .files import full_paths, is_file, portable, program_digests, program_files
from .programs import Programs
from .resources import MEGABYTE, Limits

# A wrapper keeps to its cutoff, which is CPU time. One that hangs is killed, after as long as SMAC 2 waits.
_PATIENCE = 10  # times the cutoff
_LEAST_PATIENCE = 10  # seconds, since an interpreter must start


class WrapperTarget(Target):
    """The values of its instances are `WrapperInstance`s. `timeout` replaces the usual patience."""

    def __init__(self, scenario: SmacScenario, space: Space, timeout: float | None = None) -> None:
        self._scenario = scenario
        self._space = space
        self._timeout = timeout
        self._programs = Programs(folder := scenario.exec_dir)
        program, *arguments = scenario.command
        self.name = Path(next((word for word in arguments if is_file(folder / word)), program)).name
        located = [Path(shutil.which(program) or program)]
        on_path = [] if Path(program).is_absolute() else [program]
        files = program_files([] if on_path else located, arguments, folder)
        self._needs = [*on_path, *full_paths(files, folder), str(folder)]
        self._identity = {
            "wrapper": [portable(word, [folder, scenario.file.parent]) for word in scenario.command],
            "files": program_digests(located, arguments, folder),
            "run_obj": scenario.objective,
            "penalty": scenario.penalty,
            "cutoff_length": scenario.cutoff_length,
            "quotes": scenario.quotes_values,
            "aclib": scenario.aclib,
            "timeout": timeout,
        } | ({"memory limit": scenario.memory_limit} if scenario.memory_limit else {})
        self._limits = Limits(memory=scenario.memory_limit * MEGABYTE) if scenario.memory_limit else None

    def identity(self) -> dict[str, Any]:
        return self._identity

    def dependencies(self) -> Dependencies:
        return command_dependencies(self._scenario.command, self._scenario.exec_dir)

    def needs(self, instance: Instance) -> list[str]:
        return [*self._needs, *full_paths([instance.value.path], self._scenario.exec_dir)]

    def run(self, run: Run, stop: Stop) -> Result:
        """Raises on ABORT, so that the run is not stored, and is made again once the cause is mended."""
        cutoff = told_cutoff(self._scenario, run)
        limit = self._timeout or (cutoff and max(_PATIENCE * cutoff, _LEAST_PATIENCE))
        call = wrapper_call(self._scenario, self._space, run)
        execution = self._programs.run(call, stop, limit, RESULT_LINE, limits=self._limits)
        line = execution.stdout.last_match()
        # Wrappers pass on their solver's exit status, such as 10 or 20, so only the line counts.
        if execution.failure and (execution.overran or execution.is_out_of_memory or line is None):
            return execution.failed(execution.failure)
        try:
            answer = read_answer(line)
            if answer.status == "ABORT":
                failure = describe_failure(run, execution.failed(f"it reported {shown(answer.text)}"))
                raise WorkError(f"The wrapper asked to end the tuning. The runs so far are kept. {failure}")
            return execution.succeeded(*self._cost_and_time(answer, run))
        except Unreadable as reason:
            return execution.failed(str(reason))

    def close(self) -> None:
        self._programs.close()

    def _cost_and_time(self, answer: WrapperAnswer, run: Run) -> tuple[float, float | None]:
        scenario, timed_out = self._scenario, answer.status == "TIMEOUT"
        if not (timed_out or answer.status in SUCCESSES):
            is_known = answer.status in ("CRASHED", "MEMOUT")
            remark = "" if is_known else ", whose status is none of SAT, UNSAT, SUCCESS, TIMEOUT and CRASHED"
            raise Unreadable(f"it reported {shown(answer.text)}{remark}")
        cost = getattr(answer, scenario.objective)
        # However soon a run gave up, it must not cost less than one that succeeded.
        if timed_out and scenario.objective == "runtime":
            cost = run.bound or scenario.cutoff  # the race adds the penalty
        elif timed_out and scenario.objective == "runlength":
            cost = scenario.penalty * (scenario.cutoff_length if scenario.cutoff_length > 0 else NO_LIMIT)
        if cost is None or (cost < 0 and scenario.objective != "quality"):
            raise Unreadable(f"its result {shown(answer.text)} has no valid {scenario.objective}")
        if scenario.objective == "runtime":
            return cost, cost
        # A wrapper that measures no time writes 0 or -1, and then the clock counts.
        return cost, answer.runtime if answer.runtime and answer.runtime > 0 else None
