"""The errors at a competition's checkpoints, on their way from a run through the store."""

import math
from collections.abc import Sequence

import numpy as np

from ...stats.ranking import Floats
from ...suites import SUITES, get_suite
from ...suites.cec.suite import Competition
from ...suites.recording import Recording
from ...tuner.runs import Result
from .cases import Case, Task

_KEY = "checkpoint_errors"


def competition_of(suite: str) -> Competition | None:
    found = get_suite(suite) if suite in SUITES else None
    return found if isinstance(found, Competition) else None


def recording_for(task: Task) -> Recording:
    """Its `problem` is the one to run on. Outside the competitions, that is the plain problem."""
    suite, dim = task.choice.suite, task.choice.dim
    checkpoints = suite.checkpoints_in(dim, task.max_evals) if isinstance(suite, Competition) else ()
    return Recording(task.choice.problem(task.run), checkpoints)


def stored_checkpoints(recording: Recording) -> dict[str, list[float]]:
    """For the details of a run. Repeats of the last error are left out."""
    errors = recording.errors()
    return {_KEY: errors[: errors.argmin() + 1].tolist()} if errors.size else {}


def checkpoint_errors(case: Case, results: Sequence[Result]) -> Floats | None:
    """Checkpoints × runs, infinite for a failed run. None if they were not recorded."""
    if not (suite := competition_of(case.suite)):
        return None
    errors = np.full((len(suite.checkpoints_in(case.dim, case.max_evals)), len(results)), math.inf)
    for column, result in zip(errors.T, results, strict=True):
        if result.failure is None:
            if not (stored := (result.details or {}).get(_KEY)):
                return None
            column[:] = np.pad(stored, (0, len(column) - len(stored)), mode="edge")
    return errors


def budget_cautions(cases: Sequence[Case]) -> list[str]:
    departing = (
        suite.name
        for case in cases
        if (suite := competition_of(case.suite)) and case.max_evals != suite.budget(case.dim)
    )
    return [
        f"The runs on {name} have another budget than the competition's, with checkpoints in proportion. "
        "Do not compare them with published results."
        for name in dict.fromkeys(departing)
    ]
