"""The workspace file: its layout, its format version, and opening it safely."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from solver.schema.problems import InputError, Problem

APPLICATION_ID = 0x46725274  # "FrRt", which tells a workspace from any other SQLite file
WAIT_SECONDS = 30

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE inputs (id TEXT PRIMARY KEY, content TEXT NOT NULL)",
        """CREATE TABLE scenarios (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, saved REAL NOT NULL,
            inputs TEXT NOT NULL REFERENCES inputs)""",
        """CREATE TABLE drafts (
            tab TEXT PRIMARY KEY, saved REAL NOT NULL, inputs TEXT NOT NULL REFERENCES inputs)""",
        """CREATE TABLE runs (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, kind TEXT NOT NULL,
            created REAL NOT NULL, inputs TEXT NOT NULL REFERENCES inputs,
            options TEXT NOT NULL, request TEXT NOT NULL,
            parent INTEGER REFERENCES runs ON DELETE CASCADE, owner TEXT NOT NULL, status TEXT NOT NULL,
            outcome TEXT NOT NULL DEFAULT '', message TEXT NOT NULL DEFAULT '',
            fraction REAL NOT NULL DEFAULT 0, seconds REAL NOT NULL DEFAULT 0,
            obstacles TEXT NOT NULL DEFAULT '[]')""",
        """CREATE TABLE plans (
            id INTEGER PRIMARY KEY AUTOINCREMENT, run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
            position INTEGER, measures TEXT NOT NULL, gap REAL, decisions TEXT NOT NULL)""",
        "CREATE INDEX plans_of_run ON plans (run, position)",
    ),
    (
        "CREATE TABLE history_parts (id TEXT PRIMARY KEY, content BLOB NOT NULL)",
        """CREATE TABLE histories (
            inputs TEXT NOT NULL REFERENCES inputs ON DELETE CASCADE,
            part TEXT NOT NULL REFERENCES history_parts, PRIMARY KEY (inputs, part))""",
    ),
)
"""Entry n takes a file from format n to n + 1. Add an entry for a change, and never edit an old one."""


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """A connection of its own, so that any thread or process may call this. All or nothing is written."""
    try:
        with closing(sqlite3.connect(path, timeout=WAIT_SECONDS, isolation_level=None)) as database:
            database.row_factory = sqlite3.Row
            database.execute("PRAGMA foreign_keys = ON")
            database.execute("PRAGMA synchronous = NORMAL")
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield database
            database.execute("COMMIT")
    except sqlite3.OperationalError as error:
        raise _unusable(path, f"cannot be used ({error})", "Check the disk's space and rights, or") from error
    except sqlite3.DatabaseError as error:
        raise _unusable(
            path, f"is damaged ({error})", "Restore it from a backup, move it away, or"
        ) from error


def prepare(path: Path) -> None:
    """Create the file, or bring it to the present format. One that cannot be used is left as it is."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unusable(path, f"cannot be created ({error.strerror})", "Check the folder, or") from error
    with transaction(path) as database:
        if _format(database, path) == len(MIGRATIONS):
            return
    with transaction(path, write=True) as database:
        # Read again under the lock: another process may have just done the same.
        for statements in MIGRATIONS[_format(database, path) :]:
            for statement in statements:
                database.execute(statement)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
    with closing(sqlite3.connect(path, timeout=WAIT_SECONDS)) as database:
        database.execute("PRAGMA journal_mode = WAL")  # pages read while a worker writes


def _format(database: sqlite3.Connection, path: Path) -> int:
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    empty = not database.execute("SELECT 1 FROM sqlite_master").fetchone()
    if not empty and database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise _unusable(path, "was not made by FreshRoute", "Move it away, or")
    if version > len(MIGRATIONS):
        fault = f"has format {version}, and this FreshRoute reads formats up to {len(MIGRATIONS)}"
        raise _unusable(path, fault, "Update FreshRoute, or")
    return version


def _unusable(path: Path, fault: str, remedy: str) -> InputError:
    message = f"The workspace {path} {fault}. It has not been changed."
    return InputError(Problem(message, f"{remedy} set FRESHROUTE_HOME to another folder."))
