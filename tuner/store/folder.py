"""Output folders: naming them, locking them, and opening the store inside."""

import hashlib
import json
import re
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..._errors import InputError, WorkError
from . import schema
from .setup import Setup, claim
from .store import Store

FILE_NAME = "store.sqlite"
_RESULTS = Path("racetune-results")


def default_folder(title: str, identity: Any) -> Path:
    """A readable name; the hash of `identity` keeps apart what the title does not show."""
    digest = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:8]
    readable = re.sub(r"[^\w.+-]+", "-", title).strip("-.")[:100]
    return _RESULTS / f"{readable}-{digest}"


@contextmanager
def open_store(
    folder: Path | None, setup: Setup, harmless: Collection[str] = (), patience: float = 0
) -> Iterator[Store]:
    """The store of `folder` for writing, made if absent; without a folder, one in memory.

    `setup["job"]` names the kind of work. The parts of the set-up named in `harmless` may have changed.
    Another writer is waited for, up to `patience` seconds.
    """
    with _in_memory() if folder is None else _on_disk(folder, patience) as connection:
        store = Store(connection)
        claim(store, folder, setup, harmless)
        yield store


@contextmanager
def reopened(store: Store, folder: Path, patience: float) -> Iterator[None]:
    """Lock and connect a store again that `open_store` has closed, for a few quick writes."""
    file = folder / FILE_NAME
    if not file.is_file():
        raise WorkError(f"{file} is gone. If its folder was moved, open the tuning there.")
    with (
        _locked(folder, patience),
        _named_errors(file),
        closing(sqlite3.connect(file, timeout=patience, isolation_level=None)) as store.connection,
    ):
        yield


@contextmanager
def read_store(folder: Path) -> Iterator[Store]:
    """A read-only snapshot, also of a store that another process is writing."""
    file = folder / FILE_NAME
    if not file.is_file() or not _is_made(file):
        raise InputError(
            f"{folder} has no results in {FILE_NAME}. Give the output folder of `tune` or `run`."
        )
    with _named_errors(file), closing(_read_only(file)) as connection:
        if schema.format_of(connection) == schema.FORMAT_VERSION:
            connection.execute("BEGIN")
            yield Store(connection)
            return
        with _in_memory() as copy:  # reading leaves an older format as it is
            connection.backup(copy)
            schema.migrate(copy)
            yield Store(copy)


def _in_memory() -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False))


@contextmanager
def _on_disk(folder: Path, patience: float) -> Iterator[sqlite3.Connection]:
    file = folder / FILE_NAME
    with _locked(folder, patience), _named_errors(file):
        if file.exists():
            _is_made(file)
        with closing(sqlite3.connect(file, timeout=max(patience, 5), isolation_level=None)) as connection:
            # The write-ahead log makes a commit cheap, and lets a reader in at any time.
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = NORMAL")
            try:
                yield connection
            finally:
                with suppress(sqlite3.Error):  # a reader is still there, or the disk is full
                    connection.execute("PRAGMA busy_timeout = 0")
                    connection.execute("PRAGMA journal_mode = DELETE")  # back to a single file


@contextmanager
def _locked(folder: Path, patience: float) -> Iterator[None]:
    lock = FileLock(folder / ".lock", timeout=patience)  # the system frees it when a process dies
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another process is working in {folder}. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Choose another output folder."
        ) from None
    try:
        yield
    finally:
        lock.release()


def _read_only(file: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{file.resolve().as_uri()}?mode=ro", uri=True, isolation_level=None)


def _is_made(file: Path) -> bool:
    """Whether the file has our tables; False for an empty one. Refuses all else without touching it."""
    _roll_back_unfinished_write(file)
    with _named_errors(file), closing(_read_only(file)) as connection:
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
        raise _damaged(file, " ".join(pages.split()))
    _check_content(file)
    return True


def _roll_back_unfinished_write(file: Path) -> None:
    """A kill can leave a rollback journal. SQLite undoes that write at the next read, but not read-only."""
    if file.with_name(f"{file.name}-journal").exists():
        with _named_errors(file), closing(sqlite3.connect(file)) as connection:
            schema.format_of(connection)


def _check_content(file: Path) -> None:
    """SQLite's own check sees neither a missing table nor garbled text."""
    with _named_errors(file), closing(_read_only(file)) as connection:
        try:
            for query in schema.JSON_VALUES:
                for (text,) in connection.execute(query):
                    json.loads(text)
        except (ValueError, TypeError):
            raise _damaged(file, "a value is not JSON") from None
        except sqlite3.OperationalError as error:
            # No code comes with text that is not UTF-8.
            if getattr(error, "sqlite_errorcode", None) in (None, sqlite3.SQLITE_ERROR):
                raise _damaged(file, str(error)[:80]) from None
            raise


@contextmanager
def _named_errors(file: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        kind = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if kind in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise _damaged(file, str(error)) from None
        if kind in _DISK_ERRORS:
            raise WorkError(
                f"Cannot use {file}: {error}. Free some space or make the folder writable; "
                "the same command then carries on from the runs that were saved."
            ) from None
        raise


_DISK_ERRORS = (
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_BUSY,
)


def _damaged(file: Path, reason: str) -> InputError:
    return InputError(
        f"{file} is damaged or not a store of racetune ({reason}). "
        "It was left as it is; restore a copy or choose another folder."
    )
