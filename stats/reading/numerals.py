"""Numbers as people, papers and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._errors import InputError
from ..ranking import Floats

_MISSING = {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "<na>", "#n/a", "-", "--", "?", "."}
_SIGNS = str.maketrans("−–—‐‑﹣－＋⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹’", "-------+-+0123456789'")
_SPREAD = re.compile(
    r"(?<=\S)\s*(?:±|\+/?-|\$?\\pm\$?)\s*(?:[\d.,-]|na|inf).*$"
    r"|(?<=[\d%naf-])(?:\s*[(\[][±\s]*(?:[\d.,;eE+\-%±/×x^\s]+|nan|na|inf)[)\]])+$",
    re.IGNORECASE,
)
_MARK = r"[-+=≈~≃∼†‡§¶*∗⋆★•●○◦°↑↓▲▼△▽✓✗⊕⊖⊙]"
_MARKS = re.compile(
    rf"(?<=[\d%)\]nNf∞])(?:\s*(?:{_MARK}|(?<=\s)v$|[(\[]\s*{_MARK}+\s*[)\]]))+(?=\s*(?:$|±|[(\[]\s*\d))"
)
_RAISED = re.compile(r"(?<=[\d)])(?<![×x*·\s^]10)(?<!^10)[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠ]+$")
_NUMERAL = re.compile(r"([-+]?)(\d[\d.,]*|[.,]\d+)(?:[eEdD]([-+]?\d+))?(%?)")
_SIMPLE = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,3})?")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}


class NotANumber(InputError):
    def __init__(self, statement: str) -> None:
        super().__init__(f"{statement} Write a number, or Inf for a failed run.")
        self.statement = statement


@lru_cache(maxsize=8192)
def is_missing(text: str) -> bool:
    return text.strip().translate(_SIGNS).lower() in _MISSING


def is_readable(text: str) -> bool:
    """Whether a cell is a number or is missing, as "nan ± nan" is."""
    return is_number(text) or is_missing(_plain(text))


def has_spread(text: str) -> bool:
    return _SPREAD.search(_MARKS.sub("", text.strip().translate(_SIGNS))) is not None


def is_mark(text: str) -> bool:
    """Whether the text is only a sign that a test was won, tied or lost."""
    return re.fullmatch(rf"[(\[]?{_MARK}+[)\]]?", text.strip().translate(_SIGNS)) is not None


def whole_number_as_name(text: str) -> str:
    """10.0 and 1.000e+01, as programs write a dimension or a run, are the name "10"."""
    if (
        text[:1].isdigit()
        and not text.isdigit()
        and re.fullmatch(r"\d+\.0+|\d(\.\d+)?[eE]\+0\d", text)
        and float(text).is_integer()
    ):
        return str(int(Decimal(text)))
    return text


@lru_cache(maxsize=8192)
def is_number(text: str) -> bool:
    """Whether the text is a number with either decimal mark."""
    if _SIMPLE.fullmatch(text):
        return True
    plain = _plain(text)
    return _value(plain, ".") is not None or _value(plain, ",") is not None


def parse(
    cells: NDArray[np.generic],
    place: Callable[[int], str],
    decimal: str | None,
    *,
    semicolons: bool,
    marks: bool = False,
) -> Floats:
    """The cells as floats, NaN where missing. `place` names the cell at a position, for errors.

    With `marks`, a number may be followed by the signs that papers put there, such as +, − and ≈.
    """
    if cells.dtype != object:
        return cells.astype(float)
    if decimal != "," and "_" not in "".join(cells.tolist()):  # Python alone reads 1_000
        with suppress(ValueError):
            return cells.astype(float)
    codes, texts = pd.factorize(cells)
    plain = [_plain(text, marks) for text in texts]

    def quote(index: int) -> str:
        return f'{place(int(np.argmax(codes == index)))}: "{texts[index].strip()[:60]}"'

    if marks and (power := _power_in_brackets(texts.tolist())) is not None:
        raise InputError(
            f"{quote(power)} may have a power of ten in its brackets. Write it like 1.2e-5, or without them."
        )
    mark = decimal or _decimal_mark(plain, quote, semicolons)
    values = np.full(len(texts), np.nan)
    for index, text in enumerate(plain):
        if (value := _value(text, mark)) is not None:
            values[index] = value
        elif _value(text, _OTHER_MARK[mark]) is not None:
            raise InputError(
                f'{quote(index)} is not a number with the decimal mark "{mark}". Correct the cell.'
            )
        elif not is_missing(text):
            raise NotANumber(f"{quote(index)} is not a number.")
    return values[codes]


def parse_loosely(cells: NDArray[np.generic]) -> Floats:
    """The cells as floats, with whichever decimal mark fits each, and NaN where none does."""
    with suppress(ValueError):
        return cells.astype(float)
    codes, texts = pd.factorize(cells)
    readings = [(_value(text, "."), _value(text, ",")) for text in map(_plain, texts)]
    has_commas = any(point is None and comma is not None for point, comma in readings)
    return np.array([comma if has_commas else point for point, comma in readings], dtype=float)[codes]


def _power_in_brackets(texts: list[str]) -> int | None:
    """A cell such as 1.23(-5), if all brackets are of that kind. A spread or a rank is never negative."""
    negative = None
    for index, text in enumerate(texts):
        if "(" in text:
            if not (found := re.match(r"\s*-?\d[.,]\d+\s*\(([-+]?)\d+\)", text.translate(_SIGNS))):
                return None
            negative = index if found[1] == "-" and negative is None else negative
    return negative


def _plain(text: str, marks: bool = True) -> str:
    """Without the spread after ±, marks of emphasis, typographic signs, and spaces between thousands."""
    text = text.strip()
    if _NUMERAL.fullmatch(text):
        return text
    text = re.sub(r"^10(?=[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+$)", "1e", _RAISED.sub("", text))  # a footnote, or a power
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    if marks:
        text = _MARKS.sub("", text.lstrip("•●○◦↑↓▲▼"))
    text = _SPREAD.sub("", text.lstrip("'").strip("*†‡ ")).strip("* ")
    text = re.sub(r"\s*[×x*·]\s*10\^?\{?([-+]?\d+)\}?$", r"e\1", text)
    return re.sub(r"(?<=\d)[\s'](?=\d{3}(?!\d))|\s+(?=%)|(?<=^[-+])\s+", "", text).replace("∞", "inf")


def _value(plain: str, mark: str) -> float | None:
    match = _NUMERAL.fullmatch(plain)
    if match is None:
        return float(plain) if re.fullmatch(r"[-+]?inf(inity)?", plain, re.IGNORECASE) else None
    sign, digits, exponent, percent = match.groups()
    whole, _, fraction = digits.partition(mark)
    separator = _OTHER_MARK[mark]
    if separator in whole and _GROUPED[separator].fullmatch(whole) and not exponent:
        whole = whole.replace(separator, "")
    if not (whole + fraction).isdecimal() or len(exponent or "") > 6:
        return None
    return float(f"{sign}{whole}.{fraction}e{int(exponent or 0) - 2 * len(percent)}")


def _decimal_mark(plain: list[str], quote: Callable[[int], str], semicolons: bool) -> str:
    """The mark that the cells prove. 1,234 and 1.234 prove nothing by themselves."""
    if not any("," in text for text in plain):
        return "."
    proof: dict[str, int] = {}
    doubt: dict[str, int] = {}
    has_thousands = False
    for index, text in enumerate(plain):
        marks = [mark for mark in ".," if mark in text]
        if not marks or (len(marks) == 1 and marks[0] in proof and marks[0] in doubt):
            continue
        readable = [mark for mark in ".," if _value(text, mark) is not None]
        if len(readable) == 2:
            doubt.setdefault(marks[0], index)
        elif readable:
            proof.setdefault(readable[0], index)
            has_thousands |= _OTHER_MARK[readable[0]] in text
    if len(proof) == 2:
        raise InputError(
            f"{quote(proof[','])} has a decimal comma, but {quote(proof['.'])} has a decimal point. "
            "Use one mark throughout."
        )
    mark = next(iter(proof), "," if semicolons and "," in doubt else ".")
    if _OTHER_MARK[mark] in doubt and not has_thousands:
        raise InputError(
            f"{quote(doubt[_OTHER_MARK[mark]])} may have a decimal mark or a thousands separator. "
            'Say which is the decimal mark, with --decimal "," or --decimal ".".'
        )
    return mark
