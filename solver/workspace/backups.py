"""Copying a workspace's file while others read and write it."""

import os
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from solver.inputs.schema.problems import InputError, Problem
from solver.workspace.store import existing_file, is_workspace, snapshot


def back_up(target: str | os.PathLike[str], *, home: str | os.PathLike[str] | None = None) -> Path:
    """Write the workspace as it is at one moment, in whatever format it has, and give the file's path.

    In a folder, the file is named after the time. An existing file is replaced only if it is a backup.
    """
    source, path = existing_file(home), Path(target)
    if path.is_dir() or os.fspath(target).endswith(("/", os.sep)):
        path /= f"workspace-{datetime.now():%Y-%m-%d-%H%M%S}.sqlite"
    if path.exists() and (path.samefile(source) or not _is_backup(path)):
        raise InputError(Problem(f"{path} exists, and is not a backup.", "Give another name, or a folder."))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        snapshot(source, path)
    except (OSError, sqlite3.Error) as error:
        message = f"{source} could not be copied to {path}: {getattr(error, 'strerror', None) or error}."
        raise InputError(
            Problem(message, "Check the disk's space and rights. Nothing was changed.")
        ) from None
    return path


def _is_backup(path: Path) -> bool:
    """A workspace that has been used since has a write-ahead log, and may be another server's."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as database:
        return is_workspace(database) and database.execute("PRAGMA journal_mode").fetchone()[0] != "wal"
    return False
