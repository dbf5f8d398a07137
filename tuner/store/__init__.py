"""The store: one SQLite file of plain values that holds every run."""

from .folder import FILE_NAME, default_folder, open_store, read_store
from .store import AHEAD, Store

__all__ = ["AHEAD", "FILE_NAME", "Store", "default_folder", "open_store", "read_store"]
