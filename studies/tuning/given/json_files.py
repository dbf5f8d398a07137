"""Configurations as JSON: best.json, a list of such objects, or what `tune --json` prints."""

import json
from collections import Counter
from typing import Any

from ...._errors import InputError
from ....tuner.sources import located
from ....tuner.space import Configuration, Space
from ....tuner.space.base import shown
from .records import checked_records


def is_json(text: str, space: Space) -> bool:
    """A table can start with a bracket too, if a parameter's name does."""
    start = text.lstrip()
    return start.startswith(("{", "[")) and not start.startswith(tuple(each.name for each in space))


def read_json(name: str, text: str, space: Space) -> list[Configuration]:
    with located(name):
        records = _records(_parsed(text))
        if not records:
            raise InputError('There is no configuration. Write one, as in {"x": 0.5}.')
    places = [f"{name}, configuration {number}" for number in range(1, len(records) + 1)]
    return checked_records(zip(places, records, strict=True), space, distinct=True)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text.rstrip(), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"This is not valid JSON ({error.msg}: line {error.lineno}, column {error.colno}). "
            'Write one object or a list of them, as in [{"x": 0.5}, {"x": 0.7}].'
        ) from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError("The JSON is nested too deeply, or a number is too long. Check the file.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError(f"{shown(key)} is given {count} times in one object. Keep one.")
    return dict(pairs)


def _records(content: Any) -> list[Any]:
    """No parameter's value is a list or an object, so our own output cannot pass for a configuration."""
    match content:
        case {"elites": list(elites)}:
            return _records(elites)
        case {"configurations": dict(tested), "test": dict()}:  # of --only-test
            return list(tested.values())
        case list():
            return [_values(record) for record in content]
        case _:
            return [_values(content)]


def _values(record: Any) -> Any:
    match record:
        case {"id": int(), "values": dict(values)}:  # an elite
            return values
        case _:
            return record
