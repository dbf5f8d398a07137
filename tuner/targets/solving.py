"""Which runs of a program have solved their instance, as against ending in good order without an answer."""

from collections.abc import Collection
from typing import Any

from ..space.base import shown
from .costs import compiled
from .programs import Execution

SAT_STATUSES = frozenset({10, 20})  # satisfiable and unsatisfiable; 0 then means that the solver gave up


class Solved:
    """A run must end with one of the `statuses`, if there are any, and print a match of any `pattern`."""

    def __init__(self, statuses: Collection[int] = (), pattern: str | None = None) -> None:
        self.statuses = sorted(set(statuses))
        self.pattern = None if pattern is None else compiled(pattern)

    def describe(self) -> dict[str, Any]:
        """Empty where every run counts as solved."""
        parts = {"solved statuses": self.statuses, "solved pattern": self.pattern and self.pattern.pattern}
        return {name: value for name, value in parts.items() if value}

    def why_not(self, execution: Execution) -> str | None:
        if self.statuses and execution.status not in self.statuses:
            return f"not solved: the program ended with exit status {execution.status}"
        streams = (execution.stdout, execution.stderr)
        if self.pattern and not any(stream.last_match(self.pattern) for stream in streams):
            return f"not solved: nothing in the output matches {shown(self.pattern.pattern)}"
        return None
