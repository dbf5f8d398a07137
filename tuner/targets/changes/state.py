"""The state of a target: all that its code can reach, in parts that have names such as `target.goal`.

Unlike `fingerprints.py`, this never guesses from the code what is mere bookkeeping. The watch sees what
the runs really change.
"""

import os
import random
import sys
import tempfile
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from datetime import datetime
from functools import cache, cached_property, partial
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MemberDescriptorType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np
import psutil

from ..files import portable
from ..fingerprints import Fingerprints, instructions_in
from .ownership import own_file

CODE = "the code of "  # starts the name of a part that also changes with the version of Python

_MOST_MEMBERS = 100  # a larger list or dict is one part
_MOST_PARTS = 5000
_RECENT_SECONDS = 30 * 86400
_UNREPEATABLE = (random.Random, np.random.Generator, np.random.RandomState, type(os.environ))
_PLAIN = (str, bytes, int, float, complex, type(None), PurePath)

Members = list[tuple[str, object]]


class State:
    """`parts` has a hash for each name, or None for a value that differs in every process."""

    def __init__(self, homes: Sequence[Path]) -> None:
        self.parts: dict[str, str | None] = {}
        self._homes = homes
        self._prints = Fingerprints(homes)
        self._seen: dict[int, tuple[str, object]] = {}  # holds each object, so that its id stays its own
        self._imported: Members = []

    def add(self, name: str, root: object) -> None:
        self._walk(deque([(name, root)]))
        # Last, since whether a function has imported these yet must not change the others' names.
        while self._imported:
            later, self._imported = self._imported, []
            self._walk(deque(each for each in later if id(each[1]) not in self._seen))

    def _walk(self, pending: deque[tuple[str, object]]) -> None:
        while pending:
            name, value = pending.popleft()
            if name in self.parts:
                continue
            if id(value) in self._seen:
                self.parts[name] = self._prints.of(self._seen[id(value)][0])
                continue
            members = None
            with suppress(Exception):  # a proxy, say, which then counts as a whole
                members = self._members(name, value) if len(self.parts) < _MOST_PARTS else None
            if members is None:
                self.parts[name] = self._whole(value)
                continue
            self._seen[id(value)] = name, value
            own = [label.removeprefix(name) for label, _ in members if label.startswith(name)]
            kind = getattr(value, "__qualname__", "") if isinstance(value, type | FunctionType) else ""
            self.parts[name] = self._prints.of([type(value).__qualname__, kind, own])
            pending.extend(members)

    def _whole(self, value: Any) -> str | None:
        with suppress(Exception):
            if self._is_unrepeatable(value):
                return None
        return self._prints.of(value)

    def _is_unrepeatable(self, value: object) -> bool:
        """A random generator, a reading of the clock, or a temporary folder."""
        if isinstance(value, datetime) and value.microsecond:
            value = value.timestamp()
        if isinstance(value, int | float):
            since_start = time.time() - _process_start() + 2
            is_tick = len(repr(value)) > 10 and 0 <= time.perf_counter() - value <= since_start
            return is_tick or abs(value - time.time()) < _RECENT_SECONDS
        if isinstance(value, str | PurePath):
            start = str(Path(tempfile.gettempdir(), tempfile.gettempprefix()))
            return portable(str(value), self._homes).startswith(start)
        return isinstance(value, (*_UNREPEATABLE, tempfile.TemporaryDirectory))

    def _members(self, name: str, value: Any) -> Members | None:
        """None for a value that counts as a whole."""
        if isinstance(value, (*_PLAIN, np.ndarray, CodeType)):
            return None
        if isinstance(value, ModuleType):  # the functions that use it add the attributes that they name
            return [(f"{name}.__name__", value.__name__)]
        if isinstance(value, FunctionType):
            return [*self._of_function(name, value), *_attributes(name, value)]
        if isinstance(value, type):
            return _of_class(name, value) if _is_own(value.__module__) else None
        if isinstance(value, MethodType):
            return [(f"{name}.__func__", value.__func__), (f"{name}.__self__", value.__self__)]
        if isinstance(value, partial):
            return [(f"{name}.{part}", getattr(value, part)) for part in ("func", "args", "keywords")]
        if isinstance(value, property | cached_property):
            return [(f"{name}.getter", value.fget if isinstance(value, property) else value.func)]
        is_own = _is_own(type(value).__module__)
        own = [(f"{name}.__class__", type(value)), *_attributes(name, value)] if is_own else []
        if isinstance(value, dict | list | tuple):
            elements = _elements(name, value)
            if elements is None and is_own:
                elements = [(f"{name}[:]", dict(value) if isinstance(value, dict) else list(value))]
            return None if elements is None else [*own, *elements]
        if isinstance(value, SimpleNamespace):
            return _attributes(name, value)
        if not is_own and "__wrapped__" in dir(value):  # cached, compiled or static
            return [(f"{name}.__wrapped__", value.__wrapped__)]
        return own if is_own and not isinstance(value, set | frozenset) else None

    def _of_function(self, name: str, function: FunctionType) -> Iterator[tuple[str, object]]:
        code, used = function.__code__, Members()
        for variable, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # not assigned yet
                used.append((f"{name}.{variable}", cell.cell_contents))
        module = function.__globals__.get("__name__")
        if not _is_own(module):
            yield from used
            return
        instructions = [each for block in instructions_in(code) for each in block]
        names = dict.fromkeys(each.argval for each in instructions if isinstance(each.argval, str))
        loaded = dict.fromkeys(each.argval for each in instructions if each.opname == "LOAD_GLOBAL")
        scope = function.__globals__
        used += [(_global(module, each), scope[each]) for each in loaded if each in scope]
        yield f"{CODE}{name}", code
        yield f"{name}.__defaults__", function.__defaults__
        yield f"{name}.__kwdefaults__", function.__kwdefaults__
        yield from used
        yield from _named_in([value for _, value in used], names)
        imports = (sys.modules.get(each.argval) for each in instructions if each.opname == "IMPORT_NAME")
        self._imported += _named_in(list(imports), names)


