"""What all types of parameter share."""

import enum
import json
import math
import reprlib
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

import numpy as np

from ..._errors import InputError
from ..expressions import ExpressionError, names_in

Value = str | int | float | bool | None
Configuration = dict[str, Value]

LARGEST_INTEGER = 2**53  # beyond it, doubles skip whole numbers
_SWITCH_FROM_NAME = "--{name} "


class Unset(enum.Enum):
    """Marks a missing default, because None can be a category."""

    UNSET = "unset"

    def __repr__(self) -> str:
        return "unset"


def shown(value: object) -> str:
    """A value for an error message: on one line, and cut short if long."""
    if isinstance(value, str):
        text = value if len(value) <= 80 else value[:77] + "..."
        return repr(text) if not text.isprintable() else f"'{text}'" if '"' in text else f'"{text}"'
    return " ".join(reprlib.repr(value).split())


def native(value: object) -> object:
    """NumPy's scalars as Python's; anything else as it is."""
    return value.item() if isinstance(value, np.generic) else value


def is_plain(value: object) -> bool:
    """Whether a value passes through strict JSON unchanged."""
    if type(value) is float:
        return math.isfinite(value)
    return value is None or type(value) in (str, bool) or (type(value) is int and value.bit_length() < 1000)


def value_text(value: Value) -> str:
    """A value as a program receives it. Numbers are exact, with no exponent and no trailing zeros."""
    if isinstance(value, float):
        return f"{Decimal(repr(value + 0.0)):f}".removesuffix(".0")
    return value if isinstance(value, str) else json.dumps(value)


@dataclass(frozen=True)
class BaseParameter(ABC):
    name: str
    _: KW_ONLY
    default: Value | Unset = Unset.UNSET
    condition: str | None = None
    switch: str = _SWITCH_FROM_NAME
    label: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip() or not self.name.isprintable():
            raise InputError(f"A parameter's name must be one line of text, not {shown(self.name)}.")
        self._set(name=str(self.name))
        for keyword in ("condition", "switch", "label"):
            given = getattr(self, keyword)
            if not isinstance(given, str) and (given is not None or keyword == "switch"):
                raise InputError(f'The {keyword} of "{self.name}" must be text, not {shown(given)}.')
        if self.switch == _SWITCH_FROM_NAME:
            self._set(switch=f"--{self.name} ")
        if self.condition is not None:
            self._names_in("condition", self.condition)
        self._check_domain()
        if self.default is None and None not in self:
            self._set(default=Unset.UNSET)
        if self.has_default:
            self._set(default=self._checked_default())

    @property
    def has_default(self) -> bool:
        return self.default is not Unset.UNSET

    @property
    @abstractmethod
    def fixed(self) -> bool:
        """Whether there is only one value."""

    @abstractmethod
    def from_unit(self, u: float) -> Value:
        """The value at position `u` of [0, 1]."""

    @abstractmethod
    def to_unit(self, value: Value) -> float:
        """The position of a value in [0, 1]; for integers and levels, the middle of their cell."""

    @abstractmethod
    def check(self, value: object) -> Value:
        """A user's value in this parameter's own type, or an error that names the parameter."""

    @abstractmethod
    def __contains__(self, value: object) -> bool: ...

    @abstractmethod
    def _check_domain(self) -> None: ...

    def text(self, value: Value) -> str:
        """One of its values as a program receives it."""
        return value_text(value)

    def _checked_default(self) -> Value:
        return self.check(self.default)

    def _set(self, **fields: object) -> None:
        vars(self).update(fields)

    def _names_in(self, role: str, text: str) -> set[str]:
        try:
            return names_in(text)
        except ExpressionError as error:
            raise InputError(f'In the {role} of "{self.name}", {shown(text)}: {error}') from None
