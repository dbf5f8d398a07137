"""SQLite's errors, in words that name the file and the remedy."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..._errors import InputError, WorkError

_DISK_ERRORS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)
_NO_LOCKS = (sqlite3.SQLITE_IOERR_LOCK, sqlite3.SQLITE_IOERR_RDLOCK)
CARRIES_ON = "the same command then carries on from the runs that were saved"


@contextmanager
def named_errors(file: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        kind = kind_of(error)
        if kind in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise damaged(file, str(error)) from None
        if getattr(error, "sqlite_errorcode", 0) in _NO_LOCKS:
            raise without_locks(file.parent) from None
        if kind == sqlite3.SQLITE_BUSY:
            raise WorkError(
                f"Cannot use {file}: another program keeps it locked. Close that program; {CARRIES_ON}."
            ) from None
        if kind in _DISK_ERRORS:
            raise unusable(file, str(error)) from None
        raise


def kind_of(error: sqlite3.Error) -> int:
    """Its primary result code; 0 if Python raised it."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def unusable(file: Path, reason: str) -> WorkError:
    return WorkError(
        f"Cannot use {file}: {reason}. Free some space or make the folder writable; {CARRIES_ON}."
    )


def damaged(file: Path, reason: str) -> InputError:
    return InputError(
        f"{file} is damaged or not a store of racetune ({reason}). "
        "It was left as it is; restore a copy or choose another folder."
    )


def without_locks(folder: Path) -> InputError:
    return InputError(
        f"The file system of {folder} has no file locks, which a store needs. Choose an output folder on "
        "another disk, or have this one mounted with locks (on Lustre, with the option flock)."
    )
