"""What the workspace keeps, and its form as JSON text."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from solver.job.options import Options
from solver.plan.plan import LAYOUTS, Plan, Route, rows
from solver.schema.types import Tables

Kind = Literal["solve", "improve", "between", "replan", "sweep", "practice", "own"]
"""`practice` is one of today's practices and `own` an uploaded plan: both are shown beside a front."""

Outcome = Literal["", "optimal", "feasible", "infeasible", "no_plan"]
Status = Literal["queued", "running", "done", "stopped", "interrupted", "failed"]


@dataclass(frozen=True)
class SavedScenario:
    id: int
    name: str
    saved: float  # seconds since 1970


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

    @property
    def active(self) -> bool:
        return self.status in ("queued", "running")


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
    tables = {
        name: {column: getattr(plan, name)[column].tolist() for column in layout.names or ()}
        for name, layout in LAYOUTS.items()
    }
    routes = [[int(period), int(vehicle), list(map(int, stops))] for period, vehicle, stops in plan.routes]
    equipment = {use: int(choice) for use, choice in plan.equipment.items()}
    return to_json({"routes": routes, "equipment": equipment, "tables": tables})


def plan_from_json(text: str) -> Plan:
    stored = json.loads(text)
    routes = tuple(Route(period, vehicle, tuple(stops)) for period, vehicle, stops in stored["routes"])
    tables = {name: rows(name, **columns) for name, columns in stored["tables"].items()}
    return Plan(routes=routes, equipment=stored["equipment"], **tables)
