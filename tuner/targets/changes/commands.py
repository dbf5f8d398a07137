"""Where to start looking for all that a command depends on."""

import re
import shutil
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

from ...runs import Dependencies
from ..files import is_script
from .ownership import full_path, import_roots, module_files

_SEPARATORS = re.compile(r"""[\s=;'"]+""")  # a path may follow "=", or stand in a line for a shell


def command_dependencies(words: Sequence[str], folder: Path, variables: Iterable[str] = ()) -> Dependencies:
    """Of a command that starts in `folder`, with these values of environment variables."""
    parts = (part for text in (*words, *variables) for part in (text, *_SEPARATORS.split(text)) if part)
    paths = dict.fromkeys(full_path(part, folder) for part in parts)
    programs = [*filter(is_script, paths), *map(full_path, filter(None, [shutil.which(words[0])]))]
    for flag, name in pairwise(words):
        programs += module_files(name, import_roots(folder)) if flag == "-m" else ()
    return Dependencies(full_path(folder), programs, list(map(str, paths)))
