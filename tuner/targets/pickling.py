"""Packs a function and its instances for another process."""

import sys
from types import ModuleType

import cloudpickle

from .fingerprints import is_users


def pickled(value: object) -> bytes:
    """Closures and lambdas go by value, and so does all from modules that a new process could not import."""
    registered = cloudpickle.list_registry_pickle_by_value()
    strays = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType) and name not in registered and _is_stray(name, module)
    ]
    for module in strays:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(value)
    finally:
        for module in strays:
            cloudpickle.unregister_pickle_by_value(module)


def _is_stray(name: str, module: ModuleType) -> bool:
    """Whether it was loaded from a file that its name does not lead to."""
    if type(module) is not ModuleType or vars(module).get("__name__") != name:
        return False
    if name == "__main__" or not is_users(module):
        return False
    top = name.partition(".")[0]
    specs = (finder.find_spec(top, None) for finder in sys.meta_path if hasattr(finder, "find_spec"))
    spec = next(filter(None, specs), None)
    if spec is None:
        return True
    file = module.__file__ or ""
    return file != spec.origin and not file.startswith(tuple(spec.submodule_search_locations or ()))
