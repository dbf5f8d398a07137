"""What the name of a CEC competition's file says: DE_7_30.txt, DE_D30_F7.csv or DE_F7_Min_EV.mat."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ...._errors import InputError
from .naming import folder_dimension, split_dimension

SUFFIXES = (".txt", ".dat", ".csv", ".tsv", ".mat", ".xlsx", ".out", "")
_DIMENSIONS = {2, 3, 5, 10, 15, 20, 30, 40, 50, 100, 200, 500, 1000}
_MOST_FUNCTIONS = 60  # so that a year is no function
_FUNCTION = r"(?:f(?:unc?(?:tion)?)?|problem)[#=_]?"
_MARKED = re.compile(rf"(?:(.*)[_ .-])?{_FUNCTION}(\d+)(?:[_ .-](.*))?", re.IGNORECASE)
_BESIDE_DIMENSION = re.compile(r"(?:(.*)[_ .-])?[snp]?#?(\d+)", re.IGNORECASE)
_PAIR = re.compile(r"(?:(.*)[_ .-])?(\d+)[_ .-](\d+)")


class FileName(NamedTuple):
    label: str
    function: int
    dim: int | None
    may_be_swapped: bool = False


def parse_name(path: Path) -> FileName | None:
    if path.suffix.lower() not in SUFFIXES:
        return None
    stem = re.sub(r"[_ -](?:min_?ev|results?|errors?)$", "", path.stem, flags=re.IGNORECASE)
    rest, dim = split_dimension(re.sub(r"(?<=\d)(?=[Dd]\d+$)", "_", stem))
    if marked := _MARKED.fullmatch(rest):
        before, function, after = marked[1] or "", int(marked[2]), marked[3] or ""
        if not dim and after.isdecimal() and int(after) in _DIMENSIONS:
            dim, after = after, ""
        elif not dim and (last := _BESIDE_DIMENSION.fullmatch(before)) and int(last[2]) in _DIMENSIONS:
            dim, before = last[2], last[1] or ""
        label = before or after
        if before and after:  # such as DE_F1_run3, where a file is not a matrix of all runs
            return None
    elif dim and (beside := _BESIDE_DIMENSION.fullmatch(rest)):
        label, function = beside[1] or "", int(beside[2])
    elif not dim and (pair := _PAIR.fullmatch(rest)):
        name = FileName(pair[1] or "", int(pair[2]), int(pair[3]), may_be_swapped=True)
        return name if _is_plausible(name) or _is_plausible(_swapped(name)) else None
    else:
        return None
    dim = dim or folder_dimension(path)
    return FileName(label, function, int(dim) if dim else None) if function <= _MOST_FUNCTIONS else None


def in_order(names: Sequence[FileName], paths: Sequence[Path]) -> list[FileName]:
    """The rules put the function before the dimension, but some entries have them the other way round."""
    entries = defaultdict(list)
    for i, (name, path) in enumerate(zip(names, paths, strict=True)):
        if name.may_be_swapped:
            entries[name.label, path.parent].append(i)
    ordered = list(names)
    for own in entries.values():
        if all(_is_plausible(names[i]) for i in own):
            continue
        for i in own:
            ordered[i] = _swapped(names[i])
            if not _is_plausible(ordered[i]):
                raise InputError(
                    f"{paths[i]}: it is unclear which number is the function and which the dimension, here "
                    "or in the files beside it. Name them like DE_F7_D30.txt."
                )
    return ordered


def _swapped(name: FileName) -> FileName:
    return FileName(name.label, name.dim or 0, name.function)


def _is_plausible(name: FileName) -> bool:
    return name.dim in _DIMENSIONS and name.function <= _MOST_FUNCTIONS
