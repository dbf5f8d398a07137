"""Writes the comparisons of other formats in our expression language.

The results are meant to be joined by `all_of` and `any_of` alone. Then the NA of an inactive parameter acts
as FALSE, which is what those formats ask for.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ...._errors import InputError
from ...expressions import as_number, as_text
from ..base import Value, shown
from ..choices import Categorical, Choice, Ordinal
from ..rules import Parameter

OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_MOST_PAIRS = 10_000  # of values, in a comparison of two lists


def all_of(clauses: Iterable[str]) -> str:
    clauses = list(clauses)
    return " & ".join(f"({clause})" if "|" in clause and len(clauses) > 1 else clause for clause in clauses)


def any_of(clauses: Iterable[str]) -> str:
    return " | ".join(clauses) or "FALSE"


def variable(parameter: Parameter) -> str:
    name = parameter.name
    if "`" in name:
        raise InputError(f"{shown(name)} cannot be used in a rule, since it holds a backtick. Rename it.")
    # R's reserved words are in lower case without "_", or start with a capital.
    is_plain = name.isascii() and name.isidentifier() and name[0].islower()
    return (
        name if is_plain and name not in ("if", "else", "for", "while", "repeat", "function") else f"`{name}`"
    )


def number_variable(parameter: Parameter) -> str:
    """The parameter as an operand of arithmetic."""
    if not isinstance(parameter, Choice):
        return variable(parameter)
    if not has_numbers(parameter):
        raise InputError(
            f'"{parameter.name}" is used as a number, but not all its values are numbers. '
            "Compare it with one of its values."
        )
    is_text = any(isinstance(value, str) for value in parameter.values)
    return f"as.numeric({variable(parameter)})" if is_text else variable(parameter)


def has_numbers(parameter: Parameter) -> bool:
    return not isinstance(parameter, Choice) or all(as_number(v) is not None for v in parameter.values)


def is_among(parameter: Parameter, values: Sequence[Value]) -> str:
    """Holds where the parameter is active and has one of these values, which must be its own."""
    name, literals = variable(parameter), _literals(parameter, [v for v in values if v is not None])
    clauses = [f"{name} == {literals[0]}"] if len(literals) == 1 else []
    clauses += [f"{name} %in% c({', '.join(literals)})"] if len(literals) > 1 else []
    if None in values:  # which is NA, as an inactive parameter is
        clauses.append(all_of([f"is.na({name})", *filter(None, [parameter.condition])]))
    return any_of(clauses)


def is_inactive(parameter: Parameter) -> str:
    if None in parameter and parameter.condition:
        return f"!(({parameter.condition}) %in% TRUE)"
    return f"is.na({variable(parameter)})" if parameter.condition else "FALSE"


def compared(parameter: Parameter, symbol: str, value: Value) -> str:
    """With a number or, for a list, with one of its values. Ordinals compare by their declared order."""
    if not isinstance(parameter, Choice):
        return f"{variable(parameter)} {symbol} {value!r}"
    if symbol not in ("==", "!=") and not isinstance(parameter, Ordinal):
        raise InputError(
            f'The values of "{parameter.name}" have no order, so {symbol} cannot compare them. '
            "Make it ordinal, or list the values that you mean."
        )
    place, holds = parameter.values.index(value), OPERATORS[symbol]
    return is_among(parameter, [own for index, own in enumerate(parameter.values) if holds(index, place)])


def related(
    left: Categorical | Ordinal, right: Categorical | Ordinal, holds: Callable[[Value, Value], bool]
) -> str:
    """Lists the pairs of values for which the relation holds."""
    if len(left.values) * len(right.values) > _MOST_PAIRS:
        raise InputError(
            f'"{left.name}" and "{right.name}" have more than {_MOST_PAIRS:,} pairs of values to compare. '
            "Shorten their lists."
        )
    partners = {own: [other for other in right.values if holds(own, other)] for own in left.values}
    return any_of(
        all_of([is_among(left, [own]), is_among(right, others)]) for own, others in partners.items() if others
    )


def _literals(parameter: Parameter, values: Sequence[Value]) -> list[str]:
    if not isinstance(parameter, Choice) or not any(isinstance(own, str) for own in parameter.values):
        return [str(value).upper() if isinstance(value, bool) else repr(value) for value in values]
    # Beside text, R compares everything as text.
    if len(set(map(as_text, parameter.values))) < len(parameter.values):
        raise InputError(
            f'Two values of "{parameter.name}" read alike, so no rule can part them. Rename one.'
        )
    texts = (str(as_text(value)).replace("\\", "\\\\").replace('"', '\\"') for value in values)
    return [f'"{text}"' for text in texts]
