"""irace's parameters file with its sections, and the forbidden file of irace 3."""

import logging
import re
from dataclasses import replace

from ...._errors import InputError, suggestion, whole_number
from ...expressions import ExpressionError, split_expressions
from ...sources import FilePath, lines_of, located, place, read_source
from ..base import shown
from ..choices import Categorical, Ordinal
from ..ranges import MAX_DIGITS, Real
from .declarations import Declarations
from .irace_line import parse_declaration

_SECTIONS = ("[forbidden]", "[global]")
_BEFORE_COMMENT = re.compile(r'(?:"[^"]*"|[^#])*+')
_DIGITS = re.compile(r"digits\s*(?:=|<-)\s*(\S+?)L?")
_log = logging.getLogger("racetune")


def read_irace_parameters(
    path: FilePath,
    *,
    text: str | None = None,
    forbidden_file: FilePath | None = None,
    digits: int | None = None,
    usual_digits: int | None = None,
) -> Declarations:
    """What a parameters file, and perhaps a forbidden file, declare. `text` is the first, if already read.

    Reals get the file's own digits, else `digits`, else `usual_digits` if their bounds need no more.
    """
    if digits is not None:
        digits = whole_number("digits", digits, 1, MAX_DIGITS)
    declared, own_digits = _read_sections(path, read_source(path) if text is None else text)
    if forbidden_file is not None:
        _read_forbidden(forbidden_file, declared)
    if digits and own_digits and digits != own_digits:
        _log.warning("%s sets digits = %d under [global], which wins over %d.", path, own_digits, digits)
    for index, parameter in enumerate(declared.parameters):
        where = declared.places[parameter.name]
        if isinstance(parameter, Real):
            declared.parameters[index] = _rounded(parameter, own_digits or digits, usual_digits, where)
        elif isinstance(parameter, Categorical | Ordinal):
            _warn_of_odd_values(parameter, where)
    return declared


def _read_sections(path: FilePath, text: str) -> tuple[Declarations, int | None]:
    """The file's declarations, and the digits that it sets under [global]."""
    declared = Declarations(path, has_own_switches=True)
    digits = None
    section = None
    for number, whole_line in lines_of(text, path):
        line = match.group().strip() if (match := _BEFORE_COMMENT.match(whole_line)) else ""
        with located(where := place(path, number)):
            if line.startswith("["):
                section = "".join(line.lower().split())
                if section not in _SECTIONS:
                    raise InputError(
                        f"Unknown section {shown(line)}.{suggestion(line[:80], _SECTIONS)} "
                        "Write [forbidden] or [global] on a line of its own."
                    )
            elif section == "[forbidden]":
                declared.forbid(line, where)
            elif section == "[global]":
                digits = _global_digits(line)
            else:
                declared.declare(parse_declaration(line), where)
    return declared, digits


def _global_digits(line: str) -> int:
    if not (match := _DIGITS.fullmatch(line)):
        raise InputError(
            f"[global] holds only digits = N, not {shown(line)}. Parameters go before the sections."
        )
    return whole_number(
        "digits", int(match[1]) if re.fullmatch("[0-9]{1,9}", match[1]) else match[1], 1, MAX_DIGITS
    )


def _read_forbidden(path: FilePath, declared: Declarations) -> None:
    try:
        for line, rule in split_expressions(read_source(path)):
            declared.forbid(rule, place(path, line))
    except ExpressionError as error:
        raise InputError(f"{place(path, error.line)}: {error}") from None


def _rounded(real: Real, asked: int | None, usual: int | None, where: str) -> Real:
    digits = asked or usual
    if digits is None:
        return real
    too_fine = [b for b in (real.lower, real.upper) if not isinstance(b, str) and round(b, digits) != b]
    if too_fine and not asked:
        return real
    with located(where):
        rounded = replace(real, digits=digits)
    if too_fine:
        _log.warning(
            '%s: "%s" never reaches its bound %r, which has more than %d decimals. Raise digits.',
            *(where, real.name, too_fine[0], digits),
        )
    return rounded


def _warn_of_odd_values(choice: Categorical | Ordinal, where: str) -> None:
    """Bare values keep, as in irace, two things that their author rarely means."""
    for value in map(str, choice.values):
        if len(value) > 1 and value[0] in "'‘“" and value[-1] in "'’”":
            remedy = "Only plain double quotes are removed."
        elif value != value.rstrip() and choice.switch.strip():
            remedy = "A blank before a comma belongs to the value."
        else:
            continue
        _log.warning('%s: "%s" has the value %s. %s', where, choice.name, shown(value), remedy)
        return
