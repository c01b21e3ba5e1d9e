"""Recording a run, from its request to its ending."""

import json
import sqlite3
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from solver.inputs.schema.types import Tables
from solver.methods.job.options import Options
from solver.methods.no_plan.obstacles import Obstacle
from solver.plans.front.front import Front, Solution
from solver.plans.plan import Plan
from solver.workspace.contents.access import Access
from solver.workspace.contents.rows import ACTIVE, insert, keep_inputs, named
from solver.workspace.records import Kind, Outcome, Status, plan_to_json, to_json


class Recording(Access):
    def add_run(
        self,
        name: str,
        tables: Tables,
        options: Options,
        *,
        kind: Kind = "solve",
        request: Mapping[str, Any] | None = None,
        start: Sequence[Plan] = (),
        front: Sequence[Solution] = (),
        parent: int | None = None,
        owner: str = "",
        ending: tuple[Outcome, str] = ("", ""),
    ) -> int:
        """Record a run, with the `front` that it holds so far.

        With an owner it is queued. Without, it is done, and `ending` is its outcome and message.
        """
        with self._changing("runs", parent) as database:
            above = database.execute("SELECT author, shared, deleted FROM runs WHERE id = ?", (parent,))
            run = insert(
                database,
                "runs",
                name=named(name),
                kind=kind,
                created=time.time(),
                inputs=keep_inputs(database, tables),
                options=to_json(asdict(options)),
                request=to_json(dict(request or {})),
                parent=parent,
                owner=owner,
                status="queued" if owner else "done",
                outcome=ending[0],
                message=ending[1],
                **dict(above.fetchone() or {"author": self._author}),
            )
            for plan in start:
                _insert_plan(database, run, None, Solution(plan, {}))
            for position, solution in enumerate(front):
                _insert_plan(database, run, position, solution)
            return run

    def claim(self, run: int) -> bool:
        """Mark a queued run as running. False if it was stopped or deleted first."""
        return self._change("runs", run, "status = 'running'", where="status = 'queued'")

    def put_back(self, run: int, message: str) -> None:
        """Queue a running run again, with what it has found."""
        self._change("runs", run, "status = 'queued', message = ?", message, where="status = 'running'")

    def report(
        self, run: int, message: str, fraction: float | None = None, seconds: float | None = None
    ) -> None:
        settings = "message = ?, fraction = coalesce(?, fraction), seconds = coalesce(?, seconds)"
        self._change("runs", run, settings, message, fraction, seconds, where=ACTIVE)

    def save_front(self, run: int, front: Front, stored: Mapping[Solution, int]) -> dict[Solution, int]:
        """Replace a running run's front. Pass the last answer as `stored`, to write each plan once."""
        with self._changing("runs", run) as database:
            if not database.execute(f"SELECT 1 FROM runs WHERE id = ? AND {ACTIVE}", (run,)).fetchone():
                return {}
            ids = {}
            for position, solution in enumerate(front):
                ids[solution] = stored.get(solution) or _insert_plan(database, run, position, solution)
                # An update goes through the whole row, which is megabytes for a large business.
                database.execute(
                    "UPDATE plans SET position = :place WHERE id = :id AND run = :run AND position != :place",
                    {"place": position, "id": ids[solution], "run": run},
                )
            listed = database.execute("SELECT id FROM plans WHERE run = ? AND position IS NOT NULL", (run,))
            dropped = {plan for (plan,) in listed} - set(ids.values())
            database.executemany("DELETE FROM plans WHERE id = ?", [(plan,) for plan in dropped])
            return ids

    def finish(
        self,
        run: int,
        status: Status,
        message: str,
        outcome: Outcome = "",
        obstacles: Sequence[Obstacle] = (),
    ) -> None:
        """End a run. The first ending counts, so a worker that dies of a Stop does not undo the Stop."""
        found = [
            {
                "message": obstacle.message,
                "changes": [vars(c) | {"keys": dict(c.keys)} for c in obstacle.changes],
            }
            for obstacle in obstacles
        ]
        settings = "status = ?, message = ?, outcome = ?, obstacles = ?"
        self._change("runs", run, settings, status, message, outcome, to_json(found), where=ACTIVE)

    def note(self, run: int, **entries: Any) -> None:
        """Add to a run's request."""
        with self._changing("runs", run) as database:
            for row in database.execute("SELECT request FROM runs WHERE id = ?", (run,)).fetchall():
                request = to_json(json.loads(row["request"]) | entries)
                database.execute("UPDATE runs SET request = ? WHERE id = ?", (request, run))


def _insert_plan(database: sqlite3.Connection, run: int, position: int | None, solution: Solution) -> int:
    measures = to_json({name: float(value) for name, value in solution.measures.items()})
    details = {"measures": measures, "gap": solution.gap, "decisions": plan_to_json(solution.plan)}
    return insert(database, "plans", run=run, position=position, **details)
