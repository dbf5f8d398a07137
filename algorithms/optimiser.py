"""What the module of an optimiser provides, under the name `OPTIMISER`."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .run import OptimiserRun


class Optimiser(NamedTuple):
    # The frozen dataclass. Its `__post_init__` may refuse combinations with an InputError.
    settings: type
    # Allocates the state and calls the kernel. It may return further fields for the result.
    search: Callable[[OptimiserRun, Any], Mapping[str, Any] | None]
    # The one kernel that `search` calls, always with the same types.
    kernel: Any
