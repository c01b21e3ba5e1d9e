"""A standing week as tables, in either direction."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import quoted
from solver.inputs.tables.values import rewrite
from solver.inputs.tables.weekdays import SHORT, read_days
from solver.plans.evaluator.week.by_site import usual_levels
from solver.plans.evaluator.week.site_figures import why_not_for
from solver.plans.files.plan_sheet import PlanSheet
from solver.plans.week import Week
from solver.scenario.rounds import read_rounds, weekdays_in
from solver.scenario.scenario import PLANT, Scenario
from solver.scenario.sourcing.standing import StandingSupply
from solver.scenario.usual_week import WEEK

WEEK_COLUMNS = {
    "rounds": "weekday retailer round vehicle stop number",
    "runs": "weekday product spare site",
    "levels": "weekday retailer product level buffer",
    "planned_for": "retailer product quantity",
    "week": "setting value",
    "supply": "weekday product from via site quantity",
}
_REQUIRED = ("rounds", "runs", "levels")
_PRICE = "price_of_"


def week_tables(scenario: Scenario, week: Week) -> dict[str, pd.DataFrame]:
    sites, products, days = (
        np.array(ids, object) for ids in (scenario.sites.ids, scenario.products.ids, SHORT)
    )
    stops = [
        (SHORT[one.weekday], sites[site], one.name, scenario.fleet.ids[one.vehicle], stop, one.number)
        for one in week.rounds
        for stop, site in enumerate(one.stops, 1)
    ]
    rounds = pd.DataFrame(stops, columns=WEEK_COLUMNS["rounds"].split())
    rounds["number"] = rounds["number"].astype("Int64") + 1
    spare = week.runs.reshape(-1, *week.runs.shape[-2:])
    run_day, made, plant = (~np.isnan(spare.T)).nonzero()
    day, site, product = (~np.isnan(week.buffers.transpose(2, 0, 1))).nonzero()
    levels = usual_levels(scenario, week)[0][site, product, day]
    shop, sold = week.planned_for.nonzero()
    settings = {"crate": scenario.crates.ids[week.crate]} if scenario.crates else {}
    settings |= {_PRICE + name: repr(price) for name, price in week.prices.items()}
    columns = {
        "runs": (days[run_day], products[made], spare[plant, made, run_day], sites[plant]),
        "levels": (
            *(days[day], sites[site], products[product]),
            np.floor(levels + 0.5) if scenario.settings.whole_units else levels.round(3),
            week.buffers[site, product, day],
        ),
        "planned_for": (sites[shop], products[sold], week.planned_for[shop, sold]),
        "week": (list(settings), list(settings.values())),
    }
    if week.supply:
        paths = week.supply.paths
        run_day, made, path = week.supply.shares.T.nonzero()
        ends = np.array(
            [(sites[one[0]], "; ".join(sites[list(one[1:-1])]), sites[one[-1]]) for one in paths], object
        )
        columns["supply"] = (
            days[run_day],
            products[made],
            *ends.reshape(-1, 3)[path].T,
            week.supply.shares[path, made, run_day],
        )
    tables = {
        name: pd.DataFrame(dict(zip(WEEK_COLUMNS[name].split(), values, strict=True)))
        for name, values in columns.items()
    }
    if scenario.n_plants == 1:
        del tables["runs"]["site"]
    return {"rounds": rounds if rounds["number"].notna().any() else rounds.drop(columns="number"), **tables}


def read_week(scenario: Scenario, frames: Mapping[str, pd.DataFrame]) -> Week | None:
    """None for a plan that has no week. One table of such a name, alone, is taken as the user's own."""
    if len(frames.keys() & WEEK_COLUMNS.keys()) < 2:
        return None
    if missing := [f"{name}.csv" for name in _REQUIRED if name not in frames]:
        raise InputError(Problem(f"The standing week has no {', '.join(missing)}.", "Export the plan again."))
    sheets = {
        name: PlanSheet(scenario, name, frames.get(name), columns) for name, columns in WEEK_COLUMNS.items()
    }
    for name in _REQUIRED:
        sheets[name].labels("weekday")
        rewrite(sheets[name].cells, ["weekday"] * sheets[name].has("weekday"), read_days)
    stops, runs, levels, sales, settings, sources = sheets.values()
    stops.sites("retailer")  # for their faults, as are the next three
    stops.labels("round")
    stops.labels("vehicle" if len(scenario.fleet.ids) > 1 else "round")
    stops.wholes("stop", least=1)
    rounds = read_rounds(stops.cells, scenario.sites.ids, scenario.fleet.ids)

    spare = np.full((scenario.n_plants, scenario.n_products, WEEK), np.nan)
    planned_for = np.zeros((scenario.n_sites, scenario.n_products))
    buffers = np.full((*planned_for.shape, WEEK), np.nan)
    row, day = weekdays_in(runs.cells).nonzero()
    added = runs.amounts("spare", required=False)[row]
    spare[runs.ids("site", scenario.sites.ids[: scenario.n_plants])[row], runs.products()[row], day] = added
    planned_for[sales.sites("retailer"), sales.products()] = sales.amounts("quantity")
    row, day = weekdays_in(levels.cells).nonzero()
    cells = levels.sites("retailer")[row], levels.products()[row], day
    given, level = levels.amounts("buffer", required=False, blank=np.nan)[row], levels.amounts("level")[row]
    values = dict(zip(settings.labels("setting").tolist(), settings.cells["value"].tolist(), strict=True))
    crate, prices = _crate(scenario, settings, values.get("crate", "")), _prices(settings)
    supply = _supply(scenario, sources) if scenario.plants else None
    if problems := [problem for sheet in sheets.values() for problem in sheet.cells.problems]:
        raise InputError(dict.fromkeys(problems))
    buffers[cells] = 0.0
    week = Week(rounds, spare if supply else spare[PLANT], buffers, planned_for, crate, prices, supply)
    if np.isnan(given).any() and not why_not_for(scenario, week):
        bare, spread = (part[cells] for part in usual_levels(scenario, week))
        given = np.where(np.isnan(given), (level - bare) / np.where(spread > 0, spread, np.inf), given)
    buffers[cells] = given
    return replace(week)  # a new object, since figures are kept with the old


