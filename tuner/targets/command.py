"""Any program as the target."""

import math
import re
import shutil
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ..runs import Instance, Result, Run, Stop, Target
from ..space.base import shown
from .files import full_paths, is_file, portable, program_digests, program_files
from .programs import Execution, Programs
from .template import Template, fields_in
from .worker_numbers import worker_number

# NaN counts as a number, or an earlier one would pass for the cost. Fortran writes D for E.
_NUMBER = re.compile(
    r"(?<![\w.])[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|(?:nan|inf|infinity)\b)", re.IGNORECASE
)


class CommandTarget(Target):
    """The cost is the last number on standard output, the last match of `pattern`, or if `timed` the seconds.

    `cost_is_time` says that the printed cost is a running time.
    """

    def __init__(
        self,
        template: Template,
        *,
        pattern: str | None = None,
        timed: bool = False,
        cost_is_time: bool = False,
        timeout: float | None = None,
        good_statuses: Collection[int] = (0,),
    ) -> None:
        if timed and pattern is not None:
            raise InputError("The cost is either the running time or the match of a pattern. Drop one.")
        self._template = template
        self._pattern = None if pattern is None else _compiled(pattern)
        self._timed = timed
        self._cost_is_time = cost_is_time
        self._timeout = timeout
        self._programs = Programs(Path.cwd(), good_statuses)
        words = template.words
        scripts = [word for word in words[1:2] if is_file(word)]
        self.name = Path((scripts or words)[0]).name
        program = [] if fields_in(words[0]) else [_located(words[0])]
        self._folder = Path.cwd()
        on_path = [words[0]] if program and Path(words[0]).name == words[0] else []
        files = program_files([] if on_path else program, words[1:], self._folder)
        self._needs = [*on_path, *full_paths(files, self._folder), str(self._folder)]
        self._identity = {
            "command": [portable(word, [Path.cwd()]) for word in words],
            "files": program_digests(program, words[1:], Path.cwd()),
            "cost": "time" if timed else pattern,
            "timeout": timeout,
            "statuses": sorted(good_statuses),
        }

    def identity(self) -> dict[str, Any]:
        return self._identity

    def needs(self, instance: Instance) -> list[str]:
        return [*self._needs, *full_paths([instance.value], self._folder)]

    def prepare(self) -> None:
        if self._template.needs_worker_number:
            with worker_number():  # refuses a machine without locks, before any run
                pass

    def run(self, run: Run, stop: Stop) -> Result:
        if not self._template.needs_worker_number:
            return self._run(run, stop)
        with worker_number() as held:
            return self._run(run, stop, [held.descriptor], worker=held.number)

    def _run(self, run: Run, stop: Stop, inherited: Collection[int] = (), **fields: int) -> Result:
        arguments = self._template.arguments(
            run.candidate.config, instance=run.instance.value, seed=run.seed, bound=run.bound, **fields
        )
        bound = run.bound if self._timed else None
        limit = min(filter(None, [bound, self._timeout]), default=None)
        execution = self._programs.run(arguments, stop, limit, self._pattern, inherited)
        if bound and execution.seconds >= bound:  # capped, which is no failure
            return execution.succeeded(bound, bound)
        if execution.failure:
            return execution.failed(execution.failure)
        if self._timed:
            return execution.succeeded(execution.seconds, execution.seconds)
        return self._printed_cost(execution)

    def close(self) -> None:
        self._programs.close()

    def _printed_cost(self, execution: Execution) -> Result:
        if self._pattern is None:
            text, place = execution.stdout.text, "on standard output"
        elif match := execution.stdout.last_match():
            text = match[1 if self._pattern.groups else 0] or ""
            place = f"in the pattern's match, {shown(text)}"
        else:
            return execution.failed(f"nothing on standard output matches {shown(self._pattern.pattern)}")
        numbers = _NUMBER.findall(text)
        if not numbers:
            return execution.failed(f"there is no number {place}")
        cost = float(numbers[-1].lower().replace("d", "e"))
        if math.isnan(cost):
            return execution.failed("the cost is NaN")
        return execution.succeeded(cost, cost if self._cost_is_time and math.isfinite(cost) else None)


def _compiled(pattern: str) -> re.Pattern[str]:
    try:
        compiled = re.compile(pattern, re.MULTILINE)
    except (re.error, RecursionError, OverflowError) as error:
        raise InputError(f"The pattern {shown(pattern)} is not a regular expression: {error}.") from None
    if compiled.groups > 1:
        raise InputError(
            f"The pattern {shown(pattern)} has {compiled.groups} groups. "
            "Keep one, round the cost, and write the others as (?:...)."
        )
    return compiled


def _located(program: str) -> Path:
    if found := shutil.which(program):
        return Path(found)
    remedy = "Check its name, and quote a path that holds blanks."
    if shutil.which(f"./{program}"):
        remedy = f"Write ./{program} for the one in this folder."
    elif program in (file.as_posix() for file in Path().glob("*")) or "/" in program:
        remedy = "Check its path; run chmod +x on it, or put its interpreter before it."
    elif re.match(r"\w+=", program):
        remedy = "No shell is involved: put env before a variable's assignment."
    raise InputError(f"The command starts with {shown(program)}, which is no executable program. {remedy}")
