"""Saved scenarios, drafts and runs, in one SQLite file."""

import hashlib
import json
import sqlite3
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from solver.front.front import Front, Solution
from solver.job.options import Options
from solver.no_plan.quick_checks import Obstacle
from solver.plan.plan import Plan
from solver.runs.histories import drop_unused_parts, keep_parts, parts_of, read_history
from solver.runs.records import (
    Kind,
    Outcome,
    Run,
    SavedScenario,
    Status,
    StoredSolution,
    plan_from_json,
    plan_to_json,
    tables_from_json,
    tables_to_json,
    to_json,
)
from solver.runs.store import prepare, transaction
from solver.schema.problems import InputError, Problem
from solver.schema.types import Tables
from solver.system.home import home_folder
from solver.tables.edit import Change
from solver.tables.history import is_packed

DRAFTS_KEPT = 50
HABITS = "reading habits"  # the draft that belongs to no tab, and is never dropped
ACTIVE = "status IN ('queued', 'running')"
BESIDE_A_FRONT = "kind IN ('practice', 'own')"
SELECT_RUNS = """
    SELECT id, name, kind, created, inputs, options, request, parent, owner, status, outcome, message,
        fraction, seconds, (SELECT count(position) FROM plans WHERE run = runs.id) AS n_plans
    FROM runs"""


