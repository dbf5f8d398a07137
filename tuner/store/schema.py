"""The tables of the store, and the way from each format to the next. docs/store.md describes them."""

import sqlite3

APPLICATION_ID = 0x52414345  # "RACE"

JSON_VALUES = (
    "SELECT value FROM notes",
    "SELECT config FROM configurations",
    "SELECT details FROM runs WHERE details IS NOT NULL",
)

# Each script makes the next format from the one before. A released one never changes.
_MIGRATIONS = (
    f"""
    PRAGMA application_id = {APPLICATION_ID};
    CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE configurations (id INTEGER PRIMARY KEY, config TEXT NOT NULL UNIQUE);
    CREATE TABLE runs (
        configuration INTEGER NOT NULL REFERENCES configurations,
        instance TEXT NOT NULL,
        seed INTEGER NOT NULL,
        bound REAL NOT NULL,
        attempt INTEGER NOT NULL,
        rivals TEXT NOT NULL,
        phase TEXT NOT NULL,
        cost REAL,
        time REAL,
        failure TEXT,
        command TEXT,
        output TEXT,
        details TEXT,
        seconds REAL NOT NULL,
        clock REAL NOT NULL,
        UNIQUE (configuration, instance, seed, bound, attempt, rivals)
    );
    """,
    """
    CREATE TABLE journal (
        id INTEGER PRIMARY KEY,
        configuration INTEGER NOT NULL REFERENCES configurations,
        instance TEXT NOT NULL,
        seed INTEGER NOT NULL,
        bound REAL NOT NULL,
        attempt INTEGER NOT NULL,
        rivals TEXT NOT NULL,
        results_before INTEGER NOT NULL
    );
    INSERT INTO journal
        SELECT NULL, configuration, instance, seed, bound, attempt, rivals, 0
        FROM runs WHERE phase = 'tuning' ORDER BY rowid;
    CREATE TABLE cache (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    INSERT INTO cache SELECT * FROM notes WHERE name LIKE 'model/%' OR name LIKE 'proposals/%';
    DELETE FROM notes WHERE name IN (SELECT name FROM cache);
    """,
)
FORMAT_VERSION = len(_MIGRATIONS)


def format_of(connection: sqlite3.Connection) -> int:
    """0 for an empty file."""
    return connection.execute("PRAGMA user_version").fetchone()[0]


def migrate(connection: sqlite3.Connection) -> None:
    """To the current format, in one transaction: a kill leaves either that or the old one."""
    if due := _MIGRATIONS[format_of(connection) :]:
        with connection:
            connection.executescript(f"BEGIN; {''.join(due)} PRAGMA user_version = {FORMAT_VERSION};")
