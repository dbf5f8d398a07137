"""The .info files of COCO and their data files. IOHprofiler kept this form before it turned to JSON."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...._errors import InputError
from ...formatting import counted
from ...ranking import Floats
from ..files import ResultFile
from ..layout import Layout
from ..vocabulary import clean
from .iohprofiler import suite_of
from .logs import LoggedRun, data_file, improvements, read_blocks, read_columns, too_few_runs

_OPENING = re.compile(r"^(?=.*\b(?:funcId|indicator) *=).*\b(?:algId|algorithm) *=", re.MULTILINE)
_SETTING = re.compile(r"""\b(\w++) *= *(?:'(.*?)'(?= *(?:,|$))|"(.*?)"(?= *(?:,|$))|([^,]*))""")
_RUN = re.compile(r"(\d+)(?::(\d+)\|(\S+))?")
_BEST_SO_FAR = "best-so-far f(x)"  # IOHprofiler's column


class _Listed(NamedTuple):
    """A run in the index, as instance:evaluations|best. An unfinished one has only its instance."""

    settings: dict[str, str]
    instance: str
    spent: str | None
    best: str | None


def probe(file: ResultFile, layout: Layout) -> list[LoggedRun]:
    if file.path.suffix.lower() != ".info" or not _OPENING.search(file.head):
        return []
    try:
        return [run for path, listed in _index(file).items() for run in _runs(file, path, listed)]
    except InputError:
        raise
    except (ValueError, KeyError):
        raise InputError(f"{file.name} is not a whole index of COCO or IOHprofiler. Restore it.") from None


def _index(file: ResultFile) -> dict[Path, list[_Listed]]:
    """The runs in each data file, in order."""
    index, settings, path = defaultdict(list), {}, None
    for line in file.text.split("\n"):
        if line.lstrip().startswith("%"):
            continue
        found = {key: "".join(values).strip() for key, *values in _SETTING.findall(line.strip())}
        if "algId" in found or "algorithm" in found:
            settings, path = found, None
            continue
        settings = settings | found  # The bi-objective logger has the function and dimension here.
        for item in map(str.strip, line.split(",")):
            if item.endswith(".dat"):
                path = data_file(file.path, f"{settings.get('folder', '.')}/{item}")
            elif path and (run := _RUN.fullmatch(item.partition(";")[0])):
                index[path].append(_Listed(settings, *run.groups()))
            elif item and "=" not in item:
                raise ValueError(item)
    return index


def _runs(file: ResultFile, path: Path, listed: list[_Listed]) -> Iterator[LoggedRun]:
    blocks, by_time = read_blocks(path), path.with_suffix(".tdat")
    # .dat has a row at each target, and .tdat at fixed numbers of evaluations and at the end.
    timed = read_blocks(by_time) if by_time.is_file() else []
    finished = [(number, run) for number, run in enumerate(listed) if run.spent]
    if finished and len(blocks) <= finished[-1][0]:
        raise too_few_runs(path, len(blocks), file.name)
    if unfinished := max(len(blocks), len(listed)) - len(finished):
        file.notes.append(f"{path}: left out {counted(unfinished, 'unfinished run')}.")
    for number, (settings, instance, spent, best) in finished:
        header = blocks[number][0]
        rows = _rows(path, number, *blocks[number], settings)
        if len(timed) >= len(listed):
            rows = np.concatenate([rows, _rows(by_time, number, *timed[number], settings)])
        function = int(settings.get("funcId") or settings["function"])
        if _BEST_SO_FAR in header:
            suite = suite_of(settings.get("suite", ""), function, settings.get("funcName", ""))
            stated = settings.get("maximization", "")[:1].upper()
            maximizes = stated == "T" if stated else suite != "bbob"  # as IOHanalyzer takes it
        else:
            suite, maximizes = settings.get("suite") or ("bbob-noisy" if function > 100 else "bbob"), False
        evaluations, values = improvements(rows[:, 0] + rows[:, 1], rows[:, 2], maximizes=maximizes)
        # The index has the best value to two digits, at times less the final target.
        listed_best, logged_best = float(best or ""), values[-1] if values.size else np.nan
        shortfall = (listed_best - logged_best) * (1 if maximizes else -1)
        if rows[:, 0].max() < float(spent or "") and shortfall > 0.1 * abs(listed_best) + 2e-8:
            raise InputError(
                f"{path}: run {number + 1} ends earlier than {file.name} says. Restore the file."
            )
        yield LoggedRun(
            file=str(path),
            folder=file.path.parent,
            algorithm=clean(settings.get("algId") or settings.get("algorithm", "")),
            suite=suite,
            function=function,
            function_name="" if suite.startswith("bbob") else settings.get("funcName", ""),
            dim=int(settings.get("DIM") or settings["dim"]),
            instance=instance,
            maximizes=maximizes,
            spent=float(spent or "") + rows[:, 1].max(),
            evaluations=evaluations,
            values=values,
        )


def _rows(path: Path, run: int, header: str, text: str, settings: dict[str, str]) -> Floats:
    """Evaluations of the function, those of the constraints, which cocopp adds, and the best value."""
    if _BEST_SO_FAR in header:
        column = re.findall(r'"(.*?)"', header).index(_BEST_SO_FAR)
    else:
        column = 1 if "indicator" in settings else 2
    rows = read_columns(path, run, text, [0, 1, column])
    if "g evaluations" not in header:
        rows[:, 1] = 0
    return rows
