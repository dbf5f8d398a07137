"""Recognises what holds the configurations: Python objects, an output folder, JSON, CSV or irace's table."""

import logging
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ...._errors import InputError
from ...._paths import user_path
from ....stats.text_files import read_text
from ....tuner.irace import read_configurations
from ....tuner.space import Configuration, Space
from ....tuner.space.base import shown
from ....tuner.store import notes, read_store
from ..result import TuningResult, load_tuning
from .csv_files import find_table, read_table
from .json_files import is_json, read_json
from .records import checked_records

Initial = (
    Iterable[Mapping[str, Any]] | Mapping[str, Any] | pd.DataFrame | TuningResult | str | os.PathLike[str]
)

_log = logging.getLogger("racetune")


def given_configurations(given: Initial | None, space: Space) -> list[Configuration]:
    """In the given order, each checked against `space`. Forbidden ones are left for the caller."""
    if given is None:
        return []
    if isinstance(given, str | os.PathLike):
        path = user_path(given)
        return _in_folder(path, space) if path.is_dir() else _in_file(path, space)
    if isinstance(given, TuningResult):
        return _elites(given, space, "The earlier tuning")
    records: Any = [given] if isinstance(given, Mapping | pd.Series) else given
    if isinstance(given, pd.DataFrame):
        if given.columns.has_duplicates:
            name = given.columns[given.columns.duplicated()][0]
            raise InputError(f"initial has several columns named {shown(name)}. Keep one.")
        records = given.astype(object).to_dict("records")
    if not isinstance(records, Iterable):
        raise InputError(f"initial must be a list of configurations, a Tuning or a path, not {shown(given)}.")
    return checked_records(
        ((f"Initial configuration {number}", record) for number, record in enumerate(records, 1)), space
    )


def _stored_tuning(folder: Path) -> TuningResult | None:
    with read_store(folder) as store:
        return load_tuning(store, folder) if store.get(notes.PURPOSE).job == "tuning" else None


def _in_folder(folder: Path, space: Space) -> list[Configuration]:
    tuning = _stored_tuning(folder)
    if tuning is None:
        raise InputError(f"{folder} holds no tuning, and so no elites. Give the output folder of a tuning.")
    if not tuning.finished:
        _log.warning("The tuning in %s is not finished, so its leaders so far are taken.", folder)
    return _elites(tuning, space, str(folder))


def _elites(tuning: TuningResult, space: Space, source: str) -> list[Configuration]:
    ids = tuning.elites["configuration"]
    return checked_records(((f"{source}, elite #{id}", tuning.configurations[id]) for id in ids), space)


def _in_file(path: Path, space: Space) -> list[Configuration]:
    if not path.is_file():  # missing, or a pipe, which can be read only once
        return read_configurations(path, space)
    text = read_text(path)
    if is_json(text, space):
        return read_json(str(path), text, space)
    table = find_table(str(path), text, space)
    if table is None:
        return read_configurations(path, space)
    # With tabs or a single column, a file can be of both kinds. irace's reading then comes first.
    try:
        configs = read_configurations(path, space)
    except InputError:
        if table.separator != "\t" or table.from_spreadsheet:
            return read_table(table, space)
        with suppress(InputError):
            return read_table(table, space)
        raise
    with suppress(InputError):
        if table.separator == "\t" and read_table(table, space) != configs:
            _log.warning(
                "%s was read as irace's table, where blanks separate values too and no cell is empty. "
                "Split at tabs alone it has other values; if you meant those, save it with commas.",
                path,
            )
    return configs
