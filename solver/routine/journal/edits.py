"""The entries that take a journal from its own tables to edited ones."""

from datetime import date

import pandas as pd

from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.types import Tables
from solver.inputs.tables import factors as packed_factors
from solver.inputs.tables import history as packed
from solver.inputs.tables.edit import table_or_default
from solver.plans.evaluator.day.state import opening_state
from solver.routine.journal.book import NewEntry
from solver.routine.journal.business import column, lasting_part, same_table, without_forecast
from solver.routine.journal.holdings import Holdings
from solver.routine.journal.sales import changed_days, codes_among, days_of
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario

# The holdings that each table gives.
_FOUND = {"stock": ("stock",), "crate_holding": ("crates", "washing", "part_lost")}


def edit_drafts(now: Tables, given: Tables, day: date, built: Scenario | None = None) -> list[NewEntry]:
    """Raises InputError if the tables could then not be planned. `built` is their scenario, if known."""
    drafts, nothing = list[NewEntry](), pd.DataFrame()

    def add(kind: str, name: str, parts: dict[str, pd.DataFrame], days: tuple[date, ...] = (day,)) -> None:
        words = f"Changed the table {TABLES[name].label}." if now else ""
        drafts.append(NewEntry(kind, days[0], days[-1], words, parts, details={"tables": [name]}))

    for name, table in given.items():
        old = now.get(name, nothing)
        if table is old or name not in TABLES or name == "stock":
            continue
        if name == "history":
            if not len(old) or packed.digest(old) != packed.digest(table):
                days = changed_days(old, table) if len(old) else days_of(table)
                add("history", name, {"rows": table}, days or (day,))
        elif name == "factors":
            rows = packed_factors.with_newer(None, table)
            if not _same_factors(packed_factors.with_newer(None, old), rows):
                add("all_factors", name, {} if rows is None else {"rows": rows})
        elif not same_table(lasting_part(name, old), lasting_part(name, table)):
            add("table", name, {"rows": lasting_part(name, table)})

    edited = [
        name for name in _FOUND if name in given and not same_table(now.get(name, nothing), given[name])
    ]
    if drafts or edited:
        new = _holdings(built or _built({**now, **given}, day))
        before = _holdings(_built(now, day)) if now and edited else Holdings.none()
        for name in edited:
            parts = {part: getattr(new, part) for part in _FOUND[name]}
            if not all(same_table(rows, getattr(before, part)) for part, rows in parts.items()):
                add("opening", name, parts)
    return drafts


def _same_factors(one: pd.DataFrame | None, other: pd.DataFrame | None) -> bool:
    if one is None or other is None:
        return one is other
    return len(one) == len(other) and all(
        (codes_among(other, one, name) == packed.codes(one, name)).all() for name in packed_factors.COLUMNS
    )


def _built(tables: Tables, day: date) -> Scenario:
    tables = {name: table for name, table in tables.items() if len(table)}
    products = tuple(column(table_or_default(tables, "products"), "product"))
    return build_scenario(without_forecast(tables, products, day))


def _holdings(scenario: Scenario) -> Holdings:
    return Holdings.of(scenario, opening_state(scenario))
