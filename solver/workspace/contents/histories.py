"""A history in the workspace: a part for each month, which all the runs that have that month share."""

import io
import sqlite3

import pandas as pd

from solver.inputs.tables import history as packed


def parts_of(history: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """By a digest of their content."""
    months = sorted({day[:7] for day in packed.texts(history, "date")})
    parts = (packed.pack(packed.between(history, month, f"{month}-99")) for month in months)
    return {packed.digest(part): part for part in parts}


def keep_parts(database: sqlite3.Connection, inputs: str, parts: dict[str, pd.DataFrame]) -> None:
    for digest, part in parts.items():
        if not database.execute("SELECT 1 FROM history_parts WHERE id = ?", (digest,)).fetchone():
            database.execute(
                "INSERT INTO history_parts VALUES (?, ?)", (digest, part.to_parquet(compression="zstd"))
            )
        database.execute("INSERT OR IGNORE INTO histories VALUES (?, ?)", (inputs, digest))


def read_history(database: sqlite3.Connection, inputs: str) -> pd.DataFrame | None:
    query = "SELECT content FROM history_parts WHERE id IN (SELECT part FROM histories WHERE inputs = ?)"
    parts = [pd.read_parquet(io.BytesIO(row["content"])) for row in database.execute(query, (inputs,))]
    return packed.joined(sorted(parts, key=lambda part: part["date"].iloc[0])) if parts else None


def drop_unused_parts(database: sqlite3.Connection) -> None:
    database.execute("DELETE FROM history_parts WHERE id NOT IN (SELECT part FROM histories)")
