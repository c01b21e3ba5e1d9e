"""Starting values for a planner who has given little more than retailers and demand."""

import math
import re
from collections.abc import Collection
from urllib.parse import quote, unquote

import numpy as np
import pandas as pd

from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import Cells, as_text
from solver.inputs.tables.edit import Change, apply_changes, column_texts, set_column, setting_text
from solver.scenario.review import review_tables
from solver.scenario.scenario import PLANT, Scenario

_SHELF_LIFE = 4
_STOPS_PER_VEHICLE = 12


Guesses = dict[tuple[str, str], str]  # by table and column


def is_bare(tables: Tables) -> bool:
    """Whether the tables say nothing of production or vehicles."""
    return can_be_guessed(tables) and not {"production", "vehicles"} & tables.keys()


def can_be_guessed(tables: Tables) -> bool:
    return "retailers" in tables and bool({"demand", "history"} & tables.keys())


def with_guesses(tables: Tables, again: Collection[tuple[str, str]] = ()) -> tuple[Tables, list[Change]]:
    """The tables with a plant and starting values added, and those additions, which a setting marks.

    A table that the planner gave gets none, but for its blank columns among `again`.
    """
    plant = [] if "plant" in tables else _guess_plant(tables)
    given = {"production", "vehicles"} & tables.keys()
    tables = apply_changes(tables, plant)
    scenario = review_tables(tables).scenario
    values = [
        change
        for change in (_guess_values(scenario) if scenario else [])
        if (change.table not in tables or column_texts(tables, change.table, change.column) == [""])
        and (change.table not in given or (change.table, change.column) in again)
    ]
    for change in values:
        tables = set_column(tables, change.table, change.column, change.value)
    marks = {(change.table, change.column): as_text(change.value) for change in plant + values}
    return with_marks(tables, guesses_in(tables) | marks), plant + values


def with_marks(tables: Tables, guesses: Guesses) -> Tables:
    text = " ".join(f"{table}.{column}={quote(value)}" for (table, column), value in guesses.items())
    return apply_changes(tables, [Change.of_setting("guesses", text)]) if text else tables


def guesses_in(tables: Tables) -> Guesses:
    """As they were filled in. The planner may have changed some since."""
    found = re.findall(r"(\w+)\.(\w+)=(\S+)", setting_text(tables, "guesses"))
    return {(table, column): unquote(value) for table, column, value in found if table in TABLES}


def is_guess(tables: Tables, table: str, column: str) -> bool:
    """A guess stays one until the planner changes it."""
    value = guesses_in(tables).get((table, column))
    return value is not None and column_texts(tables, table, column) == [value]


def with_listed(tables: Tables, table: str, name: str) -> Tables:
    """With one more retailer or product, which shares the guesses that the others have."""
    row = {
        column: value
        for (home, column), value in guesses_in(tables).items()
        if home == table and is_guess(tables, home, column)
    }
    added = pd.DataFrame([{TABLES[table].keys[0]: name} | row], dtype=str)
    return {**tables, table: pd.concat([tables[table], added], ignore_index=True).fillna("")}


def without_guesses(tables: Tables) -> Tables:
    """What the planner gave. A table that only held guesses goes with them."""
    guessed = [
        key for key in guesses_in(tables) if is_guess(tables, *key) and key[1] in tables.get(key[0], ())
    ]
    kept = dict(tables)
    for table in {table for table, _ in guessed}:
        columns = {column for name, column in guessed if name == table}
        rest = tables[table].drop(columns=list(columns))
        if table == "retailers" or not set(rest.columns) <= set(TABLES[table].keys):
            kept[table] = tables[table].drop(columns=list(columns - set(TABLES[table].keys)))
        else:
            del kept[table]
    if guesses_in(tables):
        kept["settings"] = tables["settings"][tables["settings"]["setting"] != "guesses"]
    return kept


def _guess_plant(tables: Tables) -> list[Change]:
    """The one other site in the distances table, or else a plant in the middle of the retailers."""
    retailers = Cells.of("retailers", tables["retailers"])
    known = set(retailers["id"])
    if "distances" in tables:
        legs = tables["distances"]
        sites = {*legs.get("from", ()), *legs.get("to", legs.columns[1:])} - known
        if len(sites) == 1:
            return [Change("plant", {}, "id", sites.pop())]
    for pair in (("lat", "lon"), ("x", "y")):
        points = np.stack([retailers.given(column) for column in pair], axis=1)
        points = points[np.isfinite(points).all(axis=1)]
        if len(points) and "Plant" not in known:
            middle = zip(pair, np.median(points, axis=0).round(3), strict=True)
            return [Change("plant", {}, column, value) for column, value in (("id", "Plant"), *middle)]
    return []


def _guess_values(scenario: Scenario) -> list[Change]:
    """Costs and a fleet, each for a whole column, under which cost and freshness pull against each other.

    Setups cost about as much as a period's driving. Holding is priced so that the cheapest plan makes and
    delivers for three or four periods at a time, whereas the freshest does so in every period.
    """
    demand = scenario.demand.sum(axis=1)
    per_period = demand.sum() / scenario.n_periods or 1.0
    count = math.ceil(scenario.n_retailers / _STOPS_PER_VEHICLE) + 1
    capacity = max(2 * demand.max(), 3 * demand.sum(axis=0).max() / count, 1)
    km = np.nan_to_num(scenario.km)
    nearest = np.partition(km[1:], 1, axis=1)[:, 1]
    driving = 1.3 * nearest.sum() + 2 * (count - 1) * km[PLANT, 1:].mean() or 100.0
    values = {
        ("products", "shelf_life"): _SHELF_LIFE,
        ("production", "setup_cost"): _round_up(driving / scenario.n_products),
        ("production", "unit_cost"): _round_up(4 * driving / per_period),
        ("vehicles", "count"): count,
        ("vehicles", "capacity"): math.ceil(_round_up(capacity)),
        ("vehicles", "cost_per_km"): 1,
    }
    for table, share in (("plant", 0.1), ("retailers", 0.15)):
        values[table, "holding_cost"] = _round_up(share * driving / per_period)
    return [Change(table, {}, column, value) for (table, column), value in values.items()]


def _round_up(value: float) -> float:
    """To two significant digits."""
    digits = 1 - math.floor(math.log10(value))
    return round(math.ceil(value * 10**digits - 1e-9) / 10**digits, digits)
