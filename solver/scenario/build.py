"""From tables to a scenario."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from itertools import permutations
from typing import Any, Literal

import numpy as np

from solver.inputs.reading.tidy import Tidy, tidy_tables
from solver.inputs.schema.problems import InputError
from solver.inputs.schema.types import Floats, Ints
from solver.inputs.tables.cells import Cells
from solver.inputs.tables.periods import Calendar
from solver.inputs.tables.references import Ids
from solver.scenario.by_weekday import by_period
from solver.scenario.distances import build_distances, report_missing_distances
from solver.scenario.estimates import planned
from solver.scenario.forecasting.build import build_forecast
from solver.scenario.lines import build_lines
from solver.scenario.mornings import build_inbound, build_orders, with_orders, with_vehicle_days
from solver.scenario.pins import closed_days, with_built_pins
from solver.scenario.plants import build_plants, check_plants, makers
from solver.scenario.production import all_together, build_production
from solver.scenario.quantities import build_demand, build_holding, build_stock, in_whole_units
from solver.scenario.resolve import age_axis, filled_in, id_axis, resolve
from solver.scenario.rounds import build_rounds
from solver.scenario.scenario import (
    Crates,
    Equipment,
    Fleet,
    Products,
    Round,
    Scenario,
    Settings,
    Uncertainty,
)
from solver.scenario.sense.figures import check_figures
from solver.scenario.sense.legs import check_legs
from solver.scenario.sense.positions import check_positions
from solver.scenario.sense.roads import check_roads
from solver.scenario.settings import build_settings, usual_objectives
from solver.scenario.sites import build_sites


def build_scenario(tables: Mapping[str, Any]) -> Scenario:
    """Check tables and build their scenario, or raise an InputError that lists every problem.

    A table is a DataFrame or a list of dicts, of any plain values. `settings` may also be a dict.
    """
    return build_from_tidy(tidy_tables(tables))


def build_from_tidy(tidy: Tidy, with_distances: bool = True) -> Scenario:
    """Without distances, as before roads are measured, it is fit only for its tables and remarks."""
    ids, periods = tidy.ids, tidy.calendar.labels
    if ids is None or not periods:
        raise InputError(tidy.problems)
    # Building goes on past refused cells, so that the problems between tables are found in the same pass.
    has_prices = any((tidy[name].given("price") > 0).any() for name in ("products", "prices"))
    settings = build_settings(tidy.settings, _period_name(tidy.calendar))
    fleet = with_vehicle_days(_fleet(tidy["vehicles"], settings.caution), tidy)
    sites = build_sites(tidy, fleet.ids)
    lines, line = build_lines(tidy, ids)
    products = _products(tidy["products"], ids, line)
    crates = _crates(tidy["crates"], tidy["crate_holding"], ids)
    crate_ids = crates.ids if crates else ()
    makes = makers(tidy)
    production = build_production(tidy, ids, makes, products.shelf_life)
    plants, summed = build_plants(tidy, ids, makes, production, lines), all_together(production)
    inbound = build_inbound(tidy, ids, products.shelf_life, settings)
    opening, expired = build_stock(
        tidy["stock"], ids, crate_ids, products.shelf_life, summed.age_on_arrival, settings, inbound
    )
    if inbound is not None:
        inbound = np.pad(inbound, [(0, 0)] * 3 + [(0, opening.shape[2] - inbound.shape[3])])
    site_cost = np.append(tidy["plant"].numbers("holding_cost"), tidy["retailers"].numbers("holding_cost"))
    km, minutes = build_distances(tidy["distances"], sites, settings.road_factor)
    if with_distances:
        report_missing_distances(tidy.tables, km, minutes, sites, fleet, settings)
        check_roads(tidy)
    check_positions(tidy, sites)
    if with_distances and not settings.roads:  # a mountain road may be many times the straight line
        check_legs(tidy, sites, km, minutes, settings.road_factor)
    check_figures(tidy)
    if not settings.service_weight_late + settings.service_weight_units + settings.service_weight_shortage:
        tidy["settings"].remark("All three service weights are 0.", "Make at least one of them positive.")
    rounds = build_rounds(tidy["rounds"], ids, fleet.ids, tidy.calendar)
    holding = build_holding(tidy["holding"], ids, site_cost, opening.shape[2])
    orders = build_orders(tidy, ids, settings)
    demand, uncertainty = with_orders(tidy, orders, *_demand(tidy, ids, settings))
    if "objectives" not in tidy.settings:
        settings = replace(
            settings, objectives=usual_objectives(has_prices, uncertainty, rounds, len(periods))
        )
    prices = _prices(tidy, ids, opening.shape[2], crate_ids)
    scenario = Scenario(
        settings=settings,
        sites=sites,
        products=products,
        production=summed,
        holding=holding,
        fleet=fleet,
        crates=crates,
        equipment=_equipment(tidy["equipment"]),
        demand=demand,
        prices=prices,
        opening_stock=opening,
        expired_stock=expired,
        km=km,
        minutes=minutes,
        dates=tidy.calendar.dates,
        tables={},
        lines=replace(lines[0], minutes=np.min([one.minutes for one in lines], axis=0)),
        uncertainty=uncertainty,
        rounds=rounds,
        orders=orders,
        inbound=inbound,
        plants=plants,
    )
    scenario = with_built_pins(
        scenario, tidy["pins"], tidy["retailers"], closed_days(scenario, tidy["events"])
    )
    if plants and not any(problem.severity == "error" for problem in tidy.problems):
        check_plants(tidy, scenario)
    problems = tidy.problems
    if any(problem.severity == "error" for problem in problems):
        raise InputError(problems)
    scenario = replace(scenario, tables=tidy.frames(), remarks=tuple(problems))
    _freeze(scenario)
    return scenario


def _demand(tidy: Tidy, ids: Ids, settings: Settings) -> tuple[Floats, Uncertainty | None]:
    if tidy.history is None or len(tidy["demand"]):
        if tidy.history is not None:
            message = "There is a demand table, so the forecast from these sales is not used."
            tidy["history"].remark(message, "Leave out the demand to plan from them.", severity="note")
        return build_demand(tidy["demand"], ids, tidy.calendar.labels, settings)
    forecast = build_forecast(tidy, ids)
    return in_whole_units(forecast) if settings.whole_units else forecast.mean, forecast


def _array_names(part: type) -> list[str]:
    """The fields of a part that are filled from the columns of the same name."""
    return [field.name for field in fields(part) if field.name not in ("ids", "use", "line", "fewer")]


def _period_name(calendar: Calendar) -> str:
    if not calendar.dates:
        return "period"
    days = (calendar.dates[1] - calendar.dates[0]).days if len(calendar.dates) > 1 else 1
    return {1: "day", 7: "week"}.get(days, "month")


def _per_product(cells: Cells, ids: Ids, *columns: str) -> dict[str, Floats]:
    if len(cells):
        return {name: cells.numbers(name) for name in columns}
    return {name: np.full(len(ids.product), cells.schema.columns[name].default) for name in columns}


def _products(cells: Cells, ids: Ids, line: Ints) -> Products:
    arrays = _per_product(cells, ids, *_array_names(Products))
    arrays["case_size"] = np.nan_to_num(arrays["case_size"])
    if len(cells):
        fault = ("This is more than the shelf life, so the product can never be delivered.", "Lower it.")
        cells.flag(arrays["min_life"] > arrays["shelf_life"], "min_life", *fault, "warning")
    return Products(ids.product, line=line, **arrays)


def _prices(tidy: Tidy, ids: Ids, n_ages: int, crates: tuple[str, ...]) -> Floats:
    cells = by_period(tidy["prices"], tidy.calendar)
    axes = [
        id_axis(cells, "retailer", ids.site),
        id_axis(cells, "product", ids.product),
        id_axis(cells, "period", tidy.calendar.labels),
        age_axis(cells, n_ages),
        id_axis(cells, "crate", crates),
    ]
    fallback = _per_product(tidy["products"], ids, "price")["price"][:, None, None, None]
    return filled_in(resolve(cells, "price", axes), fallback, tuple(axis.size for axis in axes))


def _fleet(cells: Cells, caution: float) -> Fleet:
    if not len(cells):
        cells = Cells.of("vehicles", [{"vehicle": "vehicle", "cost_per_km": 1}])
    arrays = {name: cells.numbers(name) for name in _array_names(Fleet)}
    arrays["cost_per_km"] = planned(cells, "cost_per_km", "cost_per_km_low", "cost_per_km_high", 0.5)
    arrays["speed_kmh"] = planned(cells, "speed_kmh", "speed_kmh_low", "speed_kmh_high", 1 - caution)
    return Fleet(tuple(cells["vehicle"]), **arrays | _breaks(cells))


def _breaks(cells: Cells) -> dict[str, Floats]:
    hours, minutes = cells.numbers("break_after_hours"), cells.numbers("break_minutes")
    for given, missing in permutations(("break_after_hours", "break_minutes")):
        fault = (f"No breaks are planned, as {given} is given without this.", "Give both, or neither.")
        half = (cells.given(given) > 0) & (cells[missing] == "")
        cells.report(half, missing, lambda _, fault=fault: fault, "warning")  # type: ignore[misc]
    rests = np.isfinite(hours) & (minutes > 0)
    return {"break_after_hours": np.where(rests, hours, np.inf), "break_minutes": minutes * rests}


def _crates(cells: Cells, holding: Cells, ids: Ids) -> Crates | None:
    used = cells["enabled"] != "no"
    if not used.any():
        return None
    names = tuple(cells["crate"][used])
    axes = [id_axis(holding, "site", ids.site), id_axis(holding, "crate", names)]
    arrays: dict[str, Any] = {"returnable": cells["returnable"][used] != "no"}
    arrays["mixed"] = cells["mixed"][used] == "yes"
    for name in _array_names(Crates):
        if name in holding.schema.columns:
            arrays[name] = filled_in(resolve(holding, name, axes), 0, (len(ids.site), len(names))).copy()
        elif name not in arrays:
            arrays[name] = cells.numbers(name)[used]
    return Crates(names, **arrays)


def _equipment(cells: Cells) -> tuple[Equipment, ...]:
    uses: tuple[Literal["loading", "unloading"], ...] = ("loading", "unloading")
    return tuple(
        Equipment(
            use,
            tuple(cells["equipment"][rows]),
            cells.numbers("cost")[rows],
            cells.numbers("co2_per_kg")[rows],
        )
        for use in uses
        if (rows := cells["use"] == use).any()
    )


def _freeze(part: Any) -> None:
    if isinstance(part, np.ndarray):
        part.flags.writeable = False
    elif is_dataclass(part):
        for field in fields(part):
            _freeze(getattr(part, field.name))
    elif isinstance(part, tuple) and part and is_dataclass(part[0]) and not isinstance(part[0], Round):
        for choices in part:
            _freeze(choices)
