"""The conditions and forbidden clauses of a PCS file, as expressions."""

import re
from collections.abc import Iterator, Mapping

from ...._errors import InputError, suggestion
from ...expressions import as_number
from ...expressions.syntax import MAX_LENGTH, MAX_NESTING
from ..base import Value, shown
from ..choices import Choice, Ordinal
from ..rules import Parameter
from .clauses import OPERATORS, all_of, any_of, compared, has_numbers, is_among, number_variable, related
from .pcs_line import listed_values, number_of, one_value, unquoted

_MEMBERSHIP = re.compile(r"(\S++)\s++in\s*+\{([^{}]*+)\}")
_COMPARISON = re.compile(r"([^=!<>]++)(==|!=|<=|>=|<|>|=)(.+)")
_STRUCTURE = re.compile(r'"[^"]*+"|\{[^{}]*+\}|&&|\|\||[(),]')
_ARITHMETIC = re.compile(r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|[-+*/^()\s]")
_FUNCTION = re.compile(r"(abs|sqrt|exp|log|floor|ceil)\s*\(")
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_CONNECTIVES = ((",", all_of), ("||", any_of), ("&&", all_of))  # the loosest first


class PcsRules:
    """Translates rules over the parameters of one file."""

    def __init__(self, parameters: Mapping[str, Parameter]) -> None:
        self._parameters = parameters
        self._name_lengths = sorted(set(map(len, parameters)), reverse=True)

    def parameter(self, name: str) -> Parameter:
        name = unquoted(name.strip())
        if name not in self._parameters:
            raise InputError(
                f"The parameter {shown(name)} is not declared.{suggestion(name[:80], self._parameters)} "
                "Declare it, or remove the rule."
            )
        return self._parameters[name]

    def expression(self, text: str, depth: int = 0) -> str:
        """For a condition after its bar, or a forbidden clause inside its braces."""
        text = text.strip()
        if len(text) > MAX_LENGTH or depth > MAX_NESTING:
            raise InputError(
                f"A rule may have {MAX_LENGTH:,} characters and {MAX_NESTING} nested parentheses. Split it."
            )
        signs = list(_outer_signs(text))
        for connective, join in _CONNECTIVES:
            if cuts := [sign for sign in signs if sign[0] == connective]:
                starts, ends = [0, *(cut.end() for cut in cuts)], [*(cut.start() for cut in cuts), len(text)]
                return join(self.expression(text[a:b], depth) for a, b in zip(starts, ends, strict=True))
        if [(sign[0], sign.start()) for sign in signs] == [("(", 0), (")", len(text) - 1)]:
            return self.expression(text[1:-1], depth + 1)
        if match := _MEMBERSHIP.fullmatch(text):
            parent = self.parameter(match[1])
            return is_among(parent, [_own_value(parent, value) for value in listed_values(match[2])])
        if match := _COMPARISON.fullmatch(text):
            return self._comparison(match[1].strip(), "==" if match[2] == "=" else match[2], match[3].strip())
        raise InputError(
            f"{shown(text)} is no comparison. Write ones such as mode in {{a, b}}, mode == a or depth < 3, "
            "and join them with && or ||."
        )

    def _comparison(self, left: str, symbol: str, right: str) -> str:
        first, second = (self._parameters.get(unquoted(side)) for side in (left, right))
        if first is None and second is not None:
            first, second, left, right, symbol = second, first, right, left, _MIRRORED[symbol]
        if isinstance(first, Choice):
            # One of its own values wins over a parameter of the same name.
            is_level = unquoted(right) in first
            if symbol in ("==", "!=") and not is_level and isinstance(second, Choice):
                return related(first, second, OPERATORS[symbol])
            if isinstance(first, Ordinal) and isinstance(second, Ordinal) and first.values == second.values:
                order = first.values.index
                return related(first, second, lambda a, b: OPERATORS[symbol](order(a), order(b)))
            if not has_numbers(first) or (is_level and isinstance(first, Ordinal)):
                return compared(first, symbol, _own_value(first, one_value(right)))
        if first is not None and symbol in ("==", "!=") and as_number(unquoted(right)) is not None:
            return compared(first, symbol, _own_value(first, unquoted(right)))
        if first is None and as_number(left) is not None and as_number(right) is not None:
            raise InputError(f"{shown(f'{left} {symbol} {right}')} names no parameter. Correct it.")
        return f"{self._arithmetic(left)} {symbol} {self._arithmetic(right)}"

    def _arithmetic(self, text: str) -> str:
        """Names may hold "-", so they are found by looking them up, the longest first."""
        pieces, position, text = [], 0, unquoted(text)
        while position < len(text):
            if function := _FUNCTION.match(text, position):
                piece, length = f"{function[1].replace('ceil', 'ceiling')}(", len(function[0])
            elif name := self._name_at(text, position):
                piece, length = number_variable(self._parameters[name]), len(name)
            elif plain := _ARITHMETIC.match(text, position):
                piece, length = plain[0], len(plain[0])
            else:
                word = text if len(text.split()) == 1 else text[position:].split()[0]
                raise InputError(
                    f"{shown(word)} is neither a number nor a declared parameter."
                    f"{suggestion(word[:80], self._parameters)} Correct it."
                )
            pieces.append(piece)
            position += length
        return "".join(pieces)

    def _name_at(self, text: str, position: int) -> str | None:
        for length in self._name_lengths:
            name, after = text[position : position + length], text[position + length : position + length + 1]
            if name in self._parameters and not re.match(r"[\w.]", after):
                return name
        return None


def _outer_signs(text: str) -> Iterator[re.Match[str]]:
    """The connectives outside all parentheses, and the outermost parentheses themselves."""
    depth = 0
    for sign in _STRUCTURE.finditer(text):
        depth -= sign[0] == ")"
        if depth == 0 and sign[0][0] not in '"{':
            yield sign
        depth += sign[0] == "("


def _own_value(parameter: Parameter, text: str) -> Value:
    """A value that the parameter cannot have is a slip, which would switch its rule off unnoticed."""
    if not isinstance(parameter, Choice):
        return parameter.check(number_of(parameter.name, text))
    if text not in parameter and (number := as_number(text)) is not None:
        equal = [own for own in parameter.values if as_number(own) == number]
        return equal[0] if len(equal) == 1 else parameter.check(text)
    return parameter.check(text)
