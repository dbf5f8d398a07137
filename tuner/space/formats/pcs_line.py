"""The line of a PCS file that declares a parameter, in the old syntax or the new."""

import math
import re

from ...._errors import InputError
from ...expressions import as_number
from ..base import shown
from ..choices import Categorical, Ordinal
from ..ranges import Integer, Real
from ..rules import Parameter

_EXAMPLES = "Lines read like: mode {quick, deep} [quick]   or: depth integer [1, 64] [8] log"
_DECLARATION = re.compile(
    r"""(?P<name>[^\s{}\[\]|,=]++) \s*+ (?P<type>[a-zA-Z]*+) \s*+
        (?: \{ (?P<values>[^{}]*+) \} | \[ (?P<bounds>[^\[\]]*+) \] ) \s*+
        (?: \[ (?P<default>[^\[\]]*+) \] )?+ (?P<marks>.*)""",
    re.VERBOSE,
)
_LIST_ITEM = re.compile(r"""(?:^|,)(\s*+"[^"]*+"\s*+(?=,|$)|\s*+'[^']*+'\s*+(?=,|$)|[^,]*+)""")
_LISTS = {"": Categorical, "categorical": Categorical, "ordinal": Ordinal}
# What may follow a range's default: whether it then is whole, and whether its scale is logarithmic.
_MARKS = {"": (False, False), "i": (True, False), "l": (False, True), "log": (False, True)}
_MARKS |= dict.fromkeys(["il", "li", "ilog"], (True, True))


def parse_pcs_declaration(line: str) -> Parameter:
    """The parameter that a line, without its comment, declares. Its switch is SMAC's, `-name`."""
    if not (match := _DECLARATION.fullmatch(line)):
        raise InputError(f"{shown(line)} is no parameter, condition or forbidden clause. {_EXAMPLES}")
    name, kind, marks = unquoted(match["name"]), match["type"].lower(), "".join(match["marks"].split())
    if match["default"] is None:
        raise InputError(f'"{name}" needs its default in brackets, after its values. {_EXAMPLES}')
    is_list = match["values"] is not None
    if kind not in (_LISTS if is_list else ("", "real", "integer")):
        raise InputError(
            f'"{name}" cannot have the type {shown(match["type"])}. Write categorical or ordinal before '
            "{values}, and real or integer before [lower, upper]."
        )
    is_whole, log = _MARKS.get(marks.lower(), (None, None))
    if log is None or (is_list and marks) or (is_whole and kind == "real"):
        raise InputError(
            f'{shown(match["marks"].strip())} cannot follow the default of "{name}". Only a range takes '
            "i (integer), l or log, and a comment starts with #."
        )
    if is_list:
        values, default = listed_values(match["values"]), one_value(match["default"])
        return _LISTS[kind](name, values, default=default, switch=f"-{name} ")
    bounds = match["bounds"].split(",")
    if len(bounds) != 2:
        raise InputError(
            f'"{name}" needs two bounds, not {shown(match["bounds"])}. '
            "Write [lower, upper] with decimal points; a list of values goes in braces."
        )
    lower, upper, default = (number_of(name, text) for text in (*bounds, match["default"]))
    numeric = Integer if is_whole or kind == "integer" else Real
    return numeric(name, lower, upper, log=log, default=default, switch=f"-{name} ")


def listed_values(text: str) -> list[str]:
    return [one_value(item) for item in _LIST_ITEM.findall(f" {text}")]


def one_value(text: str) -> str:
    text = text.strip()
    value = unquoted(text)
    if value == text and (len(text.split()) != 1 or any(quote in text for quote in '"“”‘’')):
        raise InputError(
            f"{shown(text)} is not one value. Put one comma between values, and plain quotes round a value "
            "that holds blanks."
        )
    return value


def unquoted(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" and text[0] not in text[1:-1]
    return text[1:-1] if is_quoted else text


def number_of(name: str, text: str) -> float:
    """Whole numbers stay exact."""
    text = unquoted(text.strip())
    number = as_number(text)
    if number is None or not math.isfinite(number):
        raise InputError(f'"{name}" needs a finite number, such as 0.5 or 1e-3, not {shown(text)}.')
    return int(text) if re.fullmatch("[-+]?[0-9]{1,30}", text) else number
