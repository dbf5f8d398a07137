"""The tables of the store, and how a file is recognised as ours. docs/store.md describes the format."""

APPLICATION_ID = 0x52414345  # "RACE"
FORMAT_VERSION = 1

JSON_VALUES = (
    "SELECT value FROM notes",
    "SELECT config FROM configurations",
    "SELECT details FROM runs WHERE details IS NOT NULL",
)

CREATE = f"""
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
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
COMMIT;
"""
