"""Reads from the folder of an earlier tuning what a warm start needs."""

import hashlib
import json
import os

import numpy as np

from .._errors import InputError
from .._paths import user_path
from ..stats.formatting import listed
from .records import EarlierRuns
from .samplers.model.quality import worth_modelling
from .samplers.scores import observations
from .seeds import generator
from .space import Space
from .store import notes, read_store
from .stored_history import StoredHistory


def read_earlier_runs(given: object, space: Space) -> EarlierRuns:
    """From a tuning's folder, finished or not. `space` is the new one."""
    if not isinstance(given, str | os.PathLike):
        raise InputError(
            f"warm_start must be the output folder of a tuning, not a {type(given).__name__}. "
            "To start from known configurations, use initial."
        )
    folder = user_path(given)
    try:
        with read_store(folder) as store:
            if (purpose := store.read(notes.PURPOSE)) is None or purpose.job != "tuning":
                raise InputError(f"{folder} holds no tuning. Give the output folder of `tune`.")
            history, setup = StoredHistory(store, store.runs()), store.read(notes.SETUP)
    except InputError as error:
        raise InputError(f"No warm start is possible. {error} Resuming needs no warm start.") from None
    if not {p.name for p in space.free} & {p.name for p in history.space.free}:
        raise InputError(
            f"The tuning in {folder} shares no parameter with this one: it tuned "
            f"{listed([p.name for p in history.space.free], 5)}. Use the same names, or no warm start."
        )
    runs = observations(history)
    if not len(runs.scores):
        raise InputError(
            f"The runs in {folder} tell no two configurations apart, so a warm start has nothing to learn. "
            "Let that tuning go on, or leave the warm start out."
        )
    everyone = list(history.candidates.values())
    wanted = np.isin([candidate.id for candidate in everyone], history.leaders())
    rows = worth_modelling(runs, wanted, generator(0, "warm start"))
    return EarlierRuns(
        folder=os.fspath(given),
        identity=hashlib.sha256(json.dumps(setup, sort_keys=True).encode()).hexdigest()[:16],
        space=history.space,
        configs=[everyone[row].config for row in rows.tolist()],
        scores=list(zip(*(column.tolist() for column in runs.only(rows)), strict=True)),
    )
