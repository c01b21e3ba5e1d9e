"""What a plan sends between several sites, as tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from solver.inputs.schema.types import Ints
from solver.plans.evaluator.ledger import totals
from solver.plans.files.plan_sheet import PlanSheet
from solver.plans.plan import Plan, Rows, nonzero_rows, rows
from solver.scenario.scenario import Scenario

TRUNK_COLUMNS = {
    "trunks": "period from to product age quantity trips",
    "trunk_crates": "period from to crate sent returned",
}


def trunk_columns(scenario: Scenario, plan: Plan) -> dict[str, pd.DataFrame]:
    """In indices. A day's trips stand on its first row, which has the product -1 if they carry no goods."""
    assert scenario.plants is not None
    trunks, day = scenario.plants.trunks, ["period", "trunk"]
    loads = pd.DataFrame(plan.trunks).groupby([*day, "product", "age"], as_index=False).sum()
    trips = pd.DataFrame(plan.trunk_trips).groupby(day, as_index=False).sum()
    loads = loads[loads["quantity"] > 0].merge(trips, how="outer", on=day)
    loads = loads.fillna({"product": -1, "age": -1}).fillna(0.0).astype({"product": int, "age": int})
    loads.loc[loads.duplicated(day), "trips"] = 0.0
    tables = {"trunks": loads}
    if scenario.crates:
        tables["trunk_crates"] = pd.DataFrame(plan.trunk_crates)
    return {
        name: table.assign(source=trunks.source[table["trunk"]], site=trunks.end[table["trunk"]])
        for name, table in tables.items()
    }


def read_trunks(scenario: Scenario, sheets: Mapping[str, PlanSheet]) -> dict[str, Rows]:
    """A day's trips are the most that any of its rows gives, or else as few as carry its load."""
    goods, crates = (sheets[name] for name in TRUNK_COLUMNS)
    trunk, period, quantity = _trunks_in(scenario, goods), goods.periods(), goods.amounts("quantity")
    given, loaded = goods.amounts("trips", required=False, blank=np.nan), quantity != 0
    goods.cells.keep(loaded)  # a trip may carry only empties
    keys = {"period": period[loaded], "trunk": trunk[loaded], "product": goods.products()}
    tables = {
        "trunks": rows("trunks", **keys, age=goods.ages(), quantity=quantity[loaded]),
        "trunk_crates": rows(
            "trunk_crates",
            period=crates.periods(),
            trunk=_trunks_in(scenario, crates),
            crate=crates.crates(),
            **{name: crates.amounts(name, required=False) for name in ("sent", "returned")},
        ),
    }
    if scenario.plants is None or goods.cells.problems:
        return tables
    trunks = scenario.plants.trunks
    load, trips = totals(trunks.days.shape, (trunk, period), quantity), np.full(trunks.days.shape, np.nan)
    np.fmax.at(trips, (trunk, period), given)
    trips = np.where(np.isnan(trips), trunks.trips_for(load), trips)
    return tables | {"trunk_trips": nonzero_rows("trunk_trips", "trunk period", trips=trips)}


def _trunks_in(scenario: Scenario, sheet: PlanSheet) -> Ints:
    source, end = (sheet.sites(column, plant=True) for column in ("from", "to"))
    links = scenario.plants.trunks if scenario.plants else None
    known = list(zip(links.source.tolist(), links.end.tolist(), strict=True)) if links else []
    pairs = zip(source.tolist(), end.tolist(), strict=True)
    trunk = np.array([known.index(pair) if pair in known else -1 for pair in pairs], np.int64)
    remedy = "Correct it, or add it to the scenario's trunks."
    sheet.refuse((trunk < 0) & (source >= 0) & (end >= 0), "to", "There is no such trunk.", remedy)
    return trunk
