"""From rows with named values to configurations, without the columns that racetune and pandas add."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Any

import pandas as pd

from ...._errors import InputError
from ....tuner.runs import config_key
from ....tuner.sources import located
from ....tuner.space import Categorical, Configuration, Ordinal, Space
from ..penalties import ELITE_COUNTS, added_column

_BOOKKEEPING = ("configuration", "instances", "mean_cost")  # of `Tuning.elites`
_OF_RUNS = ("configuration", "instance", "seed", "attempt")
_PANDAS_INDEX = re.compile(r"Unnamed: 0(\.\d+)?")


def checked_records(
    records: Iterable[tuple[str, Any]], space: Space, *, distinct: bool = False
) -> list[Configuration]:
    """Each record comes after its place, which errors name."""
    configs: list[Configuration] = []
    places: dict[str, str] = {}
    for place, record in records:
        with located(place):
            config = space.check(_parameters(record, space) if hasattr(record, "keys") else record)
            if distinct and (first := places.setdefault(config_key(config), place)) != place:
                raise InputError(f"This configuration repeats {first}. Remove one of them.")
        configs.append(config)
    return configs


def parameter_names(columns: Collection[Any], space: Space) -> dict[Any, Any]:
    """The parameter that each column stands for. Bookkeeping is left out; unknown columns stay."""
    if all(name in columns for name in _OF_RUNS) and not all(name in space for name in _OF_RUNS):
        raise InputError(
            "This is a table of runs, in which good and bad configurations are mixed. "
            "Give the output folder, its best.json or the tuning's elites."
        )
    prefixed = {_prefixed(name, space): name for name in _BOOKKEEPING if name in space}
    renamed = {column: name for column, name in prefixed.items() if column in columns}
    present = [name for name in _BOOKKEEPING if name in columns]
    # One such name alone may be a parameter of an older space, which must not vanish unnoticed.
    ours = len(present) > 1 and not all(name in space for name in present)
    dropped = [*present, *(added_column(name, space) for name in ELITE_COUNTS)] if ours or renamed else []
    return {
        column: renamed.get(column, column)
        for column in columns
        if column not in dropped and (column in space or not _PANDAS_INDEX.fullmatch(str(column)))
    }


def _parameters(record: Any, space: Space) -> dict[Any, Any]:
    values = dict(record)
    names = parameter_names(values, space)
    return {name: _value(values[column], name, space) for column, name in names.items()}


def _value(value: Any, name: Any, space: Space) -> Any:
    """A category is found also with decomposed accents or no-break spaces, which look the same."""
    if isinstance(value, str) and name in space and isinstance(choice := space[name], Categorical | Ordinal):
        alike = [own for own in choice.values if isinstance(own, str) and _look(own) == _look(value)]
        return alike[0] if len(alike) == 1 else value
    return None if value is pd.NA else value


def _look(text: str) -> str:
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def _prefixed(name: str, space: Space) -> str:
    while name in space:
        name = f"param_{name}"
    return name
