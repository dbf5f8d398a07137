"""What irace's runners and evaluators print."""

import math
import re
from typing import NamedTuple

from ..expressions import as_number
from ..space.base import shown

ACLIB_RESULT = re.compile(r"Result of this algorithm run:\s*\{([^\n]*)\}")

_SPECIAL = re.compile(r"[-+]?(inf|infinity|nan)", re.IGNORECASE)
_ACLIB_FIELD = re.compile(r"""["'](status|cost|runtime)["']\s*:\s*["']?([^\s,}"']*)""")


class Unreadable(Exception):
    """The output holds no result; the message says why."""


class Report(NamedTuple):
    cost: float | None
    time: float | None


def read_report(stdout: str, stderr: str, *, has_cost: bool, needs_time: bool) -> Report:
    """`cost [time]`, or without `has_cost` only `[time]`.

    irace joins both streams. Here standard error counts only where it holds nothing but the missing numbers.
    """
    least, most = has_cost + needs_time, has_cost + 1
    words, spare = stdout.split(), stderr.split()
    if len(words) < least <= len(words) + len(spare) <= most and None not in map(_number, spare):
        words += spare
    numbers = [_number(word) for word in words[: most + 1]]
    if None in numbers or not least <= len(numbers) <= most:
        expected = {
            (True, True): '"cost time", since a time budget or capping needs both',
            (True, False): '"cost" or "cost time", and nothing else',
            (False, True): "the time alone, since there is an evaluator",
            (False, False): "the time or nothing, since there is an evaluator",
        }[has_cost, needs_time]
        printed = shown(" ".join(words)) if words else "nothing"
        raise Unreadable(f"it printed {printed}, but must print {expected}")
    cost = numbers.pop(0) if has_cost else None
    return _checked(cost, numbers[0] if numbers else None)


def read_aclib_report(result: re.Match[str] | None, *, needs_time: bool) -> Report:
    """From a match of ACLIB_RESULT. Like irace, this takes more than strict JSON."""
    if result is None:
        raise Unreadable('it printed no line "Result of this algorithm run: {...}"')
    fields = aclib_fields(result[1])
    if fields.get("status") not in ("SUCCESS", "TIMEOUT"):
        raise Unreadable(f"its status is {fields.get('status', 'missing')}, not SUCCESS or TIMEOUT")
    cost, time = _number(fields.get("cost", "")), _number(fields.get("runtime", ""))
    if time is None and (needs_time or cost is None):
        raise Unreadable(f"its result has no {'runtime' if needs_time else 'cost'}")
    return _checked(time if cost is None else cost, time)


def aclib_fields(text: str) -> dict[str, str]:
    """The status, the cost and the runtime, as far as they are there."""
    return dict(reversed(_ACLIB_FIELD.findall(text)))


def _number(word: str) -> float | None:
    return float(word) if _SPECIAL.fullmatch(word) else as_number(word)


def _checked(cost: float | None, time: float | None) -> Report:
    if cost is not None and math.isnan(cost):
        raise Unreadable("the cost is NaN")
    if time is not None and not 0 <= time < math.inf:
        raise Unreadable(f"the time is {time}; it must be finite and at least 0")
    return Report(cost, time)
