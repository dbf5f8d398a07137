"""Numba decorators whose disk cache never serves a stale kernel.

Numba's own cache looks only at the file of the decorated function, so it misses an edit to a callee
in another file. Here the stamp covers every module of the package that the file imports, directly or not.
"""

import ast
import hashlib
from collections.abc import Callable, Iterator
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
        disk_cache: Any = FunctionCache(function)
    except RuntimeError:  # no folder is writable: compile in every process
        return NullCache()
    disk_cache._cache_file = IndexDataCacheFile(
        cache_path=disk_cache.cache_path,
        filename_base=disk_cache._impl.filename_base,
        source_stamp=source_stamp(Path(function.__code__.co_filename)),
    )
    return disk_cache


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
