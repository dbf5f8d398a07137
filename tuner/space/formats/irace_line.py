"""One line of irace's parameters file: name, switch, type, domain and condition."""

import re

from ...._errors import InputError
from ..base import shown
from ..choices import Categorical, Ordinal
from ..ranges import Integer, Real
from ..rules import Parameter

_EXAMPLE = 'A line reads like: size "--size " i (1, 100) | method == "tabu"'
_NAME = re.compile(r'[\w.\u0300-\u036f]++(?=[\s"]|$)')
_SWITCH = re.compile(r'\s*"([^"]*)"')
_TYPE = re.compile(r"\s*([co]|[ir](?:\s*,\s*log)?)(?=[\s(]|$)")
_BEFORE_CONDITION = re.compile(r'(?:"[^"]*"|[^"|])*+')
_VALUE = re.compile(r'\s*+(?:"([^"]*)"\s*|([^,"][^,]*))(?:,|$)')
_REOPENED = re.compile(r"[^()]*+\)[^(]*+\(")
_BOUND_PIECE = re.compile(r'"[^"]*"|[(),]|[^"(),]+')


def parse_declaration(line: str) -> Parameter:
    """The parameter that a line, without its comment, declares. Reals have no `digits` yet."""
    if not (named := _NAME.match(line)):
        raise InputError(
            f'{shown(line.split()[0])} is not a name of letters, digits, "." and "_". {_EXAMPLE}'
        )
    name = named.group()
    if not (switch := _SWITCH.match(line, named.end())):
        raise InputError(
            f'"{name}" needs a switch in plain double quotes after its name, if only "". {_EXAMPLE}'
        )
    if not (typed := _TYPE.match(line, switch.end())):
        raise InputError(f'"{name}" needs a type after its switch: c, o, i, r, i,log or r,log. {_EXAMPLE}')
    domain, condition = _domain_and_condition(name, line[typed.end() :])
    if typed[1] in ("c", "o"):
        choice = Categorical if typed[1] == "c" else Ordinal
        return choice(name, _values(name, domain), switch=switch[1], condition=condition)
    kind = Integer if typed[1].startswith("i") else Real
    lower, upper = _bounds(name, domain)
    parameter = kind(name, lower, upper, log=typed[1].endswith("log"), switch=switch[1], condition=condition)
    if parameter.lower == parameter.upper:
        raise InputError(
            f'"{name}" has equal bounds ({lower}, {upper}). To fix its value, write c ({lower}).'
        )
    return parameter


def _domain_and_condition(name: str, rest: str) -> tuple[str, str | None]:
    end = match.end() if (match := _BEFORE_CONDITION.match(rest)) else 0
    domain, after = rest[:end].strip(), rest[end:]
    if after.startswith('"'):
        raise InputError(f'A quote in the values of "{name}" is never closed. Add the closing one.')
    if not (domain.startswith("(") and domain.endswith(")")):
        raise InputError(
            f'"{name}" needs its values or bounds in parentheses, '
            f'and then at most "|" and a condition. {_EXAMPLE}'
        )
    if after and not after[1:].strip():
        raise InputError(f'"{name}" has a "|" but no condition. Add one, or remove the "|".')
    return domain[1:-1].strip(), after[1:].strip() or None


def _values(name: str, domain: str) -> list[str]:
    values: list[str] = []
    position = 0
    while position < len(domain):
        if not (match := _VALUE.match(domain, position)):
            raise InputError(
                f'The values of "{name}" cannot be read from {shown(domain[position:].strip())} on. '
                'Put one comma between values, and write an empty value as "".'
            )
        if match[2] and _REOPENED.match(match[2]):
            raise InputError(
                f'The values of "{name}" run on into {shown(match[2])}. Put "|" before a condition.'
            )
        values.append(match[2] if match[1] is None else match[1])
        position = match.end()
    return values


def _bounds(name: str, domain: str) -> list[str]:
    """The two bounds as text, split at the comma that is outside quotes and parentheses."""
    bounds, depth = [""], 0
    for piece in _BOUND_PIECE.findall(domain.removesuffix(",")):
        depth += (piece == "(") - (piece == ")")
        if piece == "," and not depth:
            bounds.append("")
        else:
            bounds[-1] += piece
    bounds = [re.sub(r'^"([^"]*)"$', r"\1", bound.strip()) for bound in bounds]
    if len(bounds) != 2 or not all(bounds):
        raise InputError(
            f'"{name}" needs two bounds, not {shown(f"({domain})")}. '
            "Write (lower, upper) with decimal points; for a list of values, use type o or c."
        )
    return bounds
