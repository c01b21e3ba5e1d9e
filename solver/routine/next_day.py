"""Today's scenario, from yesterday's, the plan that was carried out, the new sales and any stock count."""

import os
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from solver.inputs.schema import limits
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import Cells
from solver.plans.front.front import Solution
from solver.plans.plan import Plan
from solver.routine.arrivals.review import review_morning
from solver.routine.journal.entries import MemoryStore
from solver.routine.journal.journal import Journal
from solver.scenario.scenario import Scenario

_WARNED_OF = dict.fromkeys(("no_sales", "missing_days", "kind", "count_date"), "accept")


def next_day(
    scenario: Scenario,
    plan: Plan,
    sales: Any = None,
    stock: Any = None,
    *,
    orders: Any = None,
    delivered: Any = None,
    crates: Any = None,
    day: date | None = None,
    answers: Mapping[str, str] | None = None,
) -> Scenario:
    """It starts after the last whole day of the new `sales`, or with none on the day after the scenario's
    first.

    Each report is a table, a file's path or a list of paths. The stock is what the plan's deliveries and the
    sales leave, except where `stock` gives a count. What is missing or odd is among the result's `remarks`.
    """
    journal = Journal(MemoryStore())
    journal.begin(scenario, Solution(plan, {}))
    files, kinds = given_files(sales=sales, stock=stock, orders=orders, delivered=delivered, crates=crates)
    review = review_morning(journal, files, kinds, _WARNED_OF | dict(answers or {}), day)
    review.record()
    found = journal.scenario()
    return replace(found, remarks=tuple(dict.fromkeys([*review.problems, *found.remarks])))


def given_files(**reports: Any) -> tuple[dict[str, bytes | pd.DataFrame], dict[str, str]]:
    """The contents by name, and the kind of each."""
    files, kinds = dict[str, bytes | pd.DataFrame](), dict[str, str]()
    for kind, given in reports.items():
        if given is None:
            continue
        paths = given if isinstance(given, list | tuple) else [given]
        if paths and all(isinstance(one, str | os.PathLike) for one in paths):
            found: dict[str, bytes | pd.DataFrame] = {str(path): _read(Path(path)) for path in paths}
        else:
            found = {kind: given if isinstance(given, pd.DataFrame) else Cells.of("history", given).frame()}
        if twice := found.keys() & files.keys():
            name = min(twice)
            message = f"It is given both as {kinds[name]} and as {kind}."
            raise InputError(Problem(message, "Give it once.", name))
        files, kinds = files | found, kinds | dict.fromkeys(found, kind)
    return files, kinds


def _read(path: Path) -> bytes:
    try:
        limits.refuse_files([path.stat().st_size], limits.HISTORY_MB)
        return path.read_bytes()
    except OSError as error:
        message = f"It cannot be read: {error.strerror}."
        raise InputError(Problem(message, "Check the path.", str(path))) from None
