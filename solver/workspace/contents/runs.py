"""Reading runs and their plans."""

import json
import sqlite3
from typing import Any

from solver.inputs.schema.types import Tables
from solver.inputs.tables.edit import Change
from solver.methods.job.options import Options
from solver.methods.no_plan.obstacles import Obstacle
from solver.plans.front.front import Front
from solver.plans.plan import Plan
from solver.workspace.contents.access import Access, not_there
from solver.workspace.contents.rows import ACTIVE, BESIDE_A_FRONT, read_inputs
from solver.workspace.records import Decision, Run, StoredSolution, plan_from_json

SELECT_RUNS = """
    SELECT id, name, kind, created, inputs, options, request, parent, owner, status, outcome, message,
        fraction, seconds, (SELECT count(position) FROM main.plans WHERE run = runs.id) AS n_plans,
        author, shared, is_mine, decision
    FROM runs"""


class Runs(Access):
    def run(self, run: int) -> Run | None:
        return next(iter(self._runs("id = ?", run)), None)

    def runs(self) -> list[Run]:
        """The runs that a planner started, newest first."""
        return self._runs(f"parent IS NULL AND NOT {BESIDE_A_FRONT}")[::-1]

    def newest_forecast(self) -> Run | None:
        """One's own run from past sales that a business would most likely start from, and no experiment.

        Those of a chain of next-day runs, and those with a chosen plan, go before any other.
        """
        solved = f"parent IS NULL AND kind IN ('solve', 'improve', 'between') AND NOT {ACTIVE}"
        runs = self._runs(f"is_mine AND {solved} AND inputs IN (SELECT inputs FROM histories)")
        real = [run for run in runs if run.n_plans and "copy_of" not in run.request]
        return max(
            real, key=lambda run: ("follows" in run.request or bool(run.decision), run.id), default=None
        )

    def active_runs(self) -> list[Run]:
        """One's own, oldest first."""
        return self._runs(f"is_mine AND {ACTIVE}")

    def children(self, run: int) -> list[Run]:
        return self._runs("parent = ?", run)

    def references(self, run: Run) -> list[Run]:
        """Today's practices and uploaded plans, of one's own, for the same tables as this run."""
        return self._runs(f"is_mine AND {BESIDE_A_FRONT} AND inputs = ?", run.inputs)

    def tables(self, run: int) -> Tables:
        with self._reading() as database:
            tables = read_inputs(database, "runs WHERE id = ?", run)
        if tables is None:
            raise not_there("runs", run)
        return tables

    def front(self, run: int) -> Front:
        found = self.run(run)
        if found is None:
            raise not_there("runs", run)
        solutions = tuple(StoredSolution.of(*row) for row in self._plans(run, "decisions, measures, gap"))
        return Front(found.options.objectives, solutions)

    def measures(self, run: int) -> list[dict[str, float]]:
        """The measures of each plan on the front, without the time that reading the plans takes."""
        return [json.loads(row["measures"]) for row in self._plans(run, "measures")]

    def starting_plans(self, run: int) -> list[Plan]:
        query = "SELECT decisions FROM plans WHERE run = ? AND position IS NULL ORDER BY id"
        return [plan_from_json(row["decisions"]) for row in self._read(query, run)]

    def obstacles(self, run: int) -> list[Obstacle]:
        """Why a run has no plan, with the changes that would give one."""
        return [
            Obstacle(obstacle["message"], tuple(Change(**change) for change in obstacle["changes"]))
            for row in self._read("SELECT obstacles FROM runs WHERE id = ?", run)
            for obstacle in json.loads(row["obstacles"])
        ]

    def _plans(self, run: int, columns: str) -> list[sqlite3.Row]:
        return self._read(
            f"SELECT {columns} FROM plans WHERE run = ? AND position >= 0 ORDER BY position", run
        )

    def _runs(self, condition: str, *values: Any) -> list[Run]:
        return [_run_of(row) for row in self._read(f"{SELECT_RUNS} WHERE {condition} ORDER BY id", *values)]


def _run_of(row: sqlite3.Row) -> Run:
    fields = dict(row)
    fields.update(
        options=Options(**json.loads(row["options"])),
        request=json.loads(row["request"]),
        shared=bool(row["shared"]),
        is_mine=bool(row["is_mine"]),
        decision=Decision(**json.loads(row["decision"])) if row["decision"] else None,
    )
    return Run(**fields)
