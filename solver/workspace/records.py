"""What the workspace keeps, and its form as JSON text."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any, Literal

import numpy as np
import pandas as pd

from solver.inputs.files.joining import end_to_end, worded
from solver.inputs.schema.types import Tables
from solver.methods.job.options import Options
from solver.plans.front.front import Solution
from solver.plans.plan import LAYOUTS, Plan, Route, Rows, rows
from solver.plans.week import Week
from solver.scenario.scenario import Round
from solver.scenario.sourcing.standing import StandingSupply

_WEEK_ARRAYS = ("runs", "buffers", "planned_for")
LONG_COLUMN = 2_000
STOPPED = "Stopped before its time was up."
APP_ENDED = "The app was closed before this run ended."

Kind = Literal["solve", "improve", "between", "replan", "sweep", "backtest", "morning", "practice", "own"]
"""`practice` is one of today's practices and `own` an uploaded plan: both are shown beside a front."""

Outcome = Literal["", "optimal", "feasible", "infeasible", "no_plan"]
Status = Literal["queued", "running", "done", "stopped", "interrupted", "failed"]


@dataclass(frozen=True)
class SavedScenario:
    id: int
    name: str
    saved: float  # seconds since 1970
    author: str = ""  # empty without sign-in
    shared: bool = False
    is_mine: bool = True  # for the person who read it


@dataclass(frozen=True)
class Business:
    id: int
    name: str
    created: float  # seconds since 1970
    planning: int | None = None  # the run whose plan it is waiting for
    author: str = ""  # empty without sign-in
    shared: bool = False
    is_mine: bool = True  # for the person who read it


@dataclass(frozen=True)
class Deleted:
    table: Literal["runs", "scenarios", "businesses"]
    id: int
    name: str
    deleted: float  # seconds since 1970


@dataclass(frozen=True)
class Decision:
    """The plan of a run that was marked as the chosen one."""

    index: int
    note: str
    by: str  # empty without sign-in
    at: float  # seconds since 1970


@dataclass(frozen=True)
class EditStep:
    """One change by hand. A run's edited plan is numbered after those of its front."""

    id: int
    at: float  # seconds since 1970
    basis: int  # the plan that the edits began with: its index on the front, or its journal entry's number
    details: Mapping[str, Any]  # plain enough for JSON


@dataclass(frozen=True)
class Run:
    """One solve, with its state at the moment it was read."""

    id: int
    name: str
    kind: Kind
    created: float  # seconds since 1970
    inputs: str  # the same for runs of the same tables
    options: Options
    request: Mapping[str, Any]  # what its kind needs besides the options
    parent: int | None  # the sweep that it is a step of
    owner: str  # the process whose queue it is in
    status: Status
    outcome: Outcome  # the result's status, once there is a result
    message: str  # what it is doing, or how it ended
    fraction: float
    seconds: float
    n_plans: int
    author: str = ""  # empty without sign-in
    shared: bool = False
    is_mine: bool = True  # for the person who read it
    decision: Decision | None = None

    @property
    def active(self) -> bool:
        return self.status in ("queued", "running")

    @property
    def is_solved(self) -> bool:
        """Whether it has ended with plans, even if early."""
        return bool(self.n_plans) and not self.active


def to_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def tables_to_json(tables: Tables) -> str:
    """Cells are listed by column, and beside the headers, which in a draft may still be repeated."""
    return to_json(
        {
            name: {
                "columns": list(map(str, table.columns)),
                "cells": table.to_numpy(object, na_value="").T.tolist(),
            }
            for name, table in tables.items()
        }
    )


def tables_from_json(text: str) -> Tables:
    return {
        name: pd.DataFrame(dict(enumerate(table["cells"])), dtype=str).set_axis(table["columns"], axis=1)
        for name, table in json.loads(text).items()
    }


def plan_to_json(plan: Plan) -> str:
    tables = _object(
        {name: _columns_to_json(getattr(plan, name)) for name in LAYOUTS if len(getattr(plan, name))}
    )
    routes = [[int(period), int(vehicle), list(map(int, stops))] for period, vehicle, stops in plan.routes]
    shifts = [[_given(int, route.number), _given(float, route.departure)] for route in plan.routes]
    equipment = {use: int(choice) for use, choice in plan.equipment.items()}
    members = {"routes": to_json(routes), "equipment": to_json(equipment), "tables": tables}
    members |= {"week": _week_to_json(plan.week)} if plan.week else {}
    return _object(members | {"shifts": to_json(shifts)} if plan.has_shifts else members)


def _week_to_json(week: Week) -> str:
    """Of each array, its shape and the cells that hold a number."""
    rounds = [
        [one.weekday, one.name, int(one.vehicle), list(map(int, one.stops)), _given(int, one.number)]
        for one in week.rounds
    ]
    members = {
        "rounds": to_json(rounds),
        "crate": to_json(int(week.crate)),
        "prices": to_json(dict(week.prices)),
    }
    if week.supply:
        members["supply"] = to_json(week.supply.plain())
    for name in _WEEK_ARRAYS:
        values = getattr(week, name)
        cells = np.flatnonzero(~np.isnan(values))
        members[name] = to_json(
            [values.shape, np.diff(cells, prepend=0).tolist(), values.ravel()[cells].tolist()]
        )
    return _object(members)


def _week_from_json(stored: Mapping[str, Any]) -> Week:
    arrays = {}
    for name in _WEEK_ARRAYS:
        shape, steps, values = stored[name]
        arrays[name] = np.full(shape, np.nan)
        arrays[name].ravel()[np.cumsum(steps, dtype=int)] = values
    rounds = tuple(
        Round(day, name, kind, tuple(stops), number) for day, name, kind, stops, number in stored["rounds"]
    )
    return Week(
        rounds,
        crate=stored["crate"],
        prices=stored["prices"],
        supply=StandingSupply.of(stored.get("supply")),
        **arrays,
    )


def _given(kind: type, value: float | None) -> Any:
    return None if value is None else kind(value)


def _object(members: Mapping[str, str]) -> str:
    return "{" + ",".join(f"{to_json(name)}:{text}" for name, text in members.items()) + "}"


def _columns_to_json(table: Rows) -> str:
    """Long columns go through compiled code, which unlike `json` lets the search's threads run meanwhile."""

    def text(column: Rows) -> str:
        if len(column) < LONG_COLUMN:
            return to_json(column.tolist())
        cells = worded(pd.Series(column), repr if np.isfinite(column).all() else to_json)
        return f"[{end_to_end(cells, b',').decode()}]"

    return _object({name: text(table[name]) for name in table.dtype.names or ()})


def plan_from_json(text: str) -> Plan:
    stored = json.loads(text)
    paths = zip(stored["routes"], stored.get("shifts") or repeat(()), strict=False)
    routes = tuple(Route(period, vehicle, tuple(stops), *shift) for (period, vehicle, stops), shift in paths)
    tables = {name: rows(name, **columns) for name, columns in stored["tables"].items()}
    week = _week_from_json(stored["week"]) if "week" in stored else None
    return Plan(routes=routes, equipment=stored["equipment"], week=week, **tables)


class StoredSolution(Solution):
    """Its plan is parsed when first used. Most readers of a front need all its measures and one plan."""

    _decisions: str

    @classmethod
    def of(cls, decisions: str, measures: str, gap: float | None) -> "StoredSolution":
        solution = cls.__new__(cls)
        vars(solution).update(_decisions=decisions, measures=json.loads(measures), gap=gap)
        return solution

    @cached_property
    def plan(self) -> Plan:  # type: ignore[override]
        return plan_from_json(self._decisions)
