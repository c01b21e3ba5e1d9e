"""Adds every rule to a business, sized to its demand. All the figures are invented.

python -m benchmarks.working_day SCENARIO NEW_FOLDER
"""

import sys

import numpy as np
import pandas as pd

from solver.inputs.files.write import write_folder
from solver.inputs.schema.types import Floats, Tables
from solver.plans.wording import clock
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from solver.scenario.scenario import PLANT, Scenario

_LINES = ("Line 1", "Line 2", "Line 3")
_LINE_MINUTES, _SETUP_MINUTES = 960, 25
_LINE_LOAD = 0.4  # of a line's day, on the mean demand and without setups
_LONGEST_GAP = 3  # days from one delivery to the next


def with_working_day(scenario: Scenario) -> Tables:
    """Days without deliveries come only where the goods keep long enough, and a sale may be lost."""
    products, daily = scenario.products, scenario.demand.sum(0).mean(1)
    rests = bool(products.shelf_life.min() > _LONGEST_GAP and np.isfinite(products.lost_sale_cost).all())
    per_shop = daily / scenario.n_retailers
    case = np.select([per_shop >= 12, per_shop >= 4], [12, 6], 4)
    line = products.shelf_life.argsort(kind="stable").argsort() * len(_LINES) // scenario.n_products
    life = np.where(np.isfinite(products.shelf_life), np.ceil(0.6 * products.shelf_life), 1)
    tables = dict(scenario.tables)
    tables["products"] = tables["products"].assign(case_size=case, min_life=life, line=np.array(_LINES)[line])
    runs = {
        "product": products.ids,
        "batch_size": 12 * np.maximum(np.round(daily / 48), 1),
        "min_run": 12 * np.round(daily / 24),
        "minutes_per_unit": (_LINE_LOAD * _LINE_MINUTES / np.bincount(line, daily)[line]).round(3),
        "setup_minutes": _SETUP_MINUTES,
    }
    tables["production"] = tables["production"].merge(pd.DataFrame(runs), on="product")
    tables["lines"] = pd.DataFrame(
        {"period": ["", "Sun"], "minutes": [_LINE_MINUTES, _LINE_MINUTES * (not rests)]}
    )
    tables["plant"] = tables["plant"].assign(delivery_days="Mon-Sat" if rests else "")
    tables["retailers"] = _retailers(scenario, case, rests)
    tables["hours"] = _saturdays(scenario)
    tables["vehicles"] = _vehicles(scenario)
    if scenario.crates:
        tables["crates"] = tables["crates"].assign(wash_periods=1, loss_rate=0.01, mixed="yes")
    tables["vehicle_days"] = pd.DataFrame(
        {"vehicle": scenario.fleet.ids[0], "period": ["Wed"], "count": scenario.fleet.count[0] - 1}
    )
    _add_lead_time(scenario, tables)
    _add_orders_and_pins(scenario, tables, case)
    return build_scenario(tables).tables


def _add_lead_time(scenario: Scenario, tables: dict[str, pd.DataFrame]) -> None:
    """The product that keeps longest takes a day to make, and two days' demand of it is under way."""
    product = int(scenario.products.shelf_life.argmax())
    name, runs = scenario.products.ids[product], tables["production"]
    tables["production"] = runs.assign(lead_time=(runs["product"] == name).astype(int))
    quantity = 12 * np.ceil(scenario.demand[:, product, :2].sum() / 12)
    tables["inbound"] = pd.DataFrame({"period": [1], "product": name, "quantity": quantity})


def _add_orders_and_pins(scenario: Scenario, tables: dict[str, pd.DataFrame], case: Floats) -> None:
    """On the largest shops, which take deliveries from Monday to Saturday."""
    free = np.flatnonzero(tables["retailers"]["vehicles"] == "") + 1
    largest = [scenario.sites.ids[site] for site in free[np.argsort(-scenario.demand[free].sum((1, 2)))[:8]]]
    product, van, plant = scenario.products.ids[0], scenario.fleet.ids[0], scenario.sites.ids[PLANT]
    tables["retailers"]["must_visit"] = np.where(tables["retailers"]["id"].isin(largest[:3]), "yes", "")
    tables["firm_orders"] = pd.DataFrame(
        {"date": "Fri", "retailer": largest[:3], "product": product, "quantity": case[0]}
    )
    tables["pins"] = pd.DataFrame(
        [
            {
                "period": "Tue",
                "site": largest[3],
                "visit": "yes",
                "vehicle": van,
                "number": 1,
                "after": plant,
            },
            {"period": "Thu", "site": largest[4], "vehicle": scenario.fleet.ids[-1]},
            {"period": "Wed", "site": largest[5], "visit": "no"},
            {"period": "Fri", "site": largest[6], "product": product, "quantity": 2 * case[0]},
        ]
    )


def _retailers(scenario: Scenario, case: Floats, rests: bool) -> pd.DataFrame:
    """The largest third take deliveries six days a week, and the others three, east and west in turn.

    Every fifth takes none for an hour, from 90 minutes after it opens.
    """
    opens = scenario.sites.opens[1:]
    pause = {
        name: [clock(time + minutes) if shop % 5 == 1 else "" for shop, time in enumerate(opens)]
        for name, minutes in (("pause_from", 90), ("pause_to", 150))
    }
    size, east = scenario.demand[1:].sum((1, 2)), scenario.sites.position[1:, 0]
    days = np.where(east > np.median(east), "Mon Wed Fri", "Tue Thu Sat")
    days = np.where(size >= np.quantile(size, 2 / 3), "Mon-Sat", days)
    smallest = scenario.fleet.ids[scenario.fleet.capacity.argmin()]
    return scenario.tables["retailers"].assign(
        capacity=scenario.sites.capacity[1:] + case.sum(),
        delivery_days=days if rests else "",
        vehicles=np.where(np.arange(len(size)) % 6 == 3, smallest, ""),
        **pause,
    )


def _saturdays(scenario: Scenario) -> pd.DataFrame:
    """Every fourth shop keeps its hours an hour later."""
    sites = scenario.sites
    later = [site for site in range(PLANT + 1, scenario.n_sites, 4) if sites.closes[site] < 23 * 60]
    hours = {name: [clock(getattr(sites, name)[site] + 60) for site in later] for name in ("opens", "closes")}
    return pd.DataFrame({"site": [sites.ids[site] for site in later], "period": "Sat", **hours})


def _vehicles(scenario: Scenario) -> pd.DataFrame:
    """The driver's pay and the vehicle's day take over most of what a trip cost."""
    fleet, crates = scenario.fleet, scenario.crates
    kg = np.average(scenario.products.weight_kg, weights=scenario.demand.sum((0, 2)))
    kg += crates.tare_kg[0] / crates.capacity[0] if crates else 0
    return scenario.tables["vehicles"].assign(
        fixed_cost=(fleet.fixed_cost / 6).round(),
        max_kg=(0.95 * kg * fleet.capacity).round(-1),
        max_trips=2,
        max_hours=9,
        break_after_hours=4.5,
        break_minutes=30,
        cost_per_hour=15,
        cost_per_day=(fleet.fixed_cost / 2).round(),
    )


if __name__ == "__main__":
    write_folder(with_working_day(load_scenario(sys.argv[1])), sys.argv[2])
