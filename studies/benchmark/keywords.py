"""The settings of a user's optimiser: the parameters that follow problem, max_evals and seed."""

import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, Self

from ..._errors import InputError, unknown
from ...tuner.space.base import is_plain, native, shown

_TRUTHS = {"true": True, "false": False, "yes": True, "no": False, "on": True, "off": False}
_TRUTHS |= {"1": True, "0": False}


class Keywords(NamedTuple):
    owner: str
    defaults: dict[str, Any]
    takes_others: bool  # through **keywords
    taken: tuple[str, ...]  # the names of the first three parameters

    @classmethod
    def of(cls, function: Callable[..., Any], owner: str) -> Self:
        try:
            signature = inspect.signature(function)
        except ValueError:  # compiled, and without a signature
            return cls(owner, {}, True, ())
        taken = tuple(signature.bind(None, None, None).arguments)
        others = [each for each in signature.parameters.values() if each.name not in taken]
        named = [each for each in others if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
        takes_others = any(each.kind is each.VAR_KEYWORD for each in others)
        return cls(owner, {each.name: native(each.default) for each in named}, takes_others, taken)

    def check(self, name: str) -> None:
        if name in self.defaults or (self.takes_others and name not in self.taken):
            return
        if self.defaults:
            raise unknown(f"{self.owner} setting", name, self.defaults)
        raise InputError(
            f'{self.owner} has no setting "{name}". Add it with its default, '
            f"as in (problem, max_evals, seed, {name}=1)."
        )

    def typed(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        for name in (name for name, value in settings.items() if not is_plain(value)):
            raise InputError(
                f'Setting "{name}" of {self.owner} is not a finite number, a bool, text or None. '
                "Bind it with functools.partial."
            )
        return {name: self.value(name, value) for name, value in settings.items()}

    def value(self, name: str, given: Any) -> Any:
        """Text from a file or a command takes the type of the default, or "false" would count as true."""
        self.check(name)
        default = self.defaults.get(name)
        if not isinstance(given, str) or isinstance(default, str):
            return given
        if isinstance(default, bool):
            if given.lower() not in _TRUTHS:
                raise InputError(
                    f'Setting "{name}" of {self.owner} must be true or false, not {shown(given)}.'
                )
            return _TRUTHS[given.lower()]
        for kind in (float,) if isinstance(default, float) else (int, float):
            with suppress(ValueError):
                if math.isfinite(number := kind(given)):
                    return number
        # Other text stays, since a setting may be a number or a word such as "auto".
        return {"none": None, "true": True, "false": False}.get(given.lower(), given)
