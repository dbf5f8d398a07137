"""Where an output folder came from: the command and the versions, as the store keeps them."""

import platform
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, NamedTuple

from .. import __version__
from ..tuner.store import Store

_NOTE = "origin"
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "optuna")


class Invocation(NamedTuple):
    words: Sequence[str]  # the command line
    flags: dict[str, Any] | None = None  # as parsed, from which the target can be built again


class Origin(NamedTuple):
    invocation: Invocation | None  # None for a call from Python
    directory: str
    versions: dict[str, str]


def this_origin(invocation: Invocation | None) -> Origin:
    versions = {"racetune": __version__, "Python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return Origin(
        invocation, str(Path.cwd()), versions | {"System": f"{platform.system()} {platform.machine()}"}
    )


def keep_origin(store: Store, invocation: Invocation | None) -> None:
    """The latest command counts, but the versions that made earlier runs stay on record."""
    origin, earlier = this_origin(invocation), read_origin(store)
    for name, old in earlier.versions.items() if earlier else ():
        new = origin.versions.get(name)
        origin.versions[name] = old if new in (None, *old.split(", then ")) else f"{old}, then {new}"
    store.keep(_NOTE, origin)


def read_origin(store: Store) -> Origin | None:
    if (kept := store.note(_NOTE)) is None:
        return None
    invocation, directory, versions = kept
    return Origin(invocation and Invocation(*invocation), directory, versions)
