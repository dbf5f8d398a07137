"""A user's own optimiser, file.py:function, as the target of a benchmark.

It holds the GIL and may crash, so it runs in worker processes.
"""

import inspect
import json
import random
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import numpy as np

from ..._errors import InputError
from ...tuner.runs import Dependencies, Instance, Result, Run, Stop, Target
from ...tuner.targets.files import full_paths, program_digests, program_files
from ...tuner.targets.function import FunctionTarget
from ...tuner.targets.loading import Reference
from .built_in import finished_run
from .cases import Task
from .checkpoints import recording_for, stored_checkpoints
from .counted_problem import CountedProblem, Counter, RunOver


class OwnOptimiser(Target):
    """Calls `function(problem, max_evals, seed)`. What it returns is ignored: its evaluations count."""

    compiles = True

    def __init__(self, text: str) -> None:
        self._reference = Reference.parse(text)
        self.name = self._reference.name
        self._source = _source(self._reference)
        with redirect_stdout(sys.stderr):  # standard output is for results
            _check_signature(self._reference.load(), self._reference)
        self._shared = Instance("1", self.name, (self._reference, json.dumps(self._source)))
        self._resources = ExitStack()
        self._is_traced = False

    def identity(self) -> dict[str, Any]:
        return {"function": str(self._reference), "source": self._source}

    def dependencies(self) -> Dependencies:
        return Dependencies(self._reference.file.parent, [self._reference.file])

    def trace_files(self) -> None:
        self._is_traced = True

    def prepare(self) -> None:
        self._reports = Path(self._resources.enter_context(TemporaryDirectory(prefix="racetune-")))
        self._processes = FunctionTarget(_run_once, [self._shared])
        self._resources.callback(self._processes.close)
        if self._is_traced:
            self._processes.trace_files()
        self._processes.prepare()

    def prepare_for(self, instance: Instance) -> None:
        instance.value.choice.compile()

    def needs(self, instance: Instance) -> list[str]:
        file = self._reference.file
        return full_paths(program_files([file], [], file.parent), file.parent)

    def run(self, run: Run, stop: Stop) -> Result:
        # A worker process answers with one number, so the trace comes back in a file.
        report = self._reports / uuid4().hex
        order: Any = {"task": run.instance.value, "report": report}
        call = Run(run.candidate._replace(config=order), self._shared, run.seed)
        result = self._processes.run(call, stop)
        if result.failure is not None:
            return Result(failure=result.failure, output=result.output, files=result.files)
        details = json.loads(report.read_bytes())
        report.unlink()
        return Result(result.cost, details=details, files=result.files)

    def close(self) -> None:
        self._resources.close()


def _run_once(order: Mapping[str, Any], optimiser: tuple[Reference, str], seed: int) -> float:
    """In a worker process."""
    task: Task = order["task"]
    recording = recording_for(task)
    function, counter = _loaded(*optimiser), Counter(recording.problem, task.max_evals, seed)
    random.seed(seed)  # so that code which uses the global generators repeats too
    np.random.seed(seed)
    try:
        function(CountedProblem(counter), task.max_evals, seed)
    except (RunOver, Exception):
        if not counter.was_ended:  # a library may pass RunOver on as an error of its own
            raise
    if not counter.evaluations:
        raise InputError("The optimiser returned without calling problem(x).")
    more = {"outside": counter.outside, **stored_checkpoints(recording)}
    result = finished_run(counter.best, counter.evaluations, counter.trace(), **more)
    order["report"].write_text(json.dumps(result.details))
    return counter.best


@cache
def _loaded(reference: Reference, source: str) -> Callable[..., Any]:
    if json.dumps(_source(reference)) != source:
        raise InputError(f"{reference.file.name} was edited during the benchmark. Repeat the command.")
    return reference.load()


def _source(reference: Reference) -> dict[str, str]:
    """Hashes of the file, and of the modules beside it that it imports."""
    return dict(sorted(program_digests([reference.file], [], reference.file.parent).items()))


def _check_signature(function: Any, reference: Reference) -> None:
    try:
        with suppress(ValueError):  # compiled, and without a signature
            inspect.signature(function).bind(None, None, None)
    except TypeError:
        raise InputError(
            f"{reference} cannot be called as function(problem, max_evals, seed). "
            "Give it these three parameters, also if it ignores some."
        ) from None
