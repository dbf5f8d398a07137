"""Numba decorators whose disk cache never serves a stale kernel.

Numba's own cache looks only at the file of the decorated function, so it misses an edit to a callee
in another file. Here the stamp covers every module of the package that the file imports, directly or not.
"""

import ast
import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.ccallback import CFunc
from numba.core.sigutils import normalize_signature

Function = TypeVar("Function", bound=Callable[..., Any])

# These allow vectorised sums. None of them assumes away NaN or infinity.
_REORDERING = {"reassoc", "contract", "nsz"}
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": False,
}


def kernel(function: Function) -> Function:
    """Compile a function that neither allocates nor returns an array.

    It is built without reference counting, which would otherwise cost two atomic operations for
    every array in every named tuple that it is passed.
    """
    return _compiled(function, _nrt=False)


def vector_kernel(function: Function) -> Function:
    """Like `kernel`, but the compiler may reorder arithmetic, so that sums are vectorised."""
    return _compiled(function, _nrt=False, fastmath=_REORDERING)


def c_function(function: Callable[..., Any], signature: Any) -> Any:
    """Compile `function` now as a C callback. Its `address` is valid while the result is kept."""
    options = {"error_model": "numpy", "_nrt": True}  # `carray` needs it; its views are not counted
    compiled: Any = CFunc(function, normalize_signature(signature), locals={}, options=options)
    compiled._cache = _cache_for(function)
    compiled.compile()
    return compiled


def _compiled(function: Function, **options: Any) -> Function:
    dispatcher: Any = numba.njit(**(_OPTIONS | options))(function)
    dispatcher._cache = _cache_for(function)
    return cast(Function, dispatcher)


def _cache_for(function: Callable[..., Any]) -> Any:
    try:
        return _KernelCache(function)
    except (RuntimeError, OSError):  # no folder is writable, or no source readable: compile in every process
        return NullCache()


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = source_stamp(Path(function.__code__.co_filename))
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs the next process some time, and nothing else
            super().save_overload(sig, data)


class _SealedFiles(IndexDataCacheFile):
    """Each file of code says what it was compiled from and for, since the index cannot be trusted.

    Numba writes the index first, and uses the names of its files again. So a failed write or a kill leaves
    old code under a new stamp, and two processes may give one name to the code for different processors.
    """

    def save(self, key: Any, data: Any) -> None:
        content = self._dump((key, data))
        super().save(key, (self._seal(content), content))

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            seal, content = cast(Any, super().load(key))
            if seal == self._seal(content):
                saved_key, data = pickle.loads(content)
                return data if saved_key == key else None
        return None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # likewise; the next save replaces it
            return {}

    def _seal(self, content: bytes) -> str:
        return hashlib.sha256(f"{self._version} {self._source_stamp}".encode() + content).hexdigest()


@cache
def source_stamp(file: Path) -> str:
    """A hash of a source file and of all that it reaches through relative imports."""
    reached, pending = {file}, [file]
    while pending:
        found = set(_imported_files(pending.pop())) - reached
        reached |= found
        pending.extend(found)
    return hashlib.sha256(b"".join(_source(path) for path in sorted(reached))).hexdigest()


@cache
def _source(file: Path) -> bytes:
    return file.read_bytes()


@cache
def _imported_files(file: Path) -> tuple[Path, ...]:
    imports = [node for node in ast.parse(_source(file)).body if isinstance(node, ast.ImportFrom)]
    return tuple(path for node in imports if node.level for path in _files_named(file, node))


def _files_named(importer: Path, node: ast.ImportFrom) -> Iterator[Path]:
    base = importer.parents[node.level - 1].joinpath(*(node.module or "").split("."))
    for alias in node.names:
        candidates = (
            base / f"{alias.name}.py",
            base / alias.name / "__init__.py",
            base.parent / f"{base.name}.py",
            base / "__init__.py",
        )
        yield next(path for path in candidates if path.is_file())
