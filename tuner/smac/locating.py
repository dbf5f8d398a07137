"""Finds the files, folders and the program that a scenario names."""

import logging
import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from ..._errors import InputError
from ..._paths import user_path
from ..irace import split_words
from ..sources import located
from ..space.base import shown
from .settings import ScenarioValue

_SHELL_OPERATORS = {"&&", "||", "|", ";", ">", "<", "2>&1"}

_log = logging.getLogger("racetune")


class Locator:
    """Relative paths start from the current folder, as in SMAC, unless the scenario's has more of them."""

    def __init__(self, scenario_file: Path, paths: Iterable[ScenarioValue]) -> None:
        written = [value for value in paths if not value.is_flag]
        homes = dict.fromkeys([Path.cwd(), scenario_file.parent.resolve()])
        self._homes = sorted(homes, key=lambda home: -sum(bool(_under(home, value)) for value in written))
        self.base = self._homes[0]

    def existing(self, value: ScenarioValue, *more_homes: Path) -> Path:
        homes = [Path.cwd()] if value.is_flag else [*self._homes, *more_homes]
        found = [path for home in homes if (path := _under(home, value))]
        if not found:
            tried = dict.fromkeys(str(home / user_path(value.text)) for home in homes)
            raise InputError(f"{value.where}: There is no {' or '.join(tried)}. Correct {value.key}.")
        if other := next((path for path in found if path.is_file() and not path.samefile(found[0])), None):
            _log.warning("%s: %s is taken to be %s, and not %s.", value.where, value.key, found[0], other)
        return found[0]


def wrapper_command(algo: ScenarioValue, exec_dir: Path) -> tuple[str, ...]:
    """Its words. The first is a full path, or a name that PATH has."""
    with located(algo.where):
        words = split_words(algo.written)
        if len(words) == 1 and not _exists(exec_dir / words[0]):  # the whole command may be in quotes
            words = split_words(words[0])
    if not words or not words[0]:
        raise algo.refused("the wrapper's command")
    if operators := [word for word in words if word in _SHELL_OPERATORS]:
        raise InputError(
            f"{algo.where}: {algo.key} holds {shown(operators[0])}, but no shell runs it. Put it in a script."
        )
    words = [str(user_path(word)) if word.startswith("~/") else word for word in words]
    if Path(words[0]).name == words[0] and shutil.which(words[0]):
        return tuple(words)
    program = exec_dir / words[0]
    if not _exists(program):
        raise InputError(
            f"{algo.where}: There is no program {shown(words[0])}, on PATH or as seen from {exec_dir}. "
            f"Correct {algo.key} or execdir."
        )
    if not (program.is_file() and os.access(program, os.X_OK)):
        raise InputError(
            f"{algo.where}: {program} is not executable. Run chmod +x on it, or name its interpreter first."
        )
    return str(program), *words[1:]


def _under(home: Path, value: ScenarioValue) -> Path | None:
    paths = (home / user_path(text) for text in (value.text, value.text.replace("\\", "/")))
    return next(filter(_exists, paths), None)


def _exists(path: Path) -> bool:
    """Unlike Path.exists, this never raises for text that is too long to be a path."""
    return os.access(path, os.F_OK)
