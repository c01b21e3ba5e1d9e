"""Starting values for a planner who has given only retailers and demand."""

import math

import numpy as np

from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import Cells
from solver.inputs.tables.edit import Change, apply_changes, column_texts
from solver.scenario.review import review_tables
from solver.scenario.scenario import PLANT, Scenario

_BASIC_TABLES = {
    "plant",
    "retailers",
    "demand",
    "distances",
    "stock",
    "settings",
    "history",
    "events",
    "overrides",
}
_SHELF_LIFE = 4
_STOPS_PER_VEHICLE = 12


def is_bare(tables: Tables) -> bool:
    """Whether the tables say nothing of products, production or vehicles."""
    return (
        "retailers" in tables
        and bool({"demand", "history"} & tables.keys())
        and tables.keys() <= _BASIC_TABLES
    )


def with_guesses(tables: Tables) -> tuple[Tables, list[Change]]:
    """Bare tables with a plant and starting values added, and those additions."""
    plant = [] if "plant" in tables else _guess_plant(tables)
    tables = apply_changes(tables, plant)
    scenario = review_tables(tables).scenario
    values = _guess_values(scenario) if scenario else []
    return apply_changes(tables, values), plant + values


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
        if column_texts(scenario.tables, table, "holding_cost") == [""]:
            values[table, "holding_cost"] = _round_up(share * driving / per_period)
    return [Change(table, {}, column, value) for (table, column), value in values.items()]


def _round_up(value: float) -> float:
    """To two significant digits."""
    digits = 1 - math.floor(math.log10(value))
    return round(math.ceil(value * 10**digits - 1e-9) / 10**digits, digits)
