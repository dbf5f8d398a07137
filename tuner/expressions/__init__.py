"""The part of R that irace's files are written in: parsed and evaluated here, never executed."""

from .compiler import CompiledComparison, Expression
from .scripts import Assignment, assignments
from .syntax import names_in, split_expressions
from .tokens import CodeError, ExpressionError
from .values import RValue, Scalar, as_number, as_text, items

__all__ = [
    "Assignment",
    "CodeError",
    "CompiledComparison",
    "Expression",
    "ExpressionError",
    "RValue",
    "Scalar",
    "as_number",
    "as_text",
    "assignments",
    "items",
    "names_in",
    "split_expressions",
]
