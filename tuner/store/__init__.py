"""The store: one SQLite file of plain values that holds every run."""

from . import notes
from .folder import FILE_NAME, default_folder, open_store, read_store, reopened
from .setup import claim
from .store import JournalLine, Phase, Store, StoredRun, run_fields

__all__ = [
    "FILE_NAME",
    "JournalLine",
    "Phase",
    "Store",
    "StoredRun",
    "claim",
    "default_folder",
    "notes",
    "open_store",
    "read_store",
    "reopened",
    "run_fields",
]
