"""Reading and writing the tables of an open store."""

import json
import sqlite3
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ..runs import Candidate, Result, Run, RunKey, config_key
from ..space import Configuration

AHEAD = "ahead"  # the phase of a run that an idle worker made before anybody asked for it

_RESULT_COLUMNS = "cost, time, failure, command, output, details, seconds, clock"
_RUN_COLUMNS = "configuration, instance, seed, bound, attempt, rivals"


class StoredRun(NamedTuple):
    configuration: int
    instance: str
    seed: int
    bound: float | None
    attempt: int
    rivals: tuple[int, ...]
    phase: str
    result: Result

    @classmethod
    def flat_fields(cls) -> list[str]:
        """The names of `run[:-1] + run.result`."""
        return [*cls._fields[:-1], *Result._fields]


class Store:
    """Every write is its own transaction, so whatever was saved survives a kill."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._database = connection

    def note(self, name: str) -> Any:
        """The plain value kept under `name`, or None."""
        row = self._database.execute("SELECT value FROM notes WHERE name = ?", (name,)).fetchone()
        return None if row is None else json.loads(row[0])

    def keep(self, name: str, value: Any) -> None:
        self._database.execute("REPLACE INTO notes VALUES (?, ?)", (name, json.dumps(value)))

    def recall(self, name: str, compute: Callable[[], Any]) -> Any:
        """The plain value under `name`, computed and kept if absent, so that a replay need not compute it."""
        if (kept := self.note(name)) is None:
            self.keep(name, compute())
            kept = self.note(name)
        return kept

    def candidates(self, configs: Iterable[Configuration]) -> list[Candidate]:
        """Number the configurations; one that the store knows keeps its number."""
        with self._database:
            self._database.execute("BEGIN")
            return [Candidate(self._number(config_key(config)), config) for config in configs]

    def configurations(self) -> dict[int, Configuration]:
        rows = self._database.execute("SELECT id, config FROM configurations")
        return {number: json.loads(config) for number, config in rows}

    def result(self, run: Run) -> Result | None:
        query = f"SELECT {_RESULT_COLUMNS} FROM runs WHERE ({_RUN_COLUMNS}) = (?, ?, ?, ?, ?, ?)"
        row = self._database.execute(query, run.key).fetchone()
        return None if row is None else _result(row)

    def save(self, run: Run, phase: str, result: Result) -> None:
        cost, time, failure, command, output, details, seconds, clock = result
        texts = (*map(_storable, (failure, command, output)), details and json.dumps(details))
        self._database.execute(
            f"INSERT INTO runs ({_RUN_COLUMNS}, phase, {_RESULT_COLUMNS}) VALUES ({', '.join('?' * 15)})",
            (*run.key, phase, cost, time, *(text or None for text in texts), seconds, clock),
        )

    def runs(self) -> list[StoredRun]:
        """All runs that were asked for, in an order that does not depend on which one ended first."""
        columns = f"{_RUN_COLUMNS}, phase, {_RESULT_COLUMNS}"
        query = f"SELECT {columns} FROM runs WHERE phase != ? ORDER BY {_RUN_COLUMNS}"
        return [_stored_run(*row) for row in self._database.execute(query, (AHEAD,))]

    def made_ahead(self) -> dict[RunKey, float]:
        """The seconds of each run that nobody has asked for yet."""
        rows = self._database.execute(f"SELECT {_RUN_COLUMNS}, seconds FROM runs WHERE phase = ?", (AHEAD,))
        return {row[:-1]: row[-1] for row in rows}

    def adopt(self, run: Run, phase: str) -> None:
        """A run that was made ahead is now asked for."""
        query = f"UPDATE runs SET phase = ? WHERE ({_RUN_COLUMNS}) = (?, ?, ?, ?, ?, ?)"
        self._database.execute(query, (phase, *run.key))

    def has_results(self) -> bool:
        """Whether any run has succeeded, that is, whether there is anything to lose."""
        return self._database.execute("SELECT 1 FROM runs WHERE failure IS NULL").fetchone() is not None

    def clock(self) -> float:
        """Seconds of work on this store so far, pauses left out."""
        (latest,) = self._database.execute("SELECT max(clock) FROM runs").fetchone()
        return max(latest or 0.0, self.note("clock") or 0.0)

    def forget(self, runs: Iterable[Run]) -> None:
        """Delete every attempt at these runs, so that they are made again."""
        query = "DELETE FROM runs WHERE (configuration, instance, seed, bound, rivals) = (?, ?, ?, ?, ?)"
        with self._database:
            self._database.execute("BEGIN")
            self._database.executemany(query, [(*run.key[:4], run.key[5]) for run in runs])

    def clear(self) -> None:
        self._database.executescript(
            "BEGIN; DELETE FROM runs; DELETE FROM configurations; DELETE FROM notes; COMMIT;"
        )

    def _number(self, key: str) -> int:
        self._database.execute("INSERT OR IGNORE INTO configurations (config) VALUES (?)", (key,))
        return self._database.execute("SELECT id FROM configurations WHERE config = ?", (key,)).fetchone()[0]


def _storable(text: str | None) -> str | None:
    """File names that are not valid Unicode reach us as lone surrogates, which SQLite refuses."""
    return text and text.encode(errors="backslashreplace").decode()


def _result(row: tuple[Any, ...]) -> Result:
    result = Result(*row)
    return result._replace(details=json.loads(row[5])) if result.details else result


def _stored_run(
    configuration: int,
    instance: str,
    seed: int,
    bound: float,
    attempt: int,
    rivals: str,
    phase: str,
    *result: Any,
) -> StoredRun:
    among = tuple(map(int, rivals.split()))
    return StoredRun(configuration, instance, seed, bound or None, attempt, among, phase, _result(result))
