"""Reads what the user wants to benchmark: names, names with settings, tunings, and their own optimisers."""

import json
import os
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._errors import InputError, unknown
from ..._paths import user_path
from ...algorithms import Algorithm, get_algorithm
from ...stats.reading.vocabulary import clean
from ...stats.text_files import read_text
from ...tuner.runs import Target
from ...tuner.store import notes, read_store
from ..setting_text import setting_value
from .built_in import BuiltIn
from .own_optimiser import OwnOptimiser

_LABELLED = re.compile(r"([^=:]*)=(.*)", re.DOTALL)
_PYTHON_FILE = re.compile(r".*\.py(:[^:/\\]*)?", re.DOTALL)


class Entry(NamedTuple):
    label: str  # what tables call it
    target: Target  # its identity decides which stored runs are its own
    remark: str = ""  # where its settings come from, as the rest of a sentence


def read_entries(words: Sequence[str]) -> list[Entry]:
    """Each is NAME, NAME:setting=value,..., a tuning's folder or file.py:function. LABEL= may lead."""
    given = [_split_label(part) for word in words for part in _split_names(word)]
    entries = [_entry(text) for _, text in given]
    usual = Counter(entry.label for (label, _), entry in zip(given, entries, strict=True) if not label)
    labelled: dict[str, Entry] = {}
    for (label, text), entry in zip(given, entries, strict=True):
        label = label or clean(entry.label if usual[entry.label] == 1 else text)
        if label.casefold() in labelled:
            raise InputError(
                f'Two entries are called "{label}". Leave one out, or give it a label, as in LABEL={text}.'
            )
        labelled[label.casefold()] = entry._replace(label=label)
    return list(labelled.values())


def _split_names(word: str) -> list[str]:
    is_list = re.fullmatch(r"[\w-]+(,[\w-]*)+", word) and not _exists(word)
    return list(filter(None, word.split(","))) if is_list else [word]


def _split_label(word: str) -> tuple[str | None, str]:
    match = _LABELLED.fullmatch(word)
    if not match or _exists(word) or (".py:" in word and _exists(word.rpartition(":")[0])):
        return None, word
    if not (clean(match[1]) and match[2]):
        raise InputError(f'Cannot read the entry "{word}". Write LABEL=NAME, as in mine=de.')
    return clean(match[1]), match[2]


def _entry(text: str) -> Entry:
    if _PYTHON_FILE.fullmatch(text):
        optimiser = OwnOptimiser(text)
        return Entry(optimiser.name, optimiser)
    name, _, settings = text.partition(":")
    if re.search(r"[/\\]|^[.~]", name) or (":" in text and _exists(text)):
        return _tuned(text)
    try:
        algorithm = get_algorithm(name)
    except InputError:
        if _exists(text):
            return _tuned(text)
        raise
    values = _settings(algorithm, settings) if settings else {}
    shown = ",".join(f"{name}={_shown(value)}" for name, value in sorted(values.items()))
    label = f"{algorithm.label}({shown})" if shown else algorithm.label
    return Entry(label, BuiltIn(algorithm, algorithm.checked(values)))


def _settings(algorithm: Algorithm, text: str) -> dict[str, Any]:
    known, values = {setting.name: setting for setting in algorithm.settings}, {}
    for assignment in text.split(","):
        name, _, value = (part.strip() for part in assignment.partition("="))
        if not (name and value):
            raise InputError(
                f'Cannot read "{assignment}" in {algorithm.name}:{text}. Write setting=value,setting=value.'
            )
        if name not in known:
            raise unknown(f"{algorithm.name} setting", name, known)
        if name in values:
            raise InputError(f'"{name}" is set twice in {algorithm.name}:{text}. Set it once.')
        values[name] = setting_value(known[name], value, algorithm.name)
    return values


def _tuned(text: str) -> Entry:
    """The store names the optimiser, and best.json the values."""
    if not _exists(text):
        raise InputError(f"There is no folder {text}. Give the output folder of a tuning.")
    path = user_path(text)
    folder = path.parent if path.name == "best.json" else path
    with read_store(folder) as store:
        purpose, study = store.get(notes.PURPOSE), store.read(notes.STUDY)
    title = study.title if study else "unknown problems"
    name = purpose.target.get("algorithm") if purpose.job == "tuning" else None
    if name is None:
        raise InputError(f"{folder} is not the tuning of a built-in optimiser. Give one of `tune --suite`.")
    algorithm, file = get_algorithm(name), folder / "best.json"
    if not file.exists():
        raise InputError(f"{folder} has no best.json. Let its tuning finish, by repeating that command.")
    content = read_text(file)
    try:
        settings = algorithm.checked(json.loads(content))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file}, line {error.lineno}: {error.msg}. Repeat the tuning to restore it."
        ) from None
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return Entry(
        f"{algorithm.label} (tuned)",
        BuiltIn(algorithm, settings),
        f"has the settings of another tuning, of {title}",
    )


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _exists(text: str) -> bool:
    return os.path.exists(user_path(text))  # noqa: PTH110 (this never raises)
