"""Parameters, and the space of configurations that they span."""

from .base import Configuration, Value
from .choices import Categorical, Ordinal
from .ranges import Integer, Real
from .rules import Parameter
from .space import Space

__all__ = ["Categorical", "Configuration", "Integer", "Ordinal", "Parameter", "Real", "Space", "Value"]
