"""The workspace file: its layout, its format version, and opening it safely."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date
from pathlib import Path

from solver.inputs.schema.problems import InputError, Problem
from solver.system.home import home_folder

FILE_NAME = "workspace.sqlite"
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
    (
        *(
            f"ALTER TABLE {table} ADD COLUMN {column}"
            for table in ("scenarios", "runs")
            for column in (
                "author TEXT NOT NULL DEFAULT ''",
                "shared INTEGER NOT NULL DEFAULT 0",
                "deleted REAL",
            )
        ),
        "ALTER TABLE runs ADD COLUMN decision TEXT",
        "CREATE INDEX runs_by_status ON runs (status)",
        "CREATE INDEX steps_of_run ON runs (parent)",
        "ALTER TABLE drafts RENAME TO earlier_drafts",
        """CREATE TABLE drafts (
            author TEXT NOT NULL, tab TEXT NOT NULL, saved REAL NOT NULL,
            inputs TEXT NOT NULL REFERENCES inputs, PRIMARY KEY (author, tab))""",
        "INSERT INTO drafts SELECT '', tab, saved, inputs FROM earlier_drafts",
        "DROP TABLE earlier_drafts",
    ),
    (
        """CREATE TABLE accounts (
            issuer TEXT NOT NULL, subject TEXT NOT NULL, name TEXT NOT NULL, address TEXT,
            PRIMARY KEY (issuer, subject))""",
        """CREATE TABLE waiting_sign_ins (
            id INTEGER PRIMARY KEY AUTOINCREMENT, address TEXT NOT NULL, issuer TEXT NOT NULL,
            subject TEXT NOT NULL, since REAL NOT NULL, UNIQUE (issuer, subject))""",
    ),
    (
        """CREATE TABLE businesses (
            id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, created REAL NOT NULL,
            planning INTEGER REFERENCES runs ON DELETE SET NULL,
            author TEXT NOT NULL, shared INTEGER NOT NULL DEFAULT 0, deleted REAL)""",
        """CREATE TABLE journal_entries (
            business INTEGER NOT NULL REFERENCES businesses ON DELETE CASCADE, number INTEGER NOT NULL,
            step INTEGER NOT NULL, kind TEXT NOT NULL, first_day TEXT NOT NULL, last_day TEXT NOT NULL,
            words TEXT NOT NULL, source TEXT NOT NULL, made_by TEXT NOT NULL, made_at REAL NOT NULL,
            content TEXT NOT NULL, details TEXT NOT NULL, PRIMARY KEY (business, number))""",
        """CREATE TABLE journal_contents (
            business INTEGER NOT NULL REFERENCES businesses ON DELETE CASCADE, key TEXT NOT NULL,
            content BLOB NOT NULL, PRIMARY KEY (business, key))""",
    ),
    (
        """CREATE TABLE edits (
            id INTEGER PRIMARY KEY AUTOINCREMENT, run INTEGER REFERENCES runs ON DELETE CASCADE,
            business INTEGER REFERENCES businesses ON DELETE CASCADE, made_at REAL NOT NULL,
            basis INTEGER NOT NULL, details TEXT NOT NULL, decisions BLOB NOT NULL)""",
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
            database.execute("PRAGMA temp_store = MEMORY")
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
        is_current = _format(database, path) == len(MIGRATIONS)
        is_logged = database.execute("PRAGMA journal_mode").fetchone()[0] == "wal"
    if not is_current:
        _migrate(path)
    if not is_logged:  # a new file, or a restored backup
        # Another process that is doing the same holds a lock for which SQLite does not wait.
        with (
            suppress(sqlite3.OperationalError),
            closing(sqlite3.connect(path, timeout=WAIT_SECONDS)) as database,
        ):
            database.execute("PRAGMA journal_mode = WAL")  # pages read while a worker writes


def existing_file(home: str | os.PathLike[str] | None = None) -> Path:
    """For a command that would mislead if it made an empty workspace."""
    path = Path(home or home_folder()) / FILE_NAME
    if not path.is_file():
        remedy = "Run this as the user who runs the app, with the same FRESHROUTE_HOME."
        raise InputError(Problem(f"There is no workspace at {path}.", remedy))
    return path


def snapshot(path: Path, target: Path) -> None:
    """Copy the file as it is at one moment. The target appears only when it is whole."""
    partial = target.with_name(f".{target.name}.partial")
    _remove(partial)
    try:
        partial.touch(0o600)  # it holds everybody's work
        with (
            closing(sqlite3.connect(path, timeout=WAIT_SECONDS)) as database,
            closing(sqlite3.connect(partial, isolation_level=None)) as copy,
        ):
            copy.execute("PRAGMA locking_mode = EXCLUSIVE")  # needs no shared memory, which a share lacks
            database.backup(copy)  # VACUUM INTO would take SQLite 3.27
            copy.execute("PRAGMA journal_mode = DELETE")
            copy.execute("VACUUM")  # or what was deleted would be in it
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        _remove(partial)


def is_workspace(database: sqlite3.Connection) -> bool:
    return bool(database.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID)


def _remove(path: Path) -> None:
    for ending in ("", "-journal", "-wal"):
        path.with_name(path.name + ending).unlink(missing_ok=True)


def _migrate(path: Path) -> None:
    """One transaction, so that a process that is killed halfway leaves the earlier format whole."""
    with transaction(path, write=True) as database:
        version = _format(database, path)  # again, under the lock: another process may have just done this
        if 0 < version < len(MIGRATIONS):
            try:
                snapshot(path, path.with_name(f"{path.stem}-format-{version}-{date.today()}.sqlite"))
            except OSError as error:
                fault = f"needs a backup before it is upgraded, which cannot be written ({error.strerror})"
                raise _unusable(path, fault, "Check the disk's space and rights, or") from error
        for statements in MIGRATIONS[version:]:
            for statement in statements:
                database.execute(statement)
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _format(database: sqlite3.Connection, path: Path) -> int:
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    empty = not database.execute("SELECT 1 FROM sqlite_master").fetchone()
    if not empty and not is_workspace(database):
        raise _unusable(path, "was not made by FreshRoute", "Move it away, or")
    if version > len(MIGRATIONS):
        fault = f"has format {version}, and this FreshRoute reads formats up to {len(MIGRATIONS)}"
        raise _unusable(path, fault, "Update FreshRoute, or")
    return version


def _unusable(path: Path, fault: str, remedy: str) -> InputError:
    message = f"The workspace {path} {fault}. It has not been changed."
    return InputError(Problem(message, f"{remedy} set FRESHROUTE_HOME to another folder."))
