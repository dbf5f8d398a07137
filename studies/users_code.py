"""A user's optimiser or suite, named as file.py:name or given as an object."""

import re
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from .._errors import InputError
from ..tuner.targets.calling import error_text
from ..tuner.targets.changes.ownership import own_file
from ..tuner.targets.files import program_digests, program_files
from ..tuner.targets.loading import Reference
from ..tuner.targets.pickling import pickled

_PYTHON_FILE = re.compile(r".*\.py(:[^:/\\]*)?", re.DOTALL)
_loaded_sources: dict[Path, dict[str, str]] = {}


def names_python_file(given: object) -> bool:
    return isinstance(given, str) and bool(_PYTHON_FILE.fullmatch(given))


def source_of(reference: Reference) -> dict[str, str]:
    """Hashes of the file, and of the modules beside it that it imports."""
    return dict(sorted(program_digests([reference.file], [], reference.file.parent).items()))


def files_of(reference: Reference) -> list[Path]:
    return program_files([reference.file], [], reference.file.parent)


def load_latest(reference: Reference) -> Any:
    """As worker processes will find it, also where a notebook has loaded an earlier version."""
    source = source_of(reference)
    if _loaded_sources.setdefault(reference.file, source) != source:
        _loaded_sources[reference.file], files = source, files_of(reference)
        for name in [name for name, module in list(sys.modules.items()) if own_file(module) in files]:
            del sys.modules[name]
    with redirect_stdout(sys.stderr):  # standard output is for results
        return reference.load()


def load_unchanged(reference: Reference, source: object) -> Any:
    """In a worker process."""
    if source_of(reference) != source:
        raise InputError(f"{reference.file.name} was edited during the runs. Repeat the command.")
    return reference.load()


def packed(value: object, name: str) -> bytes:
    try:
        return pickled(value)
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to worker processes ({error_text(error)}). Create that object inside the "
            "function, or put the code in a file and name it as file.py:name."
        ) from None
