"""Today's scenario, from yesterday's, the plan that was carried out, the new sales and any stock count."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from solver.inputs.files.sources import Sheet, read_sheets
from solver.inputs.reading.tidy import tidy_tables
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.inputs.tables import history as packed
from solver.inputs.tables.cells import Cells, number_text, to_number
from solver.inputs.tables.edit import Change, apply_changes
from solver.inputs.tables.names import match_columns, match_table
from solver.plans.plan import Plan
from solver.routine.actual import actual_sales, carry_out, moved_on
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario


def next_day(scenario: Scenario, plan: Plan, sales: Any = None, stock: Any = None) -> Scenario:
    """It starts after the last of the new `sales`, or with none on the day after the scenario's first.

    The stock is what the plan's deliveries and the sales leave, except where `stock` gives a count.
    """
    if not scenario.is_forecast or not scenario.dates:
        remedy = "Give it a history in place of its demand, or use next-horizon."
        raise InputError(Problem("This scenario is not planned from past sales.", remedy))
    first, history, remarks = scenario.dates[0], scenario.tables["history"], list[Problem]()
    today = first + timedelta(1)
    if sales is not None:
        newer, remarks = _read_sales(scenario, sales)
        history, today = packed.with_newer(history, newer), packed.first_day_to_plan(newer, "")
    if today <= first:
        message = f"The last of these sales are of {today - timedelta(1)}, and the plan starts on {first}."
        raise InputError(Problem(message, f"Give the sales of {first} or later.", "history"))
    if (today - first).days > scenario.n_periods and stock is None:
        message = f"The plan ends on {scenario.dates[-1]}, so the stock on {today} cannot be estimated."
        raise InputError(Problem(message, "Add a stock count."))
    scenario = replace(scenario, tables={**scenario.tables, "history": history})
    actual = actual_sales(scenario, first, min((today - first).days, scenario.n_periods))
    demand = np.where(actual.silent, scenario.demand[..., : actual.sold.shape[2]], actual.sold)
    start = "" if today == packed.first_day_to_plan(history, "") else str(today)
    tables = apply_changes(
        moved_on(scenario, carry_out(scenario, plan, demand)), [Change.of_setting("start", start)]
    )
    found = build_scenario(tables if stock is None else _counted(tables, stock))
    return replace(found, remarks=tuple(dict.fromkeys([*remarks, *found.remarks])))


def read_table(files: Mapping[str, bytes]) -> pd.DataFrame | None:
    """One table, which may be spread over several files or sheets."""
    return _stacked([sheet.frame for sheet in _sheets(files)])


def sales_and_count(files: Mapping[str, bytes]) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The morning's files, told apart by their names and columns."""
    sales, counts = list[pd.DataFrame](), list[pd.DataFrame]()
    for sheet in _sheets(files):
        dated = "date" in match_columns("history", list(sheet.frame.columns)).values()
        counted = "count" in sheet.name.casefold() or match_table(sheet.name) == "stock"
        is_sales = not counted and (dated or match_table(sheet.name) in ("history", "demand"))
        (sales if is_sales else counts).append(sheet.frame)
    return _stacked(sales), _stacked(counts)


def _sheets(files: Mapping[str, bytes]) -> list[Sheet]:
    sheets, problems = read_sheets(files)
    if problems:
        raise InputError(problems)
    return sheets


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame | None:
    if len(frames) < 2:
        return frames[0] if frames else None
    whole = pd.concat([frame.astype(object) for frame in frames], ignore_index=True).fillna("")
    whole.attrs = frames[0].attrs
    return whole


def _read_sales(scenario: Scenario, sales: Any) -> tuple[pd.DataFrame, list[Problem]]:
    """One day's dates seldom show their order, so it is the one that lands nearest after the plan's start."""
    assert scenario.dates
    tables = {
        name: table for name, table in scenario.tables.items() if name not in ("events", "overrides", "stock")
    }
    readings, faults = [], list[Problem]()
    for order in ("", "day_first", "month_first"):
        tidy = tidy_tables(
            {**tables, "history": sales}, {"start": "", **({"date_order": order} if order else {})}
        )
        said = [problem for problem in tidy.problems if problem.table == "history"]
        if tidy.history is not None and not any(problem.severity == "error" for problem in said):
            readings.append((tidy.history, said))
            if not order:
                break
        faults = faults or said
    if not readings:
        raise InputError(faults or Problem("There are no sales in it.", "Export them again.", "history"))

    def lateness(
        reading: tuple[pd.DataFrame, list[Problem]], first: date = scenario.dates[0]
    ) -> tuple[bool, int]:
        days = (packed.first_day_to_plan(reading[0], "") - first).days
        return days <= 0, abs(days)

    return min(readings, key=lateness)


def _counted(tables: Tables, stock: Any) -> Tables:
    """A count holds for the sites and the products that it names. Without ages, it takes the estimate's."""
    count = build_scenario({**tables, "stock": stock}).tables.get("stock")
    if count is None:
        raise InputError(Problem("The count is empty.", "Leave it out to take the estimate.", "stock"))
    estimate = tables.get("stock", pd.DataFrame(columns=["site", "product", "age", "quantity"], dtype=str))
    recounted = estimate["site"].isin(count["site"])
    if "product" in count and (count["product"] != "").all():
        recounted &= estimate["product"].isin(count["product"])
    else:
        estimate, count = (frame.assign(product="") for frame in (estimate, count))
    if "age" not in count or (count["age"] == "").all():
        count = _with_ages(count, estimate[recounted])
    return {**tables, "stock": pd.concat([estimate[~recounted], count], ignore_index=True).fillna("")}


def _with_ages(count: pd.DataFrame, estimate: pd.DataFrame) -> pd.DataFrame:
    """What is missing was the oldest. What is extra is of the youngest age there, or else from yesterday."""
    lots: dict[tuple[str, str], dict[float, float]] = {}
    for site, product, age, quantity in estimate[["site", "product", "age", "quantity"]].to_numpy().tolist():
        by_age = lots.setdefault((site, product), {})
        by_age[float(age)] = by_age.get(float(age), 0.0) + float(quantity)
    rows = []
    for row in count.to_dict("records"):
        by_age, left = lots.get((row["site"], row["product"]), {1.0: 0.0}), to_number(row["quantity"], 0.0)
        by_age[min(by_age)] += max(left - sum(by_age.values()), 0)
        for age in sorted(by_age):
            if taken := round(min(left, by_age[age]), 9):
                rows.append({**row, "age": number_text(age), "quantity": number_text(taken)})
                left -= taken
    return Cells.of("stock", rows).frame()
