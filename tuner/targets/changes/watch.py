"""Keeps in a store all that its results depend on, and names what differs when it is resumed.

The identity in the set-up cannot grow, or the stores of earlier releases would no longer match. So this is a
note of its own, which they lack until they are resumed.
"""

import logging
import os
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import source_from_cache
from pathlib import Path, PurePath
from typing import Any

from ....stats.formatting import listed
from ...runs import Dependencies, Instance, Result
from ...space import Categorical, Ordinal, Space
from ...store import Store, notes
from ..files import WHOLE_PROGRAM, file_digest, is_file, is_script
from .inventory import Inventory
from .ownership import full_path, is_own, loaded_files, with_all_it_starts
from .scripts import Statement, calling_scripts
from .state import CODE, State, holds_own_objects, texts_in

_MOST_NAMED = 5
_MOST_REMEMBERED = 100_000  # words of the runs, which may name a new temporary file each time
_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_log = logging.getLogger("racetune")


class Watch:
    """Use `differences` before a store is taken up, and then have it watch `over` the runs."""

    def __init__(
        self, dependencies: Dependencies, instances: Sequence[Instance], space: Space, output: Path
    ) -> None:
        """`instances` are the training ones. The others may change, since their runs then get new seeds."""
        self._on, self._training, self._space = dependencies, instances, space
        self._values = dependencies.instances or {each.key: each.value for each in instances}
        self._folder, self._began = Path.cwd(), time.time()
        self._files = Inventory(dependencies.home, output)
        self._scripts = calling_scripts() if dependencies.function else {}
        self._note: dict[str, Any] = {}
        self._heard: set[str] = set()
        self._results = 0
        # Their own fingerprints cover these.
        plain = (value for value in self._values.values() if isinstance(value, str | PurePath))
        self._instance_files = {full_path(value) for value in plain if is_file(value)}

    def differences(self, store: Store) -> list[str]:
        """What has changed since the store's runs were made, a phrase for each."""
        if (earlier := store.read(notes.DEPENDENCIES)) is None:
            return []
        running = {self._files.name_of(script) for script in self._scripts}
        files = {name: record for name, record in earlier["files"].items() if name not in running}
        return [
            *self._edited_scripts(earlier),
            *self._files.differences(files),
            *_changed_parts(earlier["state"], self._state(), with_code=earlier["python"] == _PYTHON),
        ]

    @contextmanager
    def over(self, store: Store) -> Iterator[None]:
        """Round the runs, each of whose results it must `hear`."""
        self._begin(store)
        try:
            yield
        finally:
            self._end()

    def _begin(self, store: Store) -> None:
        earlier = store.read(notes.DEPENDENCIES) or {"files": {}, "scripts": {}, "state": {}}
        self._store = store
        self._files.take_over_written(earlier["files"])
        self._add_code()
        self._add_inputs()
        scripts = earlier["scripts"]
        for script, statements in self._scripts.items():
            name, digest = self._files.name_of(script), file_digest(script, WHOLE_PROGRAM)
            # A script may work on the store from several places, and each has its own statements before it.
            views = scripts[name]["views"] if scripts.get(name, {}).get("digest") == digest else []
            view = [statement.digest for statement in statements]
            scripts[name] = {"digest": digest, "views": views if view in views else [*views, view]}
            earlier["files"].pop(name, None)
        self._files.take_over(earlier["files"])
        scripts = {name: each for name, each in scripts.items() if name not in self._files.records}
        state = self._state() | {name: None for name, digest in earlier["state"].items() if digest is None}
        self._note = {"python": _PYTHON, "files": self._files.records, "scripts": scripts, "state": state}
        self._save()

    def hear(self, result: Result) -> None:
        """Before the result is saved, so that a kill leaves none whose files are unknown."""
        self._results += 1
        words = [word for word in result.files if word not in self._heard]
        if len(self._heard) < _MOST_REMEMBERED:
            self._heard.update(words)
        has_grown = sum(map(self._add_traced, sorted(words)))
        is_due = self._results.bit_count() == 1  # ever more rarely
        if (is_due and self._look_again()) or has_grown:
            self._save()

    def _end(self) -> None:
        """What the runs have changed is their bookkeeping: a counter, a cache or a log."""
        self._add_code()
        self._look_again()
        before = self._note["state"]
        before |= {name: None for name, digest in self._state().items() if before.get(name) != digest}
        self._save()

    def _save(self) -> None:
        self._store.write(notes.DEPENDENCIES, self._note)

    def _state(self) -> dict[str, str | None]:
        homes = [self._on.home, self._folder]
        state = State(homes)
        if self._on.function:
            state.add("target", self._on.function)
        for instance in self._training if self._on.function else ():
            if holds_own_objects(value := self._values[instance.key]):
                state.add(f"instances[{instance.key}]", value)
        for parameter in self._space:  # the comparison of set-ups takes 1 and 1.0 for the same
            if isinstance(parameter, Categorical | Ordinal):
                state.add(f'the list of values of "{parameter.name}"', repr(parameter.values))
        return state.parts

    def _edited_scripts(self, earlier: Mapping[str, Any]) -> Iterator[str]:
        """One that is no longer loaded has no say."""
        loaded = loaded_files() if self._on.function else []
        for file in dict.fromkeys([*self._scripts, *loaded]):
            name = self._files.name_of(file)
            kept = earlier["scripts"].get(name) or (file in self._scripts and earlier["files"].get(name))
            if not kept or kept["digest"] in (None, file_digest(file, WHOLE_PROGRAM)):
                continue
            statements, views = self._scripts.get(file, []), kept.get("views", [])
            if not statements or [each.digest for each in statements] not in views:
                yield f"{name} was edited{_first_new(statements, views)}"

    def _add_code(self) -> None:
        modules = [file for file in loaded_files() if file not in self._scripts] if self._on.function else []
        for file in filter(is_file, modules):
            self._files.add(file, "code")

    def _add_inputs(self) -> None:
        for program in with_all_it_starts(self._on.programs, self._folder):
            self._files.add(program, "code")
        self._add_arguments()
        for text in texts_in(self._values.values()):
            if is_file(text) and is_own(path := full_path(text)) and path not in self._instance_files:
                self._files.add(text, "data")
            elif os.path.isdir(text):  # noqa: PTH112
                self._files.add_folder(text)

    def _add_arguments(self) -> int:
        """One that appears after the start is a run's output."""
        words = [word for word in self._on.arguments if is_file(word) and is_own(full_path(word))]
        return sum(self._files.add(word, "data", is_written=bool(self._note)) for word in words)

    def _add_traced(self, word: str) -> int:
        """Returns how many files were new."""
        if word.endswith(".pyc"):
            with suppress(ValueError):  # it has no source
                word = source_from_cache(word)
        path = full_path(word, self._folder)
        if not (is_own(path) and is_file(path)) or path in self._instance_files or path in self._scripts:
            return 0
        is_module = word.endswith((".py", *EXTENSION_SUFFIXES))
        is_library = is_module and any(path.is_relative_to(full_path(entry)) for entry in sys.path)
        if self._is_recent(path) and not is_library:  # a run has written it
            return 0
        if not (is_module or is_script(path)):
            return self._files.add(word, "data")
        others = [] if is_library else with_all_it_starts([path], self._folder)
        return sum(self._files.add(file, "code") for file in [word, *others] if file not in self._scripts)

    def _is_recent(self, path: Path) -> bool:
        with suppress(OSError):
            return self._began <= path.stat().st_mtime <= time.time() + 60  # clocks of file servers differ
        return True

    def _look_again(self) -> bool:
        """Returns whether the note has changed."""
        records, changed = self._files.records, self._files.changed_since_added()
        if code := [name for name in changed if records[name]["kind"] == "code"]:
            _log.warning(
                "%s changed while the runs were being made, so their results may be of two versions. "
                "To be sure, tune again into another folder.",
                listed(code, _MOST_NAMED),
            )
        if data := [name for name in changed if records[name]["kind"] == "data"]:
            _log.warning(
                "%s changed while the runs were being made. If the runs write there, all is well. If it is "
                "their input, their results are mixed: tune again into another folder.",
                listed(data, _MOST_NAMED),
            )
        for name in set(changed) - set(code):
            records[name]["digest"] = None
        return bool(self._add_arguments() or changed)


def _first_new(statements: Sequence[Statement], views: Iterable[Sequence[str]]) -> str:
    known = {digest for view in views for digest in view}
    return next(
        (f" from line {each.line} on" for each in statements if known and each.digest not in known), ""
    )


def _changed_parts(
    earlier: Mapping[str, str | None], now: Mapping[str, str | None], with_code: bool
) -> Iterator[str]:
    """A part that came or went shows in the part that holds it."""
    logs = tuple(f"{name}[#" for name, digest in earlier.items() if digest is None)  # their entries shift
    for name, digest in now.items():
        is_compared = (with_code or not name.startswith(CODE)) and not name.startswith(logs)
        if is_compared and digest and earlier.get(name) not in (None, digest):
            yield f"{name} has changed"
