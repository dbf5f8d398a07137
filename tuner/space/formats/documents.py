"""JSON or YAML as plain values, within limits and without repeated keys."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ...._errors import InputError
from ...sources import FilePath, place
from ..base import shown

MAX_VALUES = 200_000  # of a YAML file, with each alias written out
MAX_DEPTH = 50


def parse_document(path: FilePath, text: str) -> Any:
    """YAML needs the package PyYAML."""
    try:
        return _json(path, text) if text.lstrip().startswith(("{", "[", "//")) else _yaml(path, text)
    except RecursionError:
        raise _too_deep(path) from None
    except InputError:
        raise
    except ValueError as error:  # an impossible date, or a number with thousands of digits
        raise InputError(f"{path} has a value that cannot be read: {error}. Correct it.") from None


def _json(path: FilePath, text: str) -> Any:
    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        _check_keys((key for key, _ in pairs), str(path))
        return dict(pairs)

    try:
        document = json.loads(text, object_pairs_hook=mapping)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place(path, error.lineno)}: This is not valid JSON: {error.msg}. Correct it; JSON has double "
            "quotes, no comments, and no comma after a last entry."
        ) from None
    level = [document]
    for _ in range(MAX_DEPTH):
        nested = (each for each in level if isinstance(each, dict | list))
        level = [part for each in nested for part in (each.values() if isinstance(each, dict) else each)]
    if level:
        raise _too_deep(path)
    return document


def _yaml(path: FilePath, text: str) -> Any:
    import yaml

    try:
        loader = yaml.SafeLoader(text)
        root = loader.get_single_node()
        # Before any value is made: a few nested aliases can stand for billions.
        pending: list[tuple[Any, int]] = [(root, 1)]
        count = 0
        while pending:
            node, depth = pending.pop()
            parts = node.value if isinstance(node, yaml.CollectionNode) else []
            if isinstance(node, yaml.MappingNode):
                keys = (key.value for key, _ in parts if isinstance(key, yaml.ScalarNode))
                _check_keys(keys, place(path, node.start_mark.line + 1))
                parts = [part for pair in parts for part in pair]
            if depth > MAX_DEPTH:
                raise _too_deep(path)
            if (count := count + len(parts)) > MAX_VALUES:
                raise InputError(f"{path} holds more than {MAX_VALUES:,} values. Is it the right file?")
            pending += [(part, depth + 1) for part in parts]
        # ConfigSpace takes apart what it reads, so an alias must not be the same object as its anchor.
        return root and _unshared(loader.construct_document(root))
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or error
        where = place(path, mark.line + 1) if mark else path
        raise InputError(f"{where}: This is not plain, valid YAML: {problem}. Correct it.") from None


def _unshared(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _unshared(part) for key, part in value.items()}
    return list(map(_unshared, value)) if isinstance(value, list) else value


def _check_keys(keys: Iterable[str], where: str) -> None:
    for key, count in Counter(keys).most_common(1):
        if count > 1:
            raise InputError(f"{where}: The key {shown(key)} stands twice in one entry. Remove one.")


def _too_deep(path: FilePath) -> InputError:
    return InputError(f"{path} is nested more than {MAX_DEPTH} deep. Is it the right file?")
