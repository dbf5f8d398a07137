"""Where samplers and the model keep what they have computed, so that a replay need not compute it."""

from collections.abc import Callable
from typing import Any, Protocol


class Cache(Protocol):
    """Holds plain values. Losing one costs time only."""

    def get(self, name: str) -> Any: ...

    def put(self, name: str, value: Any) -> None: ...

    def recall(self, name: str, compute: Callable[[], Any]) -> Any:
        """The value under `name`, which is computed and kept if absent."""
        ...