def _supply(scenario: Scenario, sheet: PlanSheet) -> StandingSupply:
    """Without the table, each site is supplied by its freshest way."""
    plants = scenario.sites.ids[: scenario.n_plants]
    rewrite(sheet.cells, ["weekday"] * sheet.has("weekday"), read_days)
    between = [[name.strip() for name in text.split(";") if name.strip()] for text in sheet.cells["via"]]
    known = np.array([set(plants).issuperset(names) for names in between], bool)
    sheet.refuse(~known, "via", "This is not a plant or a depot.", "Separate several by semicolons.")
    ends = zip(sheet.ids("from", plants).tolist(), between, sheet.ids("site", plants).tolist(), strict=True)
    taken = [
        tuple(dict.fromkeys([source, *(plants.index(name) for name in via if name in plants), end]))
        for source, via, end in ends
    ]
    paths = tuple(sorted(set(taken)))
    shares, (row, day) = np.zeros((len(paths), scenario.n_products, WEEK)), weekdays_in(sheet.cells).nonzero()
    path = np.array(list(map(paths.index, taken)), np.int64)
    shares[path[row], sheet.products()[row], day] = sheet.amounts("quantity")[row].clip(0)
    return StandingSupply(paths, shares)


def _crate(scenario: Scenario, settings: PlanSheet, name: str) -> int:
    ids = scenario.crates.ids if scenario.crates else ()
    if name and ids and name not in ids:
        message = f"The crate type {quoted(name)} is not in the scenario."
        settings.refuse(
            settings.cells["setting"] == "crate", "value", message, f"Name one of: {', '.join(ids)}."
        )
    return ids.index(name) if name in ids else 0


def _prices(settings: PlanSheet) -> dict[str, float]:
    names = settings.cells["setting"]
    settings.cells.keep(np.array([name.startswith(_PRICE) for name in names], bool))
    prices = settings.amounts("value")
    settings.refuse(prices < 0, "value", "This price is negative.", "Give 0 or more.")
    return {
        name.removeprefix(_PRICE): price
        for name, price in zip(settings.cells["setting"], prices.tolist(), strict=True)
    }
