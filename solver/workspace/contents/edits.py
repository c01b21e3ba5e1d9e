"""The changes by hand to a run's plan or to a business's, kept step by step so that each can be undone."""

import json
import sqlite3
import time
import zlib
from collections.abc import Mapping
from typing import Any, Literal

from solver.inputs.schema.problems import InputError, Problem
from solver.plans.plan import Plan
from solver.workspace.contents.access import Access, not_there
from solver.workspace.contents.rows import insert
from solver.workspace.records import EditStep, plan_from_json, plan_to_json, to_json

Editable = Literal["runs", "businesses"]
_COLUMN = {"runs": "run", "businesses": "business"}


class Edits(Access):
    """A change names the step that was last when it was asked for, so that no click counts twice."""

    def last_edit(self, table: Editable, row: int) -> EditStep | None:
        query = f"SELECT id, made_at, basis, details FROM edits WHERE {_COLUMN[table]} = ? ORDER BY id DESC"
        found = self._read(f"{query} LIMIT 1", row)
        return next((EditStep(step, at, basis, json.loads(text)) for step, at, basis, text in found), None)

    def edited_plan(self, table: Editable, row: int, step: int) -> Plan:
        found = self._read(f"SELECT decisions FROM edits WHERE {_COLUMN[table]} = ? AND id = ?", row, step)
        if not found:
            raise not_there(table, row)
        return plan_from_json(zlib.decompress(found[0]["decisions"]).decode())

    def add_edit(
        self, table: Editable, row: int, last: int | None, basis: int, plan: Plan, details: Mapping[str, Any]
    ) -> EditStep:
        decisions, now = zlib.compress(plan_to_json(plan).encode(), 1), time.time()
        with self._changing(table, row) as database:
            if table == "businesses":  # those of an earlier plan have been overtaken
                database.execute("DELETE FROM edits WHERE business = ? AND basis != ?", (row, basis))
            _carry_on_from(database, table, row, last)
            values = {_COLUMN[table]: row, "made_at": now, "basis": basis, "details": to_json(dict(details))}
            return EditStep(insert(database, "edits", **values, decisions=decisions), now, basis, details)

    def undo_edit(self, table: Editable, row: int, last: int, *, every: bool = False) -> None:
        with self._changing(table, row) as database:
            _carry_on_from(database, table, row, last)
            database.execute(
                f"DELETE FROM edits WHERE {_COLUMN[table]} = ? AND (id = ? OR ?)", (row, last, every)
            )


def _carry_on_from(database: sqlite3.Connection, table: Editable, row: int, last: int | None) -> None:
    """The edited plan is about to be another, so it is no longer the one that was marked as chosen."""
    (newest,) = database.execute(f"SELECT max(id) FROM edits WHERE {_COLUMN[table]} = ?", (row,)).fetchone()
    if newest != last:
        remedy = "Nothing was changed. Look at it again, and repeat what is still needed."
        raise InputError(Problem("The plan has been edited since this was shown.", remedy))
    if table == "runs":
        solved = "SELECT count(position) FROM plans WHERE run = runs.id"
        query = f"SELECT decision, ({solved}) FROM runs WHERE id = ?"
        for mark, plans in database.execute(query, (row,)).fetchall():
            if mark and json.loads(mark)["index"] >= plans:
                database.execute("UPDATE runs SET decision = NULL WHERE id = ?", (row,))
