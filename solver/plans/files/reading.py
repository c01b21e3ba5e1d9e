"""Read a plan in the export format. Whether it keeps the rules is for the evaluator to say."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from solver.inputs.files.archives import is_table_file
from solver.inputs.files.sources import read_sheets
from solver.inputs.schema import limits
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Bools, Ints
from solver.inputs.tables.cells import EACH, groups, quoted
from solver.inputs.tables.names import squash
from solver.plans.files.as_exported import exported_frame
from solver.plans.files.export import BY_SITE, COLUMNS
from solver.plans.files.plan_sheet import LARGEST_INDEX, PlanSheet
from solver.plans.files.trunks import read_trunks
from solver.plans.files.week import WEEK_COLUMNS, read_week
from solver.plans.plan import Plan, Route, Rows, rows
from solver.scenario.scenario import PLANT, Scenario

REQUIRED = ("production", "stops", "deliveries", "sales")
DERIVED = ("stock", "costs", "unmet_orders", "breaks")


def read_plan(scenario: Scenario, source: str | Path | Mapping[str, bytes]) -> Plan:
    """From a folder, a zip or a workbook, or from the contents of such files by name."""
    frames = _frames(source if isinstance(source, Mapping) else _files(Path(source)))
    sheets = {
        name: PlanSheet(scenario, name, frames.get(name), COLUMNS[name] + " site" * (name in BY_SITE))
        for name in COLUMNS
        if name not in DERIVED
    }
    production, loads, sales, moves, short = (
        sheets[name] for name in ("production", "deliveries", "sales", "transfers", "shortages")
    )
    routes = _Routes(scenario, sheets["stops"])
    purchases, crate_moves = _crates(scenario, sheets["crates"], routes)
    site = loads.sites("retailer")
    plan = Plan(
        routes=_with_shifts(scenario, sheets["trips"], routes),
        production=rows(
            "production",
            period=production.periods(),
            product=production.products(),
            quantity=production.amounts("quantity"),
            **({"site": production.plants("site")} if scenario.n_plants > 1 else {}),
        ),
        deliveries=rows(
            "deliveries",
            route=routes.find(loads, site, site >= scenario.n_plants),
            site=site,
            **loads.goods(),
        ),
        sales=rows("sales", period=sales.periods(), site=sales.sites("retailer"), **sales.goods()),
        purchases=purchases,
        crate_moves=crate_moves,
        transfers=rows(
            "transfers",
            period=moves.periods(),
            source=moves.sites("from", plant=True),
            site=moves.sites("to"),
            crates=moves.amounts("crates", required=scenario.crates is not None),
            **moves.goods(),
        ),
        shortages=rows(
            "shortages",
            period=short.periods(),
            site=short.sites("retailer"),
            product=short.products(),
            lost=short.amounts("lost", required=False),
            outsourced=short.amounts("outsourced", required=False),
        ),
        equipment=_equipment(scenario, sheets["equipment"]),
        week=read_week(scenario, frames),
        **read_trunks(scenario, sheets),
    )
    if problems := [problem for sheet in sheets.values() for problem in sheet.cells.problems]:
        raise InputError(dict.fromkeys(problems))
    return plan


def _files(path: Path) -> dict[str, bytes]:
    try:
        files = (
            sorted(file for file in path.iterdir() if is_table_file(file.name)) if path.is_dir() else [path]
        )
        limits.refuse_files([file.stat().st_size for file in files])
        return {file.name: file.read_bytes() for file in files}
    except OSError as error:
        remedy = "Give the folder, zip or workbook of one plan."
        raise InputError(Problem(f"It cannot be read: {error.strerror}.", remedy, str(path))) from None


def _frames(files: Mapping[str, bytes]) -> dict[str, pd.DataFrame]:
    frames, others = dict[str, pd.DataFrame](), dict(files)
    for name, columns in COLUMNS.items():
        data = files.get(f"{name}.csv", b"")
        data = data[: data.find(b"\n") + 1] if name in DERIVED else data  # whose rows are never used
        if (frame := exported_frame(data, columns)) is not None:
            frames[name] = frame
            del others[f"{name}.csv"]
    sheets, problems = read_sheets(others)
    names = {squash(name): name for name in COLUMNS | WEEK_COLUMNS}
    for sheet in sheets:
        if (name := names.get(squash(sheet.name), "")) in frames:
            problems.append(Problem("This table is given twice.", "Give one plan at a time.", sheet.source))
        elif name:
            frames[name] = sheet.frame
    if not problems and (missing := [f"{name}.csv" for name in REQUIRED if name not in frames]):
        remedy = "Export a plan to see the files. In an exported front, each plan is a folder under plans."
        problems.append(Problem(f"The plan has no {', '.join(missing)}.", remedy))
    if problems:
        raise InputError(problems)
    return frames


class _Routes:
    """The routes of stops.csv, where a route's label only has to be unique within its period."""

    def __init__(self, scenario: Scenario, stops: PlanSheet) -> None:
        periods, labels = stops.periods().tolist(), stops.labels("route")
        vehicles, sites = stops.ids("vehicle", scenario.fleet.ids), stops.sites("retailer")
        order = stops.wholes("stop", least=1) if stops.has("stop") else np.arange(len(sites))
        members: dict[tuple[int, str], list[int]] = {}
        for row in np.argsort(order, kind="stable").tolist():
            members.setdefault((periods[row], labels[row]), []).append(row)
        keys = sorted(members, key=lambda key: (key[0], len(key[1]), key[1]))
        self.routes = tuple(
            Route(key[0], int(vehicles[members[key][0]]), tuple(sites[members[key]].tolist())) for key in keys
        )
        self._by_label = {key: index for index, key in enumerate(keys)}
        self._sound = not stops.cells.problems
        changes, repeats = np.zeros((2, len(sites)), bool)
        for route in members.values():
            changes[route] = vehicles[route] != vehicles[route[0]]
            repeats[route[1:]] = np.diff(order[route]) == 0
        if self._sound and scenario.n_plants > 1:
            home = stops.cells.positions("site", scenario.sites.ids)
            elsewhere = (home != EACH) & (home != scenario.homes[vehicles])
            stops.refuse(elsewhere, "site", "The vehicle has another home.", "Name a vehicle of that site.")
        if self._sound:
            stops.refuse(changes, "vehicle", "The route's first stop has another vehicle.", "Give it one.")
            stops.refuse(repeats, "stop", "The route has this stop number twice.", "Number its stops from 1.")

    def find(self, sheet: PlanSheet, sites: Ints, wanted: Bools) -> Ints:
        """Each row's route. A row may leave it blank if only one route stops at its site in its period."""
        visiting: dict[tuple[int, int], int] = {}
        for index, route in enumerate(self.routes):
            for site in set(route.stops):
                visiting[route.period, site] = -1 if (route.period, site) in visiting else index
        periods, labels = sheet.periods(), sheet.cells["route"]
        _, first, stop = np.unique(groups([periods, labels, sites]), return_index=True, return_inverse=True)
        stops = zip(periods[first].tolist(), labels[first], sites[first].tolist(), strict=True)
        found = np.array(
            [
                self._by_label.get((period, label), -1) if label else visiting.get((period, site), -1)
                for period, label, site in stops
            ],
            np.int64,
        )[stop]

        def describe(row: int) -> tuple[str, str]:
            what = f"route {quoted(labels[row])}" if labels[row] else "single route to this retailer"
            return f"stops.csv has no {what} in period {periods[row] + 1}.", "Name a route that is there."

        sheet.cells.report(wanted & (found < 0) & (periods >= 0) & self._sound, "route", describe)
        return found


