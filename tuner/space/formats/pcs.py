"""The PCS files of SMAC and ParamILS. The old syntax and the new may be mixed."""

import re
from collections import defaultdict
from dataclasses import replace

from ...._errors import InputError
from ...sources import FilePath, lines_of, located, place
from .clauses import all_of
from .declarations import Declarations
from .pcs_line import parse_pcs_declaration
from .pcs_rules import PcsRules

_HEADING = re.compile(r"[\w ]++:|conditionals?|conditions?|forbiddens?", re.IGNORECASE)
_CONDITION = re.compile(r"([^|{\[]++)\|(.*)")


def read_pcs(path: FilePath, text: str) -> Declarations:
    """What `text`, the content of `path`, declares. A rule may come before the parameters that it names."""
    declared, rule_lines = Declarations(path), list[tuple[str, str]]()
    for number, whole_line in lines_of(text, path):
        line, where = whole_line.partition("#")[0].rstrip(), place(path, number)
        if line.startswith("{") or _CONDITION.match(line):
            rule_lines.append((line, where))
        elif not _HEADING.fullmatch(line):
            with located(where):
                declared.declare(parse_pcs_declaration(line), where)
    rules = PcsRules({parameter.name: parameter for parameter in declared.parameters})
    conditions: dict[str, list[str]] = defaultdict(list)
    for line, where in rule_lines:
        with located(where):
            if match := _CONDITION.match(line):
                child = rules.parameter(match[1]).name
                conditions[child].append(rules.expression(match[2]))
                declared.places[child] = where  # what can still be wrong with it is its condition
            elif line.endswith("}"):
                declared.forbid(rules.expression(line[1:-1]), where)
            else:
                raise InputError("A forbidden clause stands on one line, and ends with }. Close it.")
    for index, parameter in enumerate(declared.parameters):
        if parameter.name in conditions:
            with located(declared.places[parameter.name]):
                declared.parameters[index] = replace(parameter, condition=all_of(conditions[parameter.name]))
    return declared
