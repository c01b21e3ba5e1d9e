"""The inputs that can be swept, and a scenario's tables with one of them changed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from solver.decide.replanning.given_demand import demand_table, forecast, spreads
from solver.decide.scaling import scaled_demand
from solver.decide.whatif.fleet import has_named_vehicles, with_fleet_of
from solver.decide.whatif.sites import with_stop, without_site
from solver.inputs.schema.columns import SETTINGS, TABLES, Column
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats, Tables
from solver.inputs.tables.cells import convert, number_text, to_number
from solver.inputs.tables.edit import Change, apply_changes
from solver.inputs.tables.names import did_you_mean
from solver.methods.job.options import Options
from solver.methods.objectives import with_objectives
from solver.plans.objectives import dated_objectives
from solver.scenario.scenario import Scenario


@dataclass(frozen=True)
class Lever:
    """One input. Its first place is where it is set when no table gives it; the others override that."""

    label: str
    places: tuple[tuple[str, str], ...]  # table and column
    needs: str = ""  # a table without which it has no effect
    rule: str = ""  # of the working day; it is offered only to those who use that
    adds: bool = False  # its value is added to each of the input's own, and may be negative
    vehicle: int | None = None  # it counts only this row of the vehicles
    closes: int | None = None  # a plant or depot to do without, at any value above 0
    stops: int | None = None  # a plant that makes nothing for so many periods, from the first

    @property
    def column(self) -> Column:
        table, name = self.places[0]
        return SETTINGS[name] if table == "settings" else TABLES[table].columns[name]


def _lever(label: str, places: str, needs: str = "", rule: str = "") -> Lever:
    dotted = (place.partition(".") for place in places.split())
    return Lever(label, tuple((table, column) for table, _, column in dotted), needs, rule)


LEVERS = {
    "shelf_life": _lever("Shelf life", "products.shelf_life"),
    "setup_cost": _lever("Setup cost", "production.setup_cost"),
    "vehicle_size": _lever("Vehicle size", "vehicles.capacity"),
    "vehicle_count": _lever("Vehicles of each type", "vehicles.count"),
    "demand": _lever("Demand", "demand.quantity"),
    "caution": _lever("Caution", "settings.caution"),
    "production_capacity": _lever("Production capacity", "production.capacity"),
    "shop_capacity": _lever("Storage at shops", "retailers.capacity"),
    "price": _lever("Selling price", "products.price prices.price"),
    "unit_cost": _lever("Production cost per unit", "production.unit_cost"),
    "holding_cost": _lever("Holding cost", "retailers.holding_cost plant.holding_cost holding.cost"),
    "fixed_cost": _lever("Cost per trip", "vehicles.fixed_cost"),
    "cost_per_km": _lever("Cost per km", "vehicles.cost_per_km"),
    "cost_per_kg_km": _lever("Cost per kg and km", "vehicles.cost_per_kg_km"),
    "order_cost": _lever("Order cost", "retailers.order_cost"),
    "waste_cost": _lever("Waste cost", "products.waste_cost"),
    "backorder_cost": _lever("Backorder cost", "products.backorder_cost"),
    "lost_sale_cost": _lever("Lost sale cost", "products.lost_sale_cost"),
    "outsourcing_cost": _lever("Outsourcing cost", "production.outsourcing_cost"),
    "transshipment_cost": _lever("Carrier's price", "settings.transshipment_cost"),
    "handling_cost": _lever("Handling cost", "equipment.cost", "equipment"),
    "crate_budget": _lever("Crate budget", "settings.crate_budget", "crates"),
    "crate_places": _lever("Crate places per vehicle", "vehicles.crate_capacity", "crates"),
    "purchase_cost": _lever("Price of a crate", "crates.purchase_cost", "crates"),
    "delivery_cost": _lever("Cost of delivering a crate", "crates.delivery_cost", "crates"),
    "return_cost": _lever("Cost of returning a crate", "crates.return_cost", "crates"),
    "empty_cost": _lever("Cost of holding an empty crate", "crate_holding.empty_cost", "crates"),
    "filled_cost": _lever("Cost of holding a filled crate", "crate_holding.filled_cost", "crates"),
    "max_kg": _lever("Weight limit", "vehicles.max_kg", rule="max_kg"),
    "max_trips": _lever("Trips per vehicle", "vehicles.max_trips", rule="max_trips"),
    "max_hours": _lever("Longest shift", "vehicles.max_hours", rule="max_hours"),
    "cost_per_hour": _lever("Cost per hour", "vehicles.cost_per_hour", rule="cost_per_hour"),
    "cost_per_day": _lever("Cost per vehicle and day", "vehicles.cost_per_day", rule="cost_per_day"),
    "case_size": _lever("Case size", "products.case_size", rule="case_size"),
    "min_life": _lever("Life left on delivery", "products.min_life", rule="min_life"),
    "batch_size": _lever("Batch size", "production.batch_size", rule="batch_size"),
    "min_run": _lever("Minimum run", "production.min_run", rule="min_run"),
    "line_minutes": _lever("Time on the lines", "lines.minutes", rule="lines"),
    "wash_periods": _lever("Washing time", "crates.wash_periods", "crates", "wash_periods"),
    "trunk_cost": _lever("Cost per trunk trip", "trunks.fixed_cost", rule="sites"),
}


def levers_of(scenario: Scenario) -> dict[str, Lever]:
    """All that can be swept in it, by name."""
    levers, fleet, in_periods = {}, scenario.fleet.ids, (("production", "lead_time"),)
    for site in range(scenario.n_plants) if scenario.n_plants > 1 else ():
        id_, called = scenario.sites.ids[site], scenario.sites.names[site]
        levers[f"without_{id_}"] = Lever(f"Do without {called}", (("vehicles", "count"),), closes=site)
        if scenario.kind_of(site) == "plant":
            levers[f"stop_{id_}"] = Lever(f"{called} stops at the start, for", in_periods, stops=site)
    for name, lever in LEVERS.items():
        lacks_table = lever.needs and not getattr(scenario, lever.needs)
        if lacks_table or (lever.rule == "sites" and "trunks" not in scenario.tables):
            continue
        levers[name] = lever
        if name == "vehicle_count" and len(fleet) > 1:
            if has_named_vehicles(scenario):
                levers[name] = replace(lever, label="Vehicles in all")
            for index, vehicle in enumerate(fleet):
                levers[f"{name}_{index + 1}"] = replace(lever, label=f"Number of {vehicle}", vehicle=index)
        elif lever.column.kind == "whole" and len(_given(scenario, name)):
            levers[f"extra_{name}"] = replace(lever, label=f"{lever.label}, plus or minus", adds=True)
    return levers


def sweep_inputs(scenario: Scenario) -> dict[str, str]:
    """The labels, by name, of the inputs to offer for this scenario."""
    offered = {"", *scenario.rules}
    return {name: lever.label for name, lever in levers_of(scenario).items() if lever.rule in offered}


def plain_inputs(scenario: Scenario) -> dict[str, str]:
    """One way to change each. Whole numbers that differ move by steps, as a factor may be rounded away."""
    levers = levers_of(scenario)

    def is_plain(name: str) -> bool:
        if levers[name].adds:
            return single_value(scenario, name.removeprefix("extra_")) is None
        return levers[name].column.kind != "whole" or single_value(scenario, name) is not None

    return {name: label for name, label in sweep_inputs(scenario).items() if is_plain(name)}


def single_value(scenario: Scenario, name: str) -> float | None:
    """The input's value, which is inf for no limit, or None if it has several and so changes by a factor."""
    if name not in LEVERS:
        vehicle = levers_of(scenario)[name].vehicle
        return 0.0 if vehicle is None else float(scenario.fleet.count[vehicle])
    if name == "vehicle_count" and has_named_vehicles(scenario):
        return float(scenario.fleet.count.sum())
    values = _given(scenario, name)
    if name == "demand" or len(values) > 1:
        return None
    if name == "cost_per_km" and not len(values):
        return float(scenario.fleet.cost_per_km[0])
    return float(values[0]) if len(values) else LEVERS[name].column.default


