"""Users' instances, with names and fingerprints that survive a move of their folder."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from pathlib import Path, PurePath
from typing import Any

from ..._errors import InputError
from ..._paths import user_path
from ..irace import read_instances
from ..runs import Instance
from ..space.base import is_plain, native, shown
from .files import file_digest, is_file, portable
from .fingerprints import Fingerprints
from .instance_files import doubt_list, is_an_instance

TEST = "t"  # ends the ID of a test instance, as in irace
NO_INSTANCE = Instance("1", "the only instance", None)

_LONGEST_NAME = 60


def own_instances(given: Any, suffix: str = "") -> list[Instance]:
    """From any objects, a mapping from names to objects, or the path of a folder, a list or one."""
    if isinstance(given, str | os.PathLike):
        given = _listed_in(user_path(given))
    if not isinstance(given, Iterable) or hasattr(given, "columns"):
        raise InputError(
            f"Instances come as a list, a dict or a path, not as {type(given).__name__}. "
            "Put a single one in a list."
        )
    prints = Fingerprints([Path.cwd()])
    values = list(given.values() if isinstance(given, Mapping) else given)
    if isinstance(given, Set):  # its own order differs from process to process
        values.sort(key=prints.of)
    if not values:
        raise InputError(f"The list of {'test ' if suffix else ''}instances is empty. Give at least one.")
    homes = [*common_folder(str(value) for value in values if isinstance(value, str | PurePath)), Path.cwd()]
    instances = []
    for number, value in enumerate(values, 1):
        key = f"{number}{suffix}"
        if isinstance(value, str | PurePath):
            name, fingerprint = portable(str(value), homes), file_digest(Path(value))
        else:
            name, fingerprint = literal(value) or usual_name(key), prints.of(value)
        instances.append(Instance(key, name, value, fingerprint=fingerprint))
    if isinstance(given, Mapping):
        return [instance._replace(name=str(name)) for instance, name in zip(instances, given, strict=True)]
    return instances


def usual_name(key: str) -> str:
    """For an object that has no short name of its own."""
    return f"instance {key}"


def common_folder(texts: Iterable[str]) -> Sequence[Path]:
    """The folder that holds all the texts that are full paths of files, if there is one."""
    folders = {Path(text).parent for text in texts if Path(text).is_absolute() and is_file(text)}
    try:
        return [Path(os.path.commonpath(list(folders)))]
    except ValueError:  # none, or on several drives
        return []


def literal(value: object) -> str | None:
    """Short Python source for a plain value, or for a tuple or list of them."""
    value = native(value)
    elements = value if isinstance(value, tuple | list) and type(value) in (tuple, list) else [value]
    return text if all(map(is_plain, elements)) and len(text := repr(value)) <= _LONGEST_NAME else None


def _listed_in(path: Path) -> list[str]:
    if not os.access(path, os.F_OK):
        raise InputError(
            f"There is no folder or file {shown(str(path))}. "
            "Give a folder of instances, or a file that lists one on each line."
        )
    if is_an_instance(path):
        return [str(path)]
    listed = read_instances(folder=path) if path.is_dir() else read_instances(file=path)
    doubt_list(path, texts := [instance.text for instance in listed])
    return texts
