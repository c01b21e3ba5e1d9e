"""What the parts of a workspace share: adding rows, and storing tables once however many rows use them."""

import hashlib
import sqlite3
import time
from typing import Any

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.inputs.tables.history import is_packed
from solver.workspace.contents.histories import drop_unused_parts, keep_parts, parts_of, read_history
from solver.workspace.records import tables_from_json, tables_to_json

DAYS_IN_BIN = 30
ACTIVE = "status IN ('queued', 'running')"
BESIDE_A_FRONT = "kind IN ('practice', 'own')"


def named(name: str) -> str:
    if not name.strip():
        raise InputError(Problem("The name is empty.", "Type a name."))
    return name.strip()


def insert(database: sqlite3.Connection, table: str, **values: Any) -> int:
    query = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})"
    return database.execute(query, tuple(values.values())).lastrowid or 0


def keep_inputs(database: sqlite3.Connection, tables: Tables) -> str:
    """Gives the digest of their content, under which they are kept."""
    parts = parts_of(tables["history"]) if is_packed(tables.get("history")) else {}
    content = tables_to_json(
        {name: table for name, table in tables.items() if name != "history" or not parts}
    )
    digest = hashlib.sha256("".join([content, *parts]).encode()).hexdigest()
    database.execute("INSERT OR IGNORE INTO inputs VALUES (?, ?)", (digest, content))
    keep_parts(database, digest, parts)
    return digest


def read_inputs(database: sqlite3.Connection, source: str, *values: Any) -> Tables | None:
    """`source` is what follows FROM in a query for the row that uses them."""
    query = f"SELECT id, content FROM inputs WHERE id = (SELECT inputs FROM {source})"
    if (row := database.execute(query, values).fetchone()) is None:
        return None
    tables, history = tables_from_json(row["content"]), read_history(database, row["id"])
    return tables if history is None else {**tables, "history": history}


def drop_unused(database: sqlite3.Connection) -> None:
    for table in ("runs", "scenarios", "businesses"):
        database.execute(f"DELETE FROM {table} WHERE deleted < ?", (time.time() - DAYS_IN_BIN * 86_400,))
    fronts = f"SELECT inputs FROM runs WHERE NOT {BESIDE_A_FRONT}"
    database.execute(f"DELETE FROM runs WHERE {BESIDE_A_FRONT} AND inputs NOT IN ({fronts})")
    used = " UNION ".join(f"SELECT inputs FROM {table}" for table in ("scenarios", "drafts", "runs"))
    database.execute(f"DELETE FROM inputs WHERE id NOT IN ({used})")
    drop_unused_parts(database)
