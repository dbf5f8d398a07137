"""What a reader found in a file, in any format."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from ...._errors import InputError
from ...sources import FilePath
from ..rules import DefinitionError, Parameter

_Space = TypeVar("_Space")


@dataclass
class Declarations:
    """Parameters and forbidden combinations, each with the file and the line that declare it."""

    path: FilePath
    parameters: list[Parameter] = field(default_factory=list)
    forbidden: list[str] = field(default_factory=list)
    places: dict[str, str] = field(default_factory=dict)  # by parameter name
    rule_places: dict[str, str] = field(default_factory=dict)
    has_own_switches: bool = False  # whether the file gives them, as irace's does

    def declare(self, parameter: Parameter, where: str) -> None:
        self.parameters.append(parameter)
        self.places[parameter.name] = where

    def forbid(self, rule: str, where: str) -> None:
        self.forbidden.append(rule)
        self.rule_places.setdefault(rule, where)

    def build(self, space_type: Callable[[list[Parameter], list[str]], _Space]) -> _Space:
        """The declared space. If it is not valid, the error names the line at fault, or else the file."""
        try:
            return space_type(self.parameters, self.forbidden)
        except DefinitionError as error:
            where = self.places.get(error.parameter or "") or self.rule_places.get(error.rule or "")
            raise InputError(f"{where or self.path}: {error}") from None
