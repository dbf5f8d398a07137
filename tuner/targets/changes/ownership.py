"""Which files are the user's own, and which of them a program leads to."""

import ast
import json
import os
import re
import sys
import sysconfig
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import Distribution
from pathlib import Path
from types import ModuleType
from urllib.parse import unquote, urlsplit

from ..files import is_file, is_script

_SYSTEM = (
    *("/proc", "/sys", "/dev", "/etc", "/var/cache", "/bin", "/sbin", "/lib", "/lib64", "/System"),
    *(f"/usr/{folder}" for folder in ("bin", "sbin", "lib", "lib64", "share", "local/lib", "local/share")),
)
_INSTALLED = {"site-packages", "dist-packages", "__pycache__", ".cache"}
_OUR_FOLDERS = ("algorithms", "cli", "stats", "studies", "suites", "tuner")
_ROOT = Path(__file__).parents[3]
_PATH_LIKE = re.compile(r"[\w.+@/-]+")
_LONGEST_SCRIPT = 1 << 20
_MOST_FILES = 2000


def is_own(path: Path) -> bool:
    """As against a file of the system, of Python, of an installed package or of racetune."""
    if path.parent == _ROOT and path.name.startswith("_"):
        return False
    if str(path).startswith(_installed_from_here()):
        return "__pycache__" not in path.parts
    return not str(path).startswith(_foreign_folders()) and _INSTALLED.isdisjoint(path.parts)


@cache
def _foreign_folders() -> tuple[str, ...]:
    python = (sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "scripts"))
    folders = (*_SYSTEM, *python, *(_ROOT / name for name in _OUR_FOLDERS))
    return tuple(f"{Path(folder)}{os.sep}" for folder in folders)


@cache
def _installed_from_here() -> tuple[str, ...]:
    """The modules and packages that `pip install .` has copied from a folder that is still there."""
    starts: list[str] = []
    for origin in (
        file for entry in sys.path for file in full_path(entry).glob("*.dist-info/direct_url.json")
    ):
        with suppress(OSError, ValueError, KeyError, TypeError):
            source = urlsplit(json.loads(origin.read_bytes())["url"])
            if source.scheme == "file" and Path(unquote(source.path)).is_dir():
                files = Distribution.at(origin.parent).files or ()
                tops = {file.parts[0] + os.sep * (len(file.parts) > 1) for file in files}
                starts += [f"{origin.parents[1]}{os.sep}{top}" for top in tops - {f"{_ROOT.name}{os.sep}"}]
    return tuple(starts)


def own_file(module: object) -> Path | None:
    """The file of a module, if it is the user's own."""
    file = object.__getattribute__(module, "__dict__").get("__file__") if _is_module(module) else None
    return _own_path(file) if isinstance(file, str) else None


def _is_module(value: object) -> bool:
    return issubclass(type(value), ModuleType)  # isinstance would make a lazy module load


@cache
def _own_path(file: str) -> Path | None:
    return path if is_own(path := full_path(file)) else None


def full_path(path: str | os.PathLike[str], folder: Path | None = None) -> Path:
    """Without `..`, but with its links, since a link may come to lead elsewhere."""
    return Path(os.path.abspath(Path(folder or "", path)))  # noqa: PTH100


def loaded_files() -> list[Path]:
    """Of all the user's own modules in this process."""
    return sorted(set(filter(None, map(own_file, list(sys.modules.values())))))


def with_all_it_starts(programs: Iterable[Path], folder: Path) -> list[Path]:
    """The user's own programs among these, and those that their text names or imports, however indirectly."""
    found = dict.fromkeys(program for program in programs if is_own(program) and is_file(program))
    pending = list(found)
    roots = [*{program.parent: None for program in found}, *import_roots(folder)]
    while pending and len(found) < _MOST_FILES:
        file = pending.pop()
        text = _script_text(file)
        for other in (*_named_programs(text, [folder, file.parent]), *_imported(text, file, roots)):
            if other not in found and is_own(other):
                found[other] = None
                pending.append(other)
    return list(found)


def import_roots(folder: Path) -> list[Path]:
    """Where a Python that is started in `folder` may find the user's modules."""
    listed = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    return [folder, *(full_path(entry, folder) for entry in listed if entry)]


def module_files(name: str, roots: Iterable[Path]) -> Iterator[Path]:
    """What importing or running a dotted name would load."""
    parts = name.split(".")
    for root in roots if all(part.isidentifier() for part in parts) else ():
        stems = [root.joinpath(*parts[:depth]) for depth in range(1, len(parts) + 1)]
        files = [file for stem in stems for file in (stem.with_suffix(".py"), stem / "__init__.py")]
        yield from filter(is_file, [*files, stems[-1] / "__main__.py"])


def _script_text(file: Path) -> str:
    """Empty for a compiled program."""
    with suppress(OSError), file.open("rb") as stream:
        start = stream.read(_LONGEST_SCRIPT)
        return "" if b"\0" in start else start.decode("utf-8-sig", errors="replace")
    return ""


def _named_programs(text: str, folders: list[Path]) -> Iterator[Path]:
    """In `$(dirname "$0")/solver` and `$HERE/bin/solver`, only the end of the word is a path."""
    code = re.sub(r"(?m)^\s*#.*", "", text)
    for word in sorted(set(_PATH_LIKE.findall(code))):
        for ending in {word, word.partition("/")[2]} - {""}:
            yield from filter(is_script, (full_path(ending, folder) for folder in folders))
    for name in re.findall(r"\s-m\s+([\w.]+)", code):
        yield from module_files(name, import_roots(folders[0]))


def _imported(text: str, file: Path, roots: list[Path]) -> Iterator[Path]:
    if file.suffix != ".py" and "python" not in text.partition("\n")[0]:
        return
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
    except (SyntaxError, ValueError, RecursionError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from module_files(alias.name, [file.parent, *roots])
        elif isinstance(node, ast.ImportFrom):
            within = list(file.parents[node.level - 1 : node.level]) if node.level else [file.parent, *roots]
            for name in {node.module or "", *(f"{node.module or ''}.{a.name}" for a in node.names)}:
                yield from module_files(name.lstrip("."), within)
