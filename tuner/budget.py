"""What a tuning may spend, and what it has spent."""

import math
from dataclasses import dataclass
from typing import Literal

from .._errors import whole_number
from .settings import positive_number


@dataclass
class Spending:
    runs: int = 0  # calls of the target
    time: float = 0.0  # the sum of the times that the target reported
    clock: float = 0.0  # wall-clock seconds. Read off the results, so that a replay sees the same


@dataclass(frozen=True)
class Budget:
    amount: float
    unit: Literal["runs", "time", "clock"] = "runs"  # a field of Spending

    def __post_init__(self) -> None:
        if self.unit == "runs":
            object.__setattr__(self, "amount", whole_number("budget", self.amount, 1))
        else:
            positive_number("The time limit", self.amount)

    def __str__(self) -> str:
        unit = {"runs": "runs", "time": "units of the target's time", "clock": "seconds on the clock"}
        return f"{self.amount:.12g} {unit[self.unit]}"

    @property
    def deadline(self) -> float:
        return self.amount if self.unit == "clock" else math.inf

    def share_used(self, spending: Spending) -> float:
        return getattr(spending, self.unit) / self.amount

    def runs_left(self, spending: Spending) -> float:
        """Exact for a budget in runs. Otherwise an estimate from the runs so far, and infinite before any."""
        if self.unit == "runs":
            return self.amount - spending.runs
        used = getattr(spending, self.unit)
        return max(0, math.floor((self.amount - used) / used * spending.runs)) if used else math.inf
