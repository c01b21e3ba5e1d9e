"""Check tables that are being worked on, and keep them whatever is wrong with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from solver.inputs.reading.tidy import keep_first_weekday, tidy_tables
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import ROW, Mending
from solver.scenario.build import build_from_tidy
from solver.scenario.scenario import Scenario


@dataclass(frozen=True)
class Review:
    tables: Tables  # tidy as far as they can be; see `row_numbers`
    problems: tuple[Problem, ...]
    scenario: Scenario | None
    uses: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by table, as `Cells.uses`
    mending: Mapping[str, Mending] = field(default_factory=dict)  # by table
    measures: Mapping[str, str] = field(default_factory=dict)  # as `Tidy.measures`


def review_tables(tables: Mapping[str, Any], settings: Mapping[str, Any] | None = None) -> Review:
    """Raises InputError only for tables too large to keep."""
    tidy = tidy_tables(tables, settings)
    keep_first_weekday(tidy)  # the planner may yet add delivery days
    try:
        scenario = build_from_tidy(tidy)
        frames, problems = dict(scenario.tables), scenario.remarks
    except InputError as error:
        scenario, frames, problems = None, tidy.frames(), error.problems
    packed = {name for name in ("history", "factors") if getattr(tidy, name) is not None}
    for name in {str(problem.table) for problem in problems if problem.row} & frames.keys() - packed:
        rows = pd.Index(tidy[name].rows.tolist(), name=ROW)
        if rows.is_unique or name == "settings":  # one row of a file may have become several
            frames[name] = tidy[name].frame().set_axis(rows)
    uses = {name: cells.uses for name, cells in tidy.tables.items()}
    mending = {name: cells.mending for name, cells in tidy.tables.items()}
    return Review(frames, problems, scenario, uses, mending, tidy.measures)


def row_numbers(frame: pd.DataFrame) -> pd.Index:
    """The numbers by which problems refer to the rows: those of the user's file, while any row has one."""
    return frame.index if frame.index.name == ROW else pd.RangeIndex(2, len(frame) + 2, name=ROW)
