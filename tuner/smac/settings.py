"""The keys and values of a scenario as the user wrote them, in its file or as flags."""

import logging
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ..._errors import InputError, suggestion
from ...stats.text_files import decode
from ..expressions import as_number
from ..irace import OPTIONS
from ..sources import MAX_CHARACTERS, FilePath, lines_of, numbered_lines, place
from ..space.base import shown
from ..space.formats.pcs_line import unquoted
from .keys import FLAG_KEYS, IGNORED_KEYS, KEYS, USUAL_SPELLINGS, plain

_LINE = re.compile(r"([\w.-]++)(?:\s*+=|\s|$)(.*)")  # SMAC3 also takes a blank for the "="
_TRUTHS = {"0": False, "false": False, "no": False, "1": True, "true": True, "yes": True}

_log = logging.getLogger("racetune")


class ScenarioValue(NamedTuple):
    written: str
    key: str  # as the user spelt it
    where: str
    is_flag: bool = False

    @property
    def text(self) -> str:
        return unquoted(self.written)

    def refused(self, expectation: str) -> InputError:
        start = self.key if self.is_flag else f"{self.where}: {self.key}"
        return InputError(f"{start} must be {expectation}, not {shown(self.written)}.")

    def warn_ignored(self, explanation: str) -> None:
        _log.warning("%s: %s is ignored. %s", self.where, self.key, explanation)

    def truth(self) -> bool:
        if self.text.lower() not in _TRUTHS:
            raise self.refused("0, 1, true or false")
        return _TRUTHS[self.text.lower()]

    def positive(self) -> float:
        """Infinity is allowed."""
        number = as_number(self.text)
        if number is None or not number > 0:
            raise self.refused("a number above 0, with a decimal point and no unit")
        return number

    def whole(self, least: int) -> int:
        number = as_number(self.text)
        if number is None or not least <= number < math.inf or number % 1:
            raise self.refused(f"a whole number of at least {least}")
        return int(number)


def is_smac_scenario(path: FilePath) -> bool:
    """Whether more of its keys are SMAC's alone than irace's alone. Faults are left to the readers."""
    file = Path(path)
    try:
        if not file.is_file() or file.stat().st_size > 8 * MAX_CHARACTERS:
            return False
        text = decode(file.read_bytes(), str(path))[0]
    except (OSError, InputError):
        return False
    keys = {match[1] for _, line in lines_of(text, path, len(text)) if (match := _LINE.match(line))}
    return sum(plain(key) in KEYS for key in keys) > sum(key in OPTIONS for key in keys)


def values_in_file(path: FilePath) -> dict[str, ScenarioValue]:
    """By our name of each key. Every other key gets a warning."""
    values: dict[str, ScenarioValue] = {}
    for number, line in numbered_lines(path):
        where, line = place(path, number), line.replace("\xa0", " ")  # as pasted from a web page
        if not (match := _LINE.fullmatch(line.partition("#")[0].rstrip())):
            raise InputError(f"{where}: {shown(line)} is no option. Write key = value, or start it with #.")
        value, key = ScenarioValue(match[2].strip(), match[1], where), plain(match[1])
        if key not in KEYS:
            hint = suggestion(value.key[:80], USUAL_SPELLINGS)
            value.warn_ignored(IGNORED_KEYS.get(key, f"racetune has no such option.{hint}"))
            continue
        if (earlier := values.pop(KEYS[key], None)) and earlier.text != value.text:
            earlier.warn_ignored(f"Line {number} sets it again.")
        if value.text not in ("", "None"):  # SMAC3 writes None for what is not set
            values[KEYS[key]] = value
    return values


def values_in_flags(flags: Mapping[str, object]) -> dict[str, ScenarioValue]:
    values: dict[str, ScenarioValue] = {}
    for flag, given in flags.items():
        if flag not in FLAG_KEYS:
            raise InputError(f"{flag} applies only to irace's scenarios, and this one is SMAC's. Drop it.")
        if other := values.get(FLAG_KEYS[flag]):
            raise InputError(f"{flag} and {other.key} set the same thing. Give only one.")
        values[FLAG_KEYS[flag]] = ScenarioValue(str(given), flag, "The command line", is_flag=True)
    return values
