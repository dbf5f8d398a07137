"""How an output folder wants its results compared, so that `compare` repeats the tables of its report."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..._errors import InputError
from ..text_files import read_text

FILE_NAME = "compare.json"


class FolderDefaults(NamedTuple):
    """The first three are keywords of `compare`, which the user's own replace."""

    control: str | None = None
    by: str | None = None
    exclude: Sequence[str] = ()
    notes: Sequence[str] = ()  # what must be said with the results

    def text(self) -> str:
        return json.dumps(self._asdict(), indent=2, ensure_ascii=False) + "\n"


def folder_defaults(source: object) -> FolderDefaults:
    """Empty unless `source` is one folder that has them."""
    if isinstance(source, list | tuple) and len(source) == 1:
        source = source[0]
    if not isinstance(source, str | os.PathLike):
        return FolderDefaults()
    file = Path(source, FILE_NAME)
    if not all(map(os.path.isfile, (file, file.with_name("results.csv")))):
        return FolderDefaults()
    try:
        kept = json.loads(read_text(file))
    except ValueError:
        kept = None
    if isinstance(kept, dict) and kept.keys() >= set(FolderDefaults._fields):
        found = FolderDefaults(*(kept[name] for name in FolderDefaults._fields))
        lists = (found.exclude, found.notes)
        if all(isinstance(name, str | None) for name in (found.control, found.by)) and all(
            isinstance(texts, list) and all(isinstance(text, str) for text in texts) for texts in lists
        ):
            return found
    raise InputError(
        f"{file} is not as `tune` wrote it. Repeat that command to restore it, or compare "
        f"{file.with_name('results.csv')} without it."
    )
