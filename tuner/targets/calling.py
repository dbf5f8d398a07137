"""One call of a user's function. Worker processes import this, so it needs only the standard library."""

import math
import reprlib
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

_LONGEST_REASON = 300


class CallResult(NamedTuple):
    cost: float | None = None
    time: float | None = None
    failure: str | None = None
    output: str = ""


@dataclass(frozen=True)
class Caller:
    """The function with its instances, so that a run need only name one."""

    function: Callable[..., Any]
    instances: Mapping[str, Any]  # by key
    takes_bound: bool

    def __call__(self, config: Mapping[str, Any], key: str, seed: int, bound: float | None) -> CallResult:
        keywords = {"bound": bound} if self.takes_bound else {}
        try:
            returned = self.function(dict(config), self.instances[key], seed, **keywords)
        except (Exception, SystemExit) as error:
            own_frames = error.__traceback__ and error.__traceback__.tb_next
            lines = traceback.format_exception(type(error), error, own_frames)
            return CallResult(failure=error_text(error), output="".join(lines))
        return _understood(returned)


def error_text(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")[:_LONGEST_REASON]


def _understood(returned: Any) -> CallResult:
    parts = returned if isinstance(returned, tuple | list) and len(returned) == 2 else [returned]
    try:
        cost, *times = map(number_in, parts)
    except (TypeError, ValueError, OverflowError, RuntimeError):
        shown = " ".join(reprlib.repr(returned).split())
        return CallResult(failure=f"the target returned {shown}, not a cost or (cost, time)")
    if math.isnan(cost):
        return CallResult(failure="the cost is NaN")
    if times and not 0 <= times[0] < math.inf:
        return CallResult(failure=f"the time in (cost, time) is {times[0]}; it must be finite and at least 0")
    return CallResult(cost, times[0] if times else None)


def number_in(value: Any) -> float:
    value = value.item() if hasattr(value, "item") else value  # an array or a tensor of one element
    if isinstance(value, str | bytes):
        raise TypeError
    return float(value)
