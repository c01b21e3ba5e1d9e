"""What people do with stored runs and scenarios: rename, share, copy, decide, delete and restore."""

import sqlite3
import time
from dataclasses import asdict
from typing import Any

from solver.inputs.schema.problems import InputError, Problem
from solver.workspace.contents.access import Access, Owned, row_of
from solver.workspace.contents.rows import ACTIVE, BESIDE_A_FRONT, drop_unused, insert, named
from solver.workspace.records import STOPPED, Decision, Deleted, to_json

COPIED = "name, kind, inputs, options, request, owner, status, outcome, message, fraction, seconds, obstacles"


class Belongings(Access):
    def rename(self, table: Owned, row: int, name: str) -> None:
        self._change(table, row, "name = ?", named(name))

    def share(self, table: Owned, row: int, shared: bool = True) -> None:
        """Let the team read and copy it, or no longer. A sweep goes together with its steps."""
        with self._changing(table, row) as database:
            _set(database, table, row, "shared", shared)

    def copy_scenario(self, scenario: int) -> int:
        with self._reading(to_copy=True) as database:
            found = row_of(database, "scenarios", scenario, "name, inputs")
            return insert(database, "main.scenarios", **found, saved=time.time(), author=self._author)

    def copy_run(self, run: int) -> int:
        """A private one, with the same tables, plans and edits, and no plan chosen."""
        with self._reading(to_copy=True) as database:
            return self._copy(database, run, None)

    def decide(self, run: int, index: int | None, note: str = "") -> None:
        """Mark a plan of a finished run as the chosen one, or with None take the mark away."""
        with self._changing("runs", run) as database:
            edited = "EXISTS (SELECT 1 FROM edits WHERE run = runs.id)"
            plans = f"(SELECT count(position) FROM plans WHERE run = runs.id) + {edited}"
            plan = f"SELECT 1 FROM runs WHERE id = ? AND ? BETWEEN 0 AND {plans} - 1 AND NOT {ACTIVE}"
            if index is not None and not database.execute(plan, (run, index)).fetchone():
                remedy = "Choose one of the plans of a run that has ended."
                raise InputError(Problem(f"Run {run} has no finished plan {index + 1}.", remedy))
            mark = None if index is None else Decision(index, note.strip(), self._author, time.time())
            database.execute(
                "UPDATE runs SET decision = ? WHERE id = ?", (mark and to_json(asdict(mark)), run)
            )

    def delete_run(self, run: int) -> None:
        """It stops, and goes to the bin. What is only drawn beside a front is removed outright."""
        with self._changing("runs", run) as database:
            database.execute(f"DELETE FROM runs WHERE id = ? AND {BESIDE_A_FRONT}", (run,))
            stop = f"UPDATE runs SET status = 'stopped', message = ? WHERE id = ? AND {ACTIVE}"
            database.execute(stop, (STOPPED, run))
            _set(database, "runs", run, "deleted", time.time())
            drop_unused(database)

    def delete_scenario(self, scenario: int) -> None:
        self._change("scenarios", scenario, "deleted = ?", time.time())

    def deleted(self) -> list[Deleted]:
        """One's own bin, with what was deleted last first."""
        return [Deleted(*row) for row in self._read("SELECT * FROM bin ORDER BY deleted DESC")]

    def restore(self, table: Owned, row: int) -> None:
        with self._changing(table, row) as database:
            _set(database, table, row, "deleted", None)

    def delete_for_good(self, table: Owned, row: int) -> None:
        """Only from the bin."""
        with self._changing(table, row) as database:
            database.execute(f"DELETE FROM {table} WHERE id = ? AND deleted IS NOT NULL", (row,))
            drop_unused(database)

    def _copy(self, database: sqlite3.Connection, run: int, parent: int | None) -> int:
        found = row_of(database, "runs", run, COPIED)
        if found["status"] in ("queued", "running"):
            raise InputError(Problem(f"Run {run} is still being solved.", "Copy it when it has ended."))
        new = insert(database, "main.runs", **found, created=time.time(), parent=parent, author=self._author)
        for table, columns in (("plans", "position, measures, gap"), ("edits", "made_at, basis, details")):
            rows = f"SELECT ?, {columns}, decisions FROM {table} WHERE run = ? ORDER BY id"
            database.execute(f"INSERT INTO main.{table} (run, {columns}, decisions) {rows}", (new, run))
        for (step,) in database.execute("SELECT id FROM runs WHERE parent = ?", (run,)).fetchall():
            self._copy(database, step, new)
        return new


def _set(database: sqlite3.Connection, table: Owned, row: int, column: str, value: Any) -> None:
    rows = "? IN (id, parent)" if table == "runs" else "id = ?"
    database.execute(f"UPDATE {table} SET {column} = ? WHERE {rows}", (value, row))
