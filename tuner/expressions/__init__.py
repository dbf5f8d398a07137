"""The part of R that irace's files are written in: parsed and evaluated here, never executed."""

from .compiler import CompiledComparison, Expression
from .demands import Demand, Demands, demands_against, demands_of_bounds, shortfall
from .scripts import Assignment, assignments
from .syntax import names_in, split_expressions
from .tokens import CodeError, ExpressionError
from .values import RValue, Scalar, as_number, as_text, items

__all__ = [
    "Assignment",
    "CodeError",
    "CompiledComparison",
    "Demand",
    "Demands",
    "Expression",
    "ExpressionError",
    "RValue",
    "Scalar",
    "as_number",
    "as_text",
    "assignments",
    "demands_against",
    "demands_of_bounds",
    "items",
    "names_in",
    "shortfall",
    "split_expressions",
]
