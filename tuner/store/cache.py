"""The cache in a store, as `samplers/cache.py` asks for it."""

import json
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from typing import Any


class StoredCache:
    """Plain values that spare a replay its computing. Any of them may be thrown away."""

    def __init__(self, connection: Callable[[], sqlite3.Connection]) -> None:
        """`connection` gives the store's current one, which changes when it is reopened."""
        self._connection = connection

    def get(self, name: str) -> Any:
        rows = self._connection().execute("SELECT value FROM cache WHERE name = ?", (name,)).fetchall()
        with suppress(IndexError, ValueError):
            return json.loads(rows[0][0])
        return None

    def put(self, name: str, value: Any) -> None:
        self._connection().execute("REPLACE INTO cache VALUES (?, ?)", (name, json.dumps(value)))

    def recall(self, name: str, compute: Callable[[], Any]) -> Any:
        if (value := self.get(name)) is None:
            self.put(name, value := compute())
        return value

    def clear(self) -> None:
        self._connection().execute("DELETE FROM cache")