def _given(scenario: Scenario, name: str) -> Floats:
    """The distinct finite values that the scenario gives the input, rising."""
    if name == "demand":
        return np.unique(scenario.demand[scenario.n_plants :])
    found = [np.empty(0)]
    for table, column in LEVERS[name].places:
        if table == "settings":
            found.append(np.array([getattr(scenario.settings, column)]))
        elif table in scenario.tables:
            found.append(_numbers(scenario.tables[table], column))
    values = np.concatenate(found)
    return np.unique(values[np.isfinite(values)])


def swept_tables(scenario: Scenario, name: str, value: float, factor: bool = False) -> Tables:
    """The tables with the input set to `value` everywhere or, with `factor`, multiplied by it."""
    _check(scenario, name, value, factor)
    lever, tables = levers_of(scenario)[name], dict(scenario.tables)
    if lever.closes is not None:
        return without_site(scenario, lever.closes) if value else tables
    if lever.stops is not None:
        return with_stop(scenario, lever.stops, math.ceil(value))
    if name == "demand" and scenario.is_forecast:  # so that the usual week and the events stay apart
        return tables | {"history": _changed(tables["history"], "quantity", value, factor=True, whole=False)}
    if name == "demand":
        spread = spreads(scenario)
        estimates = scaled_demand(scenario.settings, forecast(scenario), spread, value)
        return tables | {"demand": demand_table(scenario, estimates, spread * value)}
    if lever.vehicle is not None:
        keys = {"vehicle": scenario.fleet.ids[lever.vehicle]}
        return apply_changes(tables, [Change("vehicles", keys, "count", value)])
    if name == "vehicle_count" and has_named_vehicles(scenario):
        return with_fleet_of(scenario, round(value * scenario.fleet.count.sum()) if factor else value)
    if lever.adds:
        table, column = lever.places[0]
        moved = (_numbers(tables[table], column) + value).round(9).tolist()
        return tables | {table: tables[table].assign(**{column: list(map(number_text, moved))})}
    for table, column in lever.places:
        if table == "settings":
            new = round(value * getattr(scenario.settings, column), 9) if factor else value
            return apply_changes(tables, [Change.of_setting(column, new)])
        if table in tables:
            tables[table] = _changed(tables[table], column, value, factor, whole=lever.column.kind == "whole")
    if factor:
        return tables
    everywhere = [place for index, place in enumerate(lever.places) if not index or not TABLES[place[0]].each]
    return apply_changes(tables, [Change(table, {}, column, value) for table, column in everywhere])


