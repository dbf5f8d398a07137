"""The instance lists of SMAC and ParamILS."""

import csv
import logging
import os
import re
from pathlib import Path
from typing import NamedTuple

from ..._errors import InputError
from ..irace import read_instances
from ..sources import MAX_LIST_CHARACTERS, numbered_lines

_WORD_AND_REST = re.compile(r"""(?:"([^"]++)"|'([^']++)'|(\S++))\s*+(.*)""")
_QUOTED_CELLS = re.compile(r'"[^"]*+"(?:\s*+,\s*+"[^"]*+")++')
_SEED_AND_REST = re.compile(r'(?:-?[0-9]++\s|"-?[0-9]++"\s*+,)\s*+(.+)')

_log = logging.getLogger("racetune")


class WrapperInstance(NamedTuple):
    """The first two arguments of a wrapper."""

    path: str = "0"  # or any other name
    specifics: str = "0"

    @property
    def text(self) -> str:
        return self.path if self.specifics == "0" else f"{self.path} {self.specifics}"


class InstanceSource(NamedTuple):
    path: Path  # of a list or a folder
    suffix: str = ""  # that the files in a folder must have
    has_seeds: bool = False  # whether the key says that each line starts with a seed


def read_wrapper_instances(source: InstanceSource, exec_dir: Path) -> list[WrapperInstance]:
    """Listed paths stay as they are, for a wrapper that runs in `exec_dir`."""
    if source.path.is_dir():
        files = [each.text for each in read_instances(source.path) if each.text.endswith(source.suffix)]
        if not files:
            raise InputError(f"No file in {source.path} ends in {source.suffix}. Correct the suffix.")
        return [WrapperInstance(file) for file in files]
    lines = [line for _, line in numbered_lines(source.path, MAX_LIST_CHARACTERS)]
    if not lines:
        raise InputError(f"{source.path} lists no instances. Write one on each line.")
    if all(_SEED_AND_REST.fullmatch(line) for line in lines):
        unseeded = [_instance(_SEED_AND_REST.sub(r"\1", line, count=1), exec_dir) for line in lines]
        if source.has_seeds or _is_file(exec_dir, unseeded[0].path):
            _log.warning("The seeds in %s are ignored: racetune draws its own.", source.path)
            return list(dict.fromkeys(unseeded))
    return [_instance(line, exec_dir) for line in lines]


def _instance(line: str, exec_dir: Path) -> WrapperInstance:
    if _QUOTED_CELLS.fullmatch(line):
        path, *rest = next(csv.reader([line], skipinitialspace=True))
        return WrapperInstance(path, " ".join(rest).strip() or "0")
    match = _WORD_AND_REST.fullmatch(line)
    assert match
    if match[4] and _is_file(exec_dir, line):  # a path with blanks
        return WrapperInstance(line)
    return WrapperInstance(match[1] or match[2] or match[3], " ".join(match[4].split()) or "0")


def _is_file(folder: Path, text: str) -> bool:
    return os.path.isfile(folder / text)  # noqa: PTH113 (`Path.is_file` raises for a very long name)
