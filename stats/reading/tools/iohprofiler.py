"""IOHprofiler_f1_Sphere.json and its data files, as the Analyzer logger of IOHexperimenter writes them."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...._errors import InputError
from ...ranking import Floats
from ..files import ResultFile
from ..layout import Layout
from ..vocabulary import clean, squeeze
from .logs import LoggedRun, data_file, improvements, read_blocks, read_columns, too_few_runs

# The logger names the suite only if it was attached to one, so BBOB is known by its functions.
_BBOB = (
    "sphere ellipsoid rastrigin buecherastrigin linearslope attractivesector stepellipsoid rosenbrock "
    "rosenbrockrotated ellipsoidrotated discus bentcigar sharpridge differentpowers rastriginrotated "
    "weierstrass schaffers10 schaffers1000 griewankrosenbrock schwefel gallagher101 gallagher21 katsuura "
    "lunacekbirastrigin"
)
_BBOB_NUMBERS = {name: number for number, name in enumerate(_BBOB.split(), 1)}
_ROUNDING = 1e-10  # Data files have ten decimals.


def probe(file: ResultFile, layout: Layout) -> list[LoggedRun]:
    if not (file.head.lstrip().startswith("{") and '"function_id"' in file.text[:100_000]):
        return []
    # C++ writes inf and nan in its own way, which JSON does not allow.
    text = re.sub(r"(?<=[ \[,])(-?)(?:(inf)|nan)(?=[,\]}])", _as_in_python, file.text)
    try:
        index = json.loads(text)
        return [run for scenario in index["scenarios"] for run in _runs(file, index, scenario)]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{file.name} is not a whole index of IOHprofiler. Close the logger before you read its folder."
        ) from None


def suite_of(stated: str, function: int, name: str) -> str:
    stated = "" if squeeze(stated) in ("unknownsuite", "unknown", "nosuite") else stated.lower()
    return "bbob" if stated in ("", "real") and _BBOB_NUMBERS.get(squeeze(name)) == function else stated


def _as_in_python(word: re.Match[str]) -> str:
    return f"{word[1]}Infinity" if word[2] else "NaN"


def _runs(file: ResultFile, index: dict[str, Any], scenario: dict[str, Any]) -> Iterator[LoggedRun]:
    path, maximizes = data_file(file.path, scenario["path"]), bool(index["maximization"])
    function, name = int(index["function_id"]), clean(index["function_name"])
    suite = suite_of(index.get("suite", ""), function, name)
    for rows, instance, spent in _matched(file, path, scenario["runs"]):
        if rows[0, 0] > 1:
            file.notes.append(
                f"{file.path.parent}: not every improvement was logged, so results may look too poor."
            )
        evaluations, values = improvements(rows[:, 0], rows[:, 1], maximizes=maximizes)
        yield LoggedRun(
            file=str(path),
            folder=file.path.parent,
            algorithm=clean(index["algorithm"]["name"]),
            suite=suite,
            function=function,
            function_name="" if suite == "bbob" else name,
            dim=int(scenario["dimension"]),
            instance=instance,
            maximizes=maximizes,
            spent=spent,
            evaluations=evaluations,
            values=values,
        )


def _matched(file: ResultFile, path: Path, listed: list[Any]) -> Iterator[tuple[Floats, str, float]]:
    """The rows, instance and evaluations of each run. With some triggers the index skips runs."""
    blocks, found, shortest = read_blocks(path), 0, math.inf
    for number, (header, text) in enumerate(blocks):
        rows = read_columns(path, number, text, [0, header.split().index("raw_y")])
        end, run = float(rows[:, 0].max()), listed[found] if found < len(listed) else None
        if run and run["best"]["evals"] <= end <= run["evals"]:
            at_best, best = rows[:, 0] == run["best"]["evals"], float(run["best"]["y"])
            if np.isclose(rows[at_best, 1], best, 1e-9, _ROUNDING, equal_nan=True).any():
                rows[at_best, 1] = best  # in full precision
            elif len(blocks) > len(listed):
                run = None
        else:
            run = None
        if run:
            found += 1
            yield rows, str(run["instance"]), float(run["evals"])
        elif number + 1 < len(blocks) or end >= shortest:
            yield rows, "", end
        else:
            file.notes.append(f"{path}: left out the last run, which is unfinished.")
        shortest = min(shortest, end)
    if found < len(listed):
        raise too_few_runs(path, found, file.name)