def options_for(scenario: Scenario, names: Iterable[str], options: Options) -> Options:
    """A stop of a few days does not show in a usual week, so it is judged on the coming days."""
    options, levers = with_objectives(scenario, options), levers_of(scenario)
    if all(name not in levers or levers[name].stops is None for name in names):
        return options
    return replace(options, objectives=dated_objectives(scenario, options.objectives))


def rounded_away(scenario: Scenario, name: str, factor: float) -> bool:
    """Whether a factor other than 1 leaves some whole number of the input as it is."""
    if name not in LEVERS or LEVERS[name].column.kind != "whole" or factor == 1:
        return False
    now = single_value(scenario, name)
    values = _given(scenario, name) if now is None else np.array([now])
    return bool(((values > 0) & ((values * factor).round() == values)).any())


def _numbers(table: pd.DataFrame, column: str) -> Floats:
    if column not in table:
        return np.full(len(table), np.nan)
    return convert(table[column].to_numpy(object), to_number, float)


def _changed(table: pd.DataFrame, column: str, value: float, factor: bool, whole: bool) -> pd.DataFrame:
    """The table with its given cells changed. Low and high estimates keep their proportion."""
    old = _numbers(table, column)
    if factor:
        new = np.where(np.isfinite(old), np.nan_to_num(old, posinf=0) * value, old)
    else:
        new = np.where(np.isnan(old), old, value)
    columns = {column: new.round() if whole and factor else new}
    for estimate in (f"{column}_low", f"{column}_high"):
        columns[estimate] = _numbers(table, estimate) * new / np.where(old > 0, old, np.nan)
    texts = {name: list(map(number_text, values.round(9).tolist())) for name, values in columns.items()}
    return table.assign(**{name: text for name, text in texts.items() if name in table})


def _check(scenario: Scenario, name: str, value: float, factor: bool) -> None:
    levers = levers_of(scenario)
    known = {name: lever.label for name, lever in levers.items()}
    if name not in known:
        remedy = did_you_mean(name, known, f"Choose from {', '.join(known)}.")
        raise InputError(Problem(f"'{name}' is not an input that this scenario can sweep.", remedy))
    if not math.isfinite(value) or (value < 0 and not levers[name].adds):
        raise InputError(Problem(f"{known[name]} cannot be swept to {value}.", "Give numbers from 0 up."))
    if name == "demand" and not factor:
        remedy = "Sweep it by factors, such as 0.9 to 1.1."
        raise InputError(Problem("Demand cannot be set to one value.", remedy))
    if factor and (name not in LEVERS or not _given(scenario, name).any()):
        remedy = "Sweep it by values, not factors."
        raise InputError(Problem(f"{known[name]} has no value to multiply.", remedy))
