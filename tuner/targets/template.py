"""A command with fields in braces. It is split into words first, so a value never changes their number."""

import os
import re
from collections.abc import Mapping

from ..._errors import InputError, suggestion
from ..._paths import user_path
from ..irace import split_words
from ..space import Space, Value
from ..space.base import shown, value_text

_FIELDS = ("instance", "seed", "bound", "worker", "parameters")
# Braces round anything but a name, and a shell's ${NAME}, are plain text.
_FIELD = re.compile(r"\{(?P<escaped>\{[^\W\d][\w.]*\})\}|(?<!\$)\{(?P<name>[^\W\d][\w.]*)\}")
_QUOTED = re.compile(r"""'[^']*'|"(?:\\.|[^"\\])*"|\\.""")
_SHELL_OPERATOR = re.compile(r"(?<!\S)(?:\|\|?|&&?|;|\d?>>?|<)")


class Template:
    def __init__(self, text: str, space: Space) -> None:
        self.words = split_words(text)
        if not self.words:
            raise InputError('The command is empty. Give one such as "solver {instance} {parameters}".')
        if operator := _SHELL_OPERATOR.search(_QUOTED.sub("x", text)):
            raise InputError(
                f"The command holds {shown(operator[0])}, but no shell runs it. "
                "Put the line in a script, or quote the sign if the program is to get it."
            )
        if self.words[0].startswith(f"~{os.sep}"):
            self.words[0] = str(user_path(self.words[0]))
        self.fields = {name for word in self.words for name in fields_in(word)}
        self._space = space
        # A parameter named "worker" keeps its field.
        ours = {name for name in _FIELDS if name != "worker" or name not in space}
        self.needs_worker_number = "worker" in self.fields & ours
        self._placed = self.fields - ours  # parameters with a place of their own
        self._check_fields()

    def arguments(self, config: Mapping[str, Value], **fields: Value) -> list[str]:
        """A word that names an inactive parameter is left out."""
        values = {**config, **fields}
        others = {name: value for name, value in config.items() if name not in self._placed}
        arguments: list[str] = []
        for word in self.words:
            if word == "{parameters}":
                arguments += self._space.arguments(others)
            elif all(name in values for name in fields_in(word)):
                arguments.append(_FIELD.sub(lambda m: m["escaped"] or value_text(values[m["name"]]), word))
        return arguments

    def _check_fields(self) -> None:
        names = [parameter.name for parameter in self._space]
        for name in sorted(self._placed):
            if name not in self._space:
                raise InputError(
                    f"The command has the unknown field {{{name}}}.{suggestion(name, [*_FIELDS, *names])} "
                    f"Use {', '.join(f'{{{field}}}' for field in _FIELDS)} or a parameter's name; "
                    f"write {{{{{name}}}}} for the text itself."
                )
            if self._space[name].condition and f"{{{name}}}" in self.words:
                raise InputError(
                    f'"{name}" is not always active, so {{{name}}} cannot be an argument by itself. '
                    f"Write --{name}={{{name}}}, or leave it to {{parameters}}."
                )
        if any("parameters" in fields_in(word) and word != "{parameters}" for word in self.words):
            raise InputError("{parameters} stands for several arguments. Put blanks round it, and no quotes.")
        unplaced = [parameter.name for parameter in self._space.free if parameter.name not in self._placed]
        if unplaced and "parameters" not in self.fields:
            raise InputError(f'The command never gets "{unplaced[0]}". Add {{parameters}} to it.')


def fields_in(word: str) -> list[str]:
    return [match["name"] for match in _FIELD.finditer(word) if match["name"]]
