"""Output folders: naming them, and checking and opening the store inside."""

import hashlib
import json
import re
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..._errors import InputError, WorkError
from . import schema
from .errors import damaged, named_errors
from .locking import locked
from .reading import in_memory, snapshot
from .setup import Edits, Setup, claim
from .store import Store
from .writing import writing

FILE_NAME = "store.sqlite"
_RESULTS = Path("racetune-results")


def default_folder(title: str, identity: Any) -> Path:
    """A readable name; the hash of `identity` keeps apart what the title does not show."""
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:8]
    readable = re.sub(r"[^\w.+-]+", "-", title).strip("-.")[:100]
    return _RESULTS / f"{readable}-{digest}"


@contextmanager
def open_store(
    folder: Path | None,
    setup: Setup,
    harmless: Collection[str] = (),
    patience: float = 0,
    edits: Edits | None = None,
) -> Iterator[Store]:
    """The store of `folder` for writing, made if absent; without a folder, one in memory.

    `setup["job"]` names the kind of work. The parts of the set-up named in `harmless` may have changed.
    Another writer is waited for, up to `patience` seconds.
    """
    with in_memory() if folder is None else _on_disk(folder, patience) as connection:
        store = Store(connection)
        claim(store, folder, setup, harmless, edits)
        yield store


@contextmanager
def reopened(store: Store, folder: Path, patience: float) -> Iterator[None]:
    """Lock and connect a store again that `open_store` has closed, for a few quick writes."""
    file = folder / FILE_NAME
    if not file.is_file():
        raise WorkError(f"{file} is gone. If its folder was moved, open the tuning there.")
    with (
        locked(folder, patience) as lost,
        named_errors(file),
        writing(file, lost, briefly=True) as store.connection,
    ):
        yield


@contextmanager
def read_store(folder: Path) -> Iterator[Store]:
    """A read-only snapshot, also of a store that another process is writing."""
    file = folder / FILE_NAME
    no_results = InputError(
        f"{folder} has no results in {FILE_NAME}. Give the output folder of `tune` or `run`."
    )
    if not file.is_file():
        raise no_results
    with named_errors(file), snapshot(file) as connection:
        if not _is_made(file, connection):
            raise no_results
        if schema.format_of(connection) == schema.FORMAT_VERSION:
            connection.execute("PRAGMA query_only = ON")  # it may be a copy, where a write would be lost
            yield Store(connection)
            return
        with in_memory() as copy:  # reading leaves an older format as it is
            connection.backup(copy)
            schema.migrate(copy)
            yield Store(copy)


@contextmanager
def _on_disk(folder: Path, patience: float) -> Iterator[sqlite3.Connection]:
    file = folder / FILE_NAME
    with locked(folder, patience) as lost, named_errors(file):
        if file.exists():
            with snapshot(file) as connection:
                _is_made(file, connection)
        with writing(file, lost) as connection:
            yield connection


def _is_made(file: Path, connection: sqlite3.Connection) -> bool:
    """Whether the file has our tables; False for an empty one. Refuses all else."""
    application, version, pages, tables = (
        connection.execute(query).fetchone()[0]
        for query in (
            "PRAGMA application_id",
            "PRAGMA user_version",
            "PRAGMA quick_check(1)",
            "SELECT count(*) FROM sqlite_master",
        )
    )
    if (application, version, tables) == (0, 0, 0):
        return False
    if application != schema.APPLICATION_ID:
        raise InputError(f"{file} is not a store of racetune. It was left as it is; choose another folder.")
    if version > schema.FORMAT_VERSION:
        raise InputError(
            f"{file} has format {version}, and this racetune reads up to {schema.FORMAT_VERSION}. "
            "Upgrade racetune."
        )
    if pages != "ok":
        raise damaged(file, " ".join(pages.split()))
    _check_content(file, connection)
    return True


def _check_content(file: Path, connection: sqlite3.Connection) -> None:
    """SQLite's own check sees neither a missing table nor garbled text."""
    try:
        for query in schema.JSON_VALUES:
            for (text,) in connection.execute(query):
                json.loads(text)
    except (ValueError, TypeError):
        raise damaged(file, "a value is not JSON") from None
    except sqlite3.OperationalError as error:
        # No code comes with text that is not UTF-8.
        if getattr(error, "sqlite_errorcode", None) in (None, sqlite3.SQLITE_ERROR):
            raise damaged(file, str(error)[:80]) from None
        raise
