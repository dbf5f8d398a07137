"""A Python function as the target."""

import inspect
import logging
import math
import pickle
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from ..._errors import InputError
from ..runs import Instance, Result, Run, Stop, Target
from ..space.base import shown
from .calling import Caller, CallResult, error_text
from .child import Child, Surroundings
from .files import full_paths, program_digests, program_files
from .fingerprints import Fingerprints
from .groups import GRACE_SECONDS, ProcessGroups
from .instances import TEST, literal, usual_name
from .loading import LoadedOnArrival, Reference
from .pickling import pickled
from .programs import command_text
from .tail import stored

_IN_THIS_PROCESS = "use workers=1 without a time-out, which runs it in this process"
_log = logging.getLogger("racetune")


class FunctionTarget(Target):
    """Calls `function(config, instance, seed)`, in a worker process for each thread that asks.

    It holds the values of `instances`, and a run needs only their keys. With one worker and no time-out
    there are no processes. `cost_is_time` says that a cost without a time is a running time.
    """

    def __init__(
        self,
        function: Callable[..., Any] | Reference,
        instances: Sequence[Instance],
        *,
        workers: object = None,
        timeout: float | None = None,
        cutoff: float | None = None,
        cost_is_time: bool = False,
    ) -> None:
        self._source = function if isinstance(function, Reference) else None
        loaded = function.load() if isinstance(function, Reference) else function
        self.name = str(self._source or _name(loaded))
        self._takes_bound = _takes_bound(loaded, self.name, cutoff)
        self._timeout = timeout
        self._cost_is_time = cost_is_time
        self._identity = {"function": self.name, "source": self._digest(loaded), "timeout": timeout}
        self._literals = {i.key: _source_text(i) for i in instances}
        self._caller: Caller | None = Caller(loaded, {i.key: i.value for i in instances}, self._takes_bound)
        self._packed = b""
        self._surroundings = Surroundings(Path.cwd(), [entry for entry in sys.path if entry])
        self._groups = ProcessGroups()
        self._children: list[Child] = []
        self._idle: list[Child] = []
        self.needs_calling_thread = workers == 1 and timeout is None
        if not self.needs_calling_thread:
            self._pack_or_stay(may_stay=workers is None and timeout is None)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_packed": self._pack(), "_caller": None, "_children": [], "_idle": []}

    def identity(self) -> dict[str, Any]:
        return self._identity

    def needs(self, instance: Instance) -> list[str]:
        assert self._caller
        folder = self._surroundings.folder
        sources = program_files([self._source.file], [], folder) if self._source else []
        return full_paths([*sources, self._caller.instances[instance.key]], folder)

    def prepare(self) -> None:
        if self.needs_calling_thread:
            return
        child, loading = self._new_child(Stop())
        if loading.failure:
            raise InputError(
                f"A worker process cannot load {self.name}: {loading.failure}. "
                f"Make its modules importable, or {_IN_THIS_PROCESS}."
            )
        self._idle.append(child)

    def run(self, run: Run, stop: Stop) -> Result:
        request = (run.candidate.config, run.instance.key, run.seed, run.bound)
        if self.needs_calling_thread:
            caller = self._caller = self._caller or pickle.loads(self._packed)
            cost, time, failure, output = caller(*request)
        else:
            cost, time, failure, output = self._ask_child(request, stop)
        if self._cost_is_time and time is None and cost is not None and math.isfinite(cost):
            time = cost
        return Result(cost, time, failure, failure and self._repetition(run), stored(output))

    def close(self) -> None:
        try:
            for child in self._idle:
                child.dismiss()
            for child in self._idle:
                child.end(GRACE_SECONDS)
        finally:
            for child in self._children:
                child.end()
            self._children, self._idle = [], []
            self._groups.close()

    def _ask_child(self, request: object, stop: Stop) -> CallResult:
        try:
            child = self._idle.pop()
        except IndexError:
            child, loading = self._new_child(stop)
            if loading.failure:
                return loading
        outcome = child.ask(request, stop, self._timeout)
        if child.alive:
            self._idle.append(child)
        else:
            self._children.remove(child)
        return outcome

    def _new_child(self, stop: Stop) -> tuple[Child, CallResult]:
        self._children.append(child := Child(self._groups, self._surroundings))
        return child, child.load(self._packed, stop)

    def _pack(self) -> bytes:
        if not self._packed:
            assert self._caller
            function = LoadedOnArrival(self._source) if self._source else self._caller.function
            self._packed = pickled(replace(self._caller, function=function))
        return self._packed

    def _pack_or_stay(self, may_stay: bool) -> None:
        try:
            self._pack()
        except Exception as error:
            reason = f"{self.name} or an instance cannot be sent to worker processes ({error_text(error)})"
            if not may_stay:
                raise InputError(
                    f"{reason}. Create that object inside the function, or {_IN_THIS_PROCESS}."
                ) from None
            _log.warning("%s, so it runs in this one, a run at a time. workers=1 asks for that.", reason)
            self.needs_calling_thread = True

    def _digest(self, function: Callable[..., Any]) -> object:
        if self._source:
            return program_digests([self._source.file], [], self._source.file.parent)
        homes = [Path.cwd()]
        with suppress(TypeError, OSError):  # it has no file
            homes.insert(0, Path(inspect.getfile(_unwrapped(function))).absolute().parent)
        return Fingerprints(homes).of(function)

    def _repetition(self, run: Run) -> str:
        bound = f", bound={run.bound}" if self._takes_bound else ""
        arguments = f"({run.candidate.config}, {self._literals[run.instance.key]}, {run.seed}{bound})"
        if self._source is None:
            return (self.name if self.name.isidentifier() else "target") + arguments
        file, (first, *others) = self._source.file, self._source.name.split(".")
        function = ".".join([f"runpy.run_path({str(file)!r})[{first!r}]", *others])
        code = f"import runpy, sys; sys.path.insert(0, {str(file.parent)!r}); print({function}{arguments})"
        return command_text([sys.executable, "-c", code])


def _unwrapped(function: Any) -> Any:
    return _unwrapped(function.func) if isinstance(function, partial) else function


def _name(function: object) -> str:
    function = _unwrapped(function)
    return str(getattr(function, "__name__", type(function).__name__))


def _source_text(instance: Instance) -> str:
    """How the instance is written in a call."""
    if isinstance(instance.value, str):
        return repr(instance.value)
    whole = "test_instances" if instance.key.endswith(TEST) else "instances"
    in_a_list = isinstance(instance.value, PurePath) or instance.name == usual_name(instance.key)
    place = int(instance.key.removesuffix(TEST)) - 1 if in_a_list else instance.name
    return literal(instance.value) or f"{whole}[{place!r}]"


def _takes_bound(function: Any, name: str, cutoff: float | None) -> bool:
    """Whether to pass `bound`. Refuses a function that cannot be called as a target."""
    if not callable(function):
        raise InputError(f"The target must be a function of (config, instance, seed), not {shown(function)}.")
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # compiled, and without one
        return False
    bound = signature.parameters.get("bound")
    takes_bound = bound is not None and (cutoff is not None or bound.default is bound.empty)
    try:
        signature.bind(None, None, None, **({"bound": None} if takes_bound else {}))
    except TypeError:
        raise InputError(
            f"{name} takes ({', '.join(signature.parameters)}), but is called with (config, instance, seed). "
            "Give it these three parameters, also if it ignores some."
        ) from None
    if cutoff is not None and not takes_bound:
        raise InputError(
            f"{name} would never learn of the cutoff. Give it a parameter named bound, or use a time-out."
        )
    return takes_bound
