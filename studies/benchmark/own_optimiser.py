"""A user's own optimiser, as file.py:function or as a Python object."""

import inspect
import json
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from ..._errors import InputError
from ...tuner.runs import Dependencies, Instance, Result
from ...tuner.targets.changes.ownership import own_file
from ...tuner.targets.fingerprints import Fingerprints
from ...tuner.targets.loading import Reference
from ..users_code import files_of, load_latest, load_unchanged, packed, source_of
from .built_in import finished_run
from .cases import Task
from .checkpoints import recording_for, stored_checkpoints
from .counted_problem import CountedProblem, Counter, RunOver
from .keywords import Keywords
from .processes import InProcesses


class OwnOptimiser(InProcesses):
    """Calls `function(problem, max_evals, seed, **settings)`, and judges it by its evaluations."""

    def __init__(
        self, given: str | Reference | Callable[..., Any], settings: Mapping[str, Any] | None = None
    ) -> None:
        self.given = Reference.parse(given) if isinstance(given, str) else given
        if isinstance(self.given, Reference):
            name, self.title, self._source = self.given.name, str(self.given), source_of(self.given)
            function = load_latest(self.given)
            solver = partial(_solve_from_file, self.given, json.dumps(self._source))
        else:
            function, inner = self.given, getattr(self.given, "func", self.given)
            name = self.title = str(getattr(inner, "__name__", type(inner).__name__))
            self._source = Fingerprints([Path.cwd()]).of(function)
            packed(solver := partial(_solve, function), name)
        _check_signature(function, self.title)
        self.keywords = Keywords.of(function, self.title)
        super().__init__(name, solver, self.keywords.typed(settings or {}))

    @property
    def function(self) -> Callable[..., Any]:
        return self.given.load() if isinstance(self.given, Reference) else self.given

    @property
    def reference(self) -> Reference | None:
        """Where a later command can find it. Loading a script or a notebook would run all of that."""
        if isinstance(self.given, Reference):
            return self.given
        module = sys.modules.get(home := getattr(self.given, "__module__", ""))
        file = own_file(module)
        is_there = home != "__main__" and "." not in home and getattr(module, self.name, None) is self.given
        return Reference(file, self.name) if file and is_there else None

    def identity(self) -> dict[str, Any]:
        settings = {"settings": dict(self.settings)} if self.settings else {}
        return {"function": self.title, "source": self._source, **settings}

    def dependencies(self) -> Dependencies:
        if isinstance(self.given, Reference):
            return Dependencies(self.given.file.parent, [self.given.file])
        return Dependencies(Path.cwd(), function=self.given)

    def needs(self, instance: Instance) -> list[str]:
        files = files_of(self.given) if isinstance(self.given, Reference) else []
        return [*map(str, files), *super().needs(instance)]


def _solve(function: Callable[..., Any], task: Task, settings: Mapping[str, Any], seed: int) -> Result:
    recording = recording_for(task)
    counter = Counter(recording.problem, task.max_evals, seed)
    try:
        function(CountedProblem(counter), task.max_evals, seed, **settings)
    except (RunOver, Exception):
        if not counter.was_ended:  # a library may pass RunOver on as an error of its own
            raise
    if not counter.evaluations:
        raise InputError("The optimiser returned without calling problem(x).")
    details = {"outside": counter.outside, **stored_checkpoints(recording)}
    return finished_run(counter.best, counter.evaluations, counter.trace(), **details)


def _solve_from_file(reference: Reference, source: str, *arguments: Any) -> Result:
    return _solve(_loaded(reference, source), *arguments)


@cache
def _loaded(reference: Reference, source: str) -> Callable[..., Any]:
    return load_unchanged(reference, json.loads(source))


def _check_signature(function: Any, name: str) -> None:
    try:
        with suppress(ValueError):  # compiled, and without a signature
            inspect.signature(function).bind(None, None, None)
    except TypeError:
        raise InputError(
            f"{name} cannot be called as function(problem, max_evals, seed). "
            "Give it these three parameters, also if it ignores some, and give any further one a default."
        ) from None
