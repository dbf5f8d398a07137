"""A Python function as the target."""

import math
import traceback
from collections.abc import Callable
from typing import Any

from ..runs import Result, Run, Stop, Target


class FunctionTarget(Target):
    needs_calling_thread = True

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def identity(self) -> dict[str, Any]:
        return {"function": getattr(self._function, "__qualname__", type(self._function).__qualname__)}

    def run(self, run: Run, stop: Stop) -> Result:
        try:
            cost = float(self._function(dict(run.candidate.config), run.instance.value, run.seed))
        except Exception as error:
            return Result(failure=f"{type(error).__name__}: {error}", output=traceback.format_exc())
        return Result(failure="the cost is NaN") if math.isnan(cost) else Result(cost)