def texts_in(values: Iterable[object]) -> list[str]:
    """The strings and paths in these values, however deeply they lie."""
    return list(dict.fromkeys(str(each) for each in _contents(values) if isinstance(each, str | PurePath)))


def holds_own_objects(value: object) -> bool:
    """Whether it has functions or objects of the user's, in which a fingerprint can miss something."""
    return any(callable(each) or _is_own(type(each).__module__) for each in _contents([value]))


def _contents(values: Iterable[object]) -> Iterator[object]:
    pending, seen = deque(values), dict[int, object]()
    while pending:
        value = pending.popleft()
        if id(value) in seen:
            continue
        seen[id(value)] = value
        yield value
        inner: Iterable[object] = ()
        if isinstance(value, list | tuple | set | frozenset | dict):
            inner = value.values() if isinstance(value, dict) else value
        elif is_dataclass(value) or isinstance(value, SimpleNamespace) or _is_own(type(value).__module__):
            inner = (member for _, member in _attributes("", value))
        pending.extend(each for each in inner if type(each) not in (int, float))


@cache
def _process_start() -> float:
    return psutil.Process().create_time()


def _is_own(module: str | None) -> bool:
    return module == "__main__" or module not in sys.modules or bool(own_file(sys.modules[module]))


def _global(module: str | None, name: str) -> str:
    return name if module in (None, "__main__") else f"{module}.{name}"


def _named_in(values: Sequence[object], names: dict[str, None]) -> Iterator[tuple[str, object]]:
    """What these names mean in the user's own modules among the values, and in their submodules."""
    modules = [value for value in values if _is_own_module(value)]
    for module in modules:  # grows on the way
        members = vars(module)
        for name in (name for name in names if name in members and not name.startswith("__")):
            yield _global(members.get("__name__"), name), members[name]
            if _is_own_module(members[name]) and members[name] not in modules:
                modules.append(members[name])


def _is_own_module(value: object) -> bool:
    """A package without an __init__.py has no file."""
    return type(value) is ModuleType and bool(own_file(value) or vars(value).get("__file__", "") is None)


def _of_class(name: str, kind: type) -> Members:
    members = [
        (f"{name}.{key}", member)
        for key, member in vars(kind).items()
        if isinstance(member, FunctionType) or not key.startswith(("__", "_abc_"))
    ]
    return [(f"{name}.__bases__", kind.__bases__), *members]


def _attributes(name: str, value: object) -> Members:
    found = dict(getattr(value, "__dict__", {}))
    for kind in (kind for kind in type(value).__mro__ if "__slots__" in vars(kind)):
        for key, slot in vars(kind).items():
            if isinstance(slot, MemberDescriptorType):
                with suppress(AttributeError):  # not assigned yet
                    found[key] = slot.__get__(value)
    return [(f"{name}.{key}", member) for key, member in found.items()]


def _elements(name: str, value: dict[Any, Any] | Sequence[Any]) -> Members | None:
    if len(value) > _MOST_MEMBERS:
        return None
    if isinstance(value, dict):
        has_plain_keys = all(type(key) in (str, int) for key in value)
        return [(f"{name}[{key!r}]", each) for key, each in value.items()] if has_plain_keys else None
    if all(isinstance(each, _PLAIN) for each in value):
        return None
    return [(f"{name}[#{place}]", each) for place, each in enumerate(value)]