def _with_shifts(scenario: Scenario, sheet: PlanSheet, known: _Routes) -> tuple[Route, ...]:
    """The routes with the vehicle numbers and departures that trips.csv gives them."""
    routes = list(known.routes)
    found = known.find(sheet, np.full(len(sheet.cells), PLANT), sheet.labels("route") != "")
    again = pd.Series(found).duplicated().to_numpy() & (found >= 0)
    sheet.refuse(again, "route", "This route is listed twice.", "Keep one row for each trip.")
    numbers, departures = sheet.amounts("number", required=False, blank=np.nan), sheet.times("departure")
    usable = (numbers >= 1) & (numbers <= LARGEST_INDEX) & (numbers == np.rint(numbers))
    remedy = "Number the vehicles of each type from 1."
    sheet.refuse(~usable & ~np.isnan(numbers), "number", "There is no such vehicle.", remedy)
    vehicles = sheet.cells.positions("vehicle", scenario.fleet.ids)
    driven_by = np.array([*(route.vehicle for route in routes), EACH])[found]
    differs = (found >= 0) & (vehicles != EACH) & (vehicles != driven_by)
    sheet.refuse(differs, "vehicle", "stops.csv gives this route another vehicle.", "Make them the same.")
    for row in np.flatnonzero(found >= 0):
        number = int(numbers[row]) - 1 if usable[row] else None
        departure = None if np.isnan(departures[row]) else float(departures[row])
        routes[found[row]] = routes[found[row]]._replace(number=number, departure=departure)
    return tuple(routes)


def _crates(scenario: Scenario, sheet: PlanSheet, routes: _Routes) -> tuple[Rows, Rows]:
    bought, delivered, collected = (
        sheet.amounts(name, required=False) for name in ("bought", "delivered", "collected")
    )
    site, crate = sheet.sites("site", plant=True), sheet.crates()
    buys, moves = bought != 0, (delivered != 0) | (collected != 0)
    sheet.refuse(
        buys & (site >= scenario.n_plants), "bought", "Only the plant buys crates.", "Move this to its row."
    )
    remedy = "Give them on the rows of the retailers."
    at_plant = moves & np.isin(site, range(scenario.n_plants))
    sheet.refuse(at_plant, "site", "Crates are not delivered or collected at the plant.", remedy)
    where = {"site": site} if scenario.n_plants > 1 else {}
    route = routes.find(sheet, site, moves & (site >= scenario.n_plants))
    purchases = rows("purchases", period=sheet.periods(), crate=crate, quantity=bought, **where)
    moved = rows("crate_moves", route=route, site=site, crate=crate, delivered=delivered, collected=collected)
    return purchases[buys], moved[moves]


def _equipment(scenario: Scenario, sheet: PlanSheet) -> dict[str, int]:
    choices: dict[str, Sequence[str]] = {equipment.use: equipment.ids for equipment in scenario.equipment}
    uses, names = np.array([use.casefold() for use in sheet.labels("use")], object), sheet.labels("equipment")
    known = np.array([name in choices.get(use, ()) for use, name in zip(uses, names, strict=True)], bool)
    sheet.refuse(
        ~known, "equipment", "The scenario has no such equipment for this use.", "Pick one that it has."
    )
    again = pd.Series(uses).duplicated().to_numpy()
    sheet.refuse(again, "use", "This use already has its equipment.", "Keep one row for each use.")
    return {use: choices[use].index(name) for use, name in zip(uses[known], names[known], strict=True)}
