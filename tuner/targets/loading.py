"""Objects that the command line names as file.py:name."""

import sys
import traceback
from functools import reduce
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, Self

from ..._errors import InputError, suggestion
from ..._paths import user_path
from .calling import error_text
from .files import is_file


class Reference(NamedTuple):
    file: Path
    name: str

    @classmethod
    def parse(cls, text: str) -> Self:
        path, _, name = text.rpartition(":")
        if not path or not all(part.isidentifier() for part in name.split(".")):
            raise InputError(f'"{text}" names no function. Write the file and the name, as in my.py:run.')
        file = user_path(path).absolute()
        if not is_file(file):
            hint = suggestion(path, [near.name for near in Path().glob("*.py")])
            raise InputError(f'There is no file "{path}".{hint} Write its path, as in my.py:run.')
        return cls(file, name)

    def __str__(self) -> str:
        return f"{self.file.name}:{self.name}"

    def load(self) -> Any:
        module = _module(self.file)
        try:
            return reduce(getattr, self.name.split("."), module)
        except AttributeError:
            hint = suggestion(self.name, vars(module))
            raise InputError(
                f'{self.file.name} defines no "{self.name}".{hint} Define it at the top level of the file.'
            ) from None


class LoadedOnArrival:
    """Unpickles as the object referred to: the other process loads the file, so nothing in it is pickled."""

    def __init__(self, reference: Reference) -> None:
        self._reference = reference

    def __reduce__(self) -> tuple[Any, ...]:
        return Reference.load, (self._reference,)


def _module(file: Path) -> ModuleType:
    """The file, run once in each process. As for a script, modules beside it can be imported."""
    name = file.stem
    while name in sys.modules:
        if getattr(sys.modules[name], "__file__", None) == str(file):
            return sys.modules[name]
        name += "_"
    loader = SourceFileLoader(name, str(file))
    spec = spec_from_loader(name, loader)
    assert spec
    module = sys.modules[name] = module_from_spec(spec)
    if str(file.parent) not in sys.path:
        sys.path.insert(0, str(file.parent))
    try:
        # Not from cached bytecode, which misses an edit within the same second.
        exec(loader.source_to_code(file.read_bytes(), str(file)), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        lines = [at.lineno for at in traceback.extract_tb(error.__traceback__) if at.filename == str(file)]
        place = f"{file.name}, line {lines[-1]}" if lines else file.name
        raise InputError(
            f"{place}: loading the file raised {error_text(error)}. "
            'Mend it, and keep what only a script should do under if __name__ == "__main__".'
        ) from None
    return module