class Workspace:
    """Safe to share between threads and processes. Raises InputError when its file cannot be used."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or home_folder()
        self.path = self.folder / "workspace.sqlite"
        prepare(self.path)

    # Scenarios and drafts

    def save_scenario(self, name: str, tables: Tables) -> int:
        with transaction(self.path, write=True) as database:
            values = (_named(name), time.time(), _keep_inputs(database, tables))
            return _insert(database, "scenarios (name, saved, inputs)", values)

    def scenarios(self) -> list[SavedScenario]:
        return [
            SavedScenario(*row)
            for row in self._read("SELECT id, name, saved FROM scenarios ORDER BY id DESC")
        ]

    def scenario_tables(self, scenario: int) -> Tables | None:
        return self._tables("scenarios", "id", scenario)

    def rename_scenario(self, scenario: int, name: str) -> None:
        self._write("UPDATE scenarios SET name = ? WHERE id = ?", _named(name), scenario)

    def delete_scenario(self, scenario: int) -> None:
        self._delete("scenarios", scenario)

    def save_draft(self, tab: str, tables: Tables) -> None:
        """Keep one browser tab's working tables, which need not be a valid scenario."""
        with transaction(self.path, write=True) as database:
            database.execute(
                "REPLACE INTO drafts VALUES (?, ?, ?)", (tab, time.time(), _keep_inputs(database, tables))
            )
            newest = "SELECT tab FROM drafts ORDER BY saved DESC LIMIT ?"
            database.execute(
                f"DELETE FROM drafts WHERE tab != ? AND tab NOT IN ({newest})", (HABITS, DRAFTS_KEPT)
            )
            _drop_unused(database)

    def draft(self, tab: str) -> Tables | None:
        return self._tables("drafts", "tab", tab)

    # Reading runs

    def run(self, run: int) -> Run | None:
        return next(iter(self._runs("id = ?", run)), None)

    def runs(self) -> list[Run]:
        """The runs that a planner started, newest first."""
        return self._runs(f"parent IS NULL AND NOT {BESIDE_A_FRONT}")[::-1]

    def newest_forecast(self) -> Run | None:
        """The last run with plans that the daily routine can carry on from."""
        with_history = "inputs IN (SELECT inputs FROM histories)"
        runs = self._runs(
            f"parent IS NULL AND kind IN ('solve', 'improve', 'between') AND NOT {ACTIVE} AND {with_history}"
        )
        return next((run for run in reversed(runs) if run.n_plans), None)

    def active_runs(self) -> list[Run]:
        return self._runs(ACTIVE)

    def children(self, run: int) -> list[Run]:
        return self._runs("parent = ?", run)

    def references(self, run: Run) -> list[Run]:
        """Today's practices and uploaded plans for the same tables as this run."""
        return self._runs(f"{BESIDE_A_FRONT} AND inputs = ?", run.inputs)

    def tables(self, run: int) -> Tables:
        tables = self._tables("runs", "id", run)
        if tables is None:
            raise _gone(run)
        return tables

    def front(self, run: int) -> Front:
        found = self.run(run)
        if found is None:
            raise _gone(run)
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

    # Writing runs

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
        with transaction(self.path, write=True) as database:
            what = (_keep_inputs(database, tables), to_json(asdict(options)), to_json(dict(request or {})))
            run = _insert(
                database,
                "runs (name, kind, created, inputs, options, request, parent, owner,"
                " status, outcome, message)",
                (
                    _named(name),
                    kind,
                    time.time(),
                    *what,
                    parent,
                    owner,
                    "queued" if owner else "done",
                    *ending,
                ),
            )
            for plan in start:
                _insert_plan(database, run, None, Solution(plan, {}))
            for position, solution in enumerate(front):
                _insert_plan(database, run, position, solution)
            return run

    def claim(self, run: int) -> bool:
        """Mark a queued run as running. False if it was stopped or deleted first."""
        return self._write("UPDATE runs SET status = 'running' WHERE id = ? AND status = 'queued'", run)

    def report(self, run: int, message: str, fraction: float = 0.0, seconds: float = 0.0) -> None:
        query = f"UPDATE runs SET message = ?, fraction = ?, seconds = ? WHERE id = ? AND {ACTIVE}"
        self._write(query, message, fraction, seconds, run)

    def save_front(self, run: int, front: Front, stored: Mapping[Solution, int]) -> dict[Solution, int]:
        """Replace a running run's front. Pass the last answer as `stored`, to write each plan once."""
        with transaction(self.path, write=True) as database:
            if not database.execute(f"SELECT 1 FROM runs WHERE id = ? AND {ACTIVE}", (run,)).fetchone():
                return {}
            ids = {}
            for position, solution in enumerate(front):
                ids[solution] = stored.get(solution) or _insert_plan(database, run, position, solution)
                # An update goes through the whole row, which is megabytes for a large business.
                moved = "UPDATE plans SET position = :position WHERE id = :id AND position != :position"
                database.execute(moved, {"position": position, "id": ids[solution]})
            database.execute(
                "DELETE FROM plans WHERE run = ? AND position IS NOT NULL"
                " AND id NOT IN (SELECT value FROM json_each(?))",
                (run, to_json(list(ids.values()))),
            )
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
        query = (
            f"UPDATE runs SET status = ?, message = ?, outcome = ?, obstacles = ? WHERE id = ? AND {ACTIVE}"
        )
        self._write(query, status, message, outcome, to_json(found), run)

    def note(self, run: int, **entries: Any) -> None:
        """Add to a run's request."""
        with transaction(self.path, write=True) as database:
            for row in database.execute("SELECT request FROM runs WHERE id = ?", (run,)).fetchall():
                database.execute(
                    "UPDATE runs SET request = ? WHERE id = ?",
                    (to_json(json.loads(row["request"]) | entries), run),
                )

    def rename_run(self, run: int, name: str) -> None:
        self._write("UPDATE runs SET name = ? WHERE id = ?", _named(name), run)

    def delete_run(self, run: int) -> None:
        self._delete("runs", run)

    def _read(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with transaction(self.path) as database:
            return database.execute(query, values).fetchall()

    def _write(self, query: str, *values: Any) -> bool:
        with transaction(self.path, write=True) as database:
            return database.execute(query, values).rowcount > 0

    def _delete(self, table: str, row: int) -> None:
        with transaction(self.path, write=True) as database:
            database.execute(f"DELETE FROM {table} WHERE id = ?", (row,))
            _drop_unused(database)

    def _tables(self, table: str, key: str, value: int | str) -> Tables | None:
        query = f"SELECT id, content FROM inputs WHERE id = (SELECT inputs FROM {table} WHERE {key} = ?)"
        with transaction(self.path) as database:
            if (row := database.execute(query, (value,)).fetchone()) is None:
                return None
            tables, history = tables_from_json(row["content"]), read_history(database, row["id"])
        return tables if history is None else {**tables, "history": history}

    def _plans(self, run: int, columns: str) -> list[sqlite3.Row]:
        return self._read(
            f"SELECT {columns} FROM plans WHERE run = ? AND position >= 0 ORDER BY position", run
        )

    def _runs(self, condition: str, *values: Any) -> list[Run]:
        found = []
        for row in map(dict, self._read(f"{SELECT_RUNS} WHERE {condition} ORDER BY id", *values)):
            row.update(options=Options(**json.loads(row["options"])), request=json.loads(row["request"]))
            found.append(Run(**row))
        return found


def _named(name: str) -> str:
    if not name.strip():
        raise InputError(Problem("The name is empty.", "Type a name."))
    return name.strip()


def _gone(run: int) -> InputError:
    return InputError(Problem(f"Run {run} is not in the workspace.", "It may have been deleted."))


def _insert(database: sqlite3.Connection, target: str, values: Sequence[Any]) -> int:
    places = ", ".join("?" * len(values))
    return database.execute(f"INSERT INTO {target} VALUES ({places})", values).lastrowid or 0


def _insert_plan(database: sqlite3.Connection, run: int, position: int | None, solution: Solution) -> int:
    measures = to_json({name: float(value) for name, value in solution.measures.items()})
    values = (run, position, measures, solution.gap, plan_to_json(solution.plan))
    return _insert(database, "plans (run, position, measures, gap, decisions)", values)


def _keep_inputs(database: sqlite3.Connection, tables: Tables) -> str:
    """Tables are stored once, under a digest of their content, however many runs use them."""
    parts = parts_of(tables["history"]) if is_packed(tables.get("history")) else {}
    content = tables_to_json(
        {name: table for name, table in tables.items() if name != "history" or not parts}
    )
    digest = hashlib.sha256("".join([content, *parts]).encode()).hexdigest()
    database.execute("INSERT OR IGNORE INTO inputs VALUES (?, ?)", (digest, content))
    keep_parts(database, digest, parts)
    return digest


def _drop_unused(database: sqlite3.Connection) -> None:
    fronts = f"SELECT inputs FROM runs WHERE NOT {BESIDE_A_FRONT}"
    database.execute(f"DELETE FROM runs WHERE {BESIDE_A_FRONT} AND inputs NOT IN ({fronts})")
    used = " UNION ".join(f"SELECT inputs FROM {table}" for table in ("scenarios", "drafts", "runs"))
    database.execute(f"DELETE FROM inputs WHERE id NOT IN ({used})")
    drop_unused_parts(database)
