"""Forbidden rules that are Python functions, and what is left of them in a store."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ..._errors import InputError, suggestion
from .base import Configuration, Value, shown

RuleFunction = Callable[[Configuration], bool | np.bool_]


class RuleFunctionError(InputError):
    """A rule's function gave no verdict. Unlike a bad value, this must never pass for "not allowed"."""


def function_name(function: object) -> str:
    return str(getattr(function, "__name__", type(function).__name__))


class FunctionRule:
    work = 20  # a guess, in the units of expressions

    def __init__(self, function: RuleFunction, number: int, names: Collection[str]) -> None:
        """`number` is its place among the rules, since lambdas have no name. It may read any of `names`."""
        self._function = function
        self._declared = tuple(names)
        self.names = frozenset(names)
        self.place = f"forbidden rule {number} (the function {function_name(function)})"

    def holds(self, values: Mapping[str, Value]) -> bool:
        try:
            verdict = self._function(self._own_copy(values))
        except Exception as error:
            raise self._failure(self._explained(error, values), values) from error
        if not isinstance(verdict, bool | np.bool_):
            advice = "Return True for a forbidden configuration, and False for an allowed one."
            raise self._failure(f"it returned {shown(verdict)}. {advice}", values)
        return bool(verdict)

    def _own_copy(self, values: Mapping[str, Value]) -> Configuration:
        return {name: values[name] for name in self._declared if name in values}

    def _explained(self, error: Exception, values: Mapping[str, Value]) -> str:
        # To take a missing key for "allowed" would skip the rest of `c["a"] > 1 or c["b"] > 1`.
        key = error.args[0] if isinstance(error, KeyError) and error.args else None
        if isinstance(key, str) and key in self.names and key not in values:
            return f'it reads "{key}", which is inactive. Test `"{key}" in config` first, or use config.get.'
        hint = suggestion(key, self._declared) if isinstance(key, str) and key not in self.names else ""
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:200].rstrip(".:")
        return f"it raised {cause}.{hint} Make it return True or False for every configuration."

    def _failure(self, what: str, values: Mapping[str, Value]) -> RuleFunctionError:
        config = repr(self._own_copy(values))
        config = config if len(config) <= 300 else f"{config[:297]}..."
        return RuleFunctionError(f"In {self.place}, for {config}: {what}")


@dataclass(frozen=True)
class AbsentFunction:
    """Stands for a function in a space that was read back from its description."""

    function: str  # its name
    has_default: bool  # whether the space had an allowed default, which cannot be worked out any more
