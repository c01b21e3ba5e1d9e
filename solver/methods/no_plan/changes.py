"""What a plan needs of the limits that a planner can change, and how to say so."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import quoted
from solver.inputs.tables.edit import Change
from solver.methods.no_plan.obstacles import (
    Need,
    Obstacle,
    clock,
    figure,
    folded,
    goods,
    later_closing,
    rounded_up,
    site_change,
    too_late_to_make,
)
from solver.methods.no_plan.working_day_changes import WORDING
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.evaluator.ledger import NOTHING, exceeds, totals
from solver.plans.evaluator.production_runs import line_minutes
from solver.plans.plan import Plan
from solver.plans.wording import counted, period_words
from solver.scenario.scenario import PLANT, Scenario

FLOORS = ("production_minimum", "production_min_run", "safety_stock", "demand")
"""The limits that are eased by lowering them."""

_COUNTED = ("crate_capacity", "vehicle_count", "vehicle_days", "vehicle_crate_capacity")
_IN_MINUTES = ("closes", "closes_on", "line_minutes")
_UNMET_WEIGHT = 1000.0
_WORKING_DAY = 480.0  # minutes


class Limit(NamedTuple):
    values: Floats
    scale: Floats  # the change that counts as 100%


def find_limits(scenario: Scenario) -> dict[str, Limit]:
    """By the names of the model's slack variables. A limit of 0 is scaled by a period's typical amount."""
    sites, fleet, crates = scenario.sites, scenario.fleet, scenario.crates
    by_product = np.maximum(scenario.demand.sum(0).mean(1), 1)[:, None]
    by_site = np.maximum(scenario.demand.sum(1).mean(1), 1)
    by_site[PLANT] = by_product.sum()
    per_crate, price = (crates.capacity.max(), crates.purchase_cost.max() or 1.0) if crates else (1.0, 1.0)
    typical: dict[str, tuple[Floats, Floats | float]] = {
        "production_capacity": (scenario.production.capacity, by_product),
        "production_minimum": (scenario.production.minimum, by_product),
        "site_capacity": (sites.capacity, by_site),
        "product_capacity": (scenario.holding.capacity, by_site[:, None]),
        "safety_stock": (sites.safety_stock, by_site),
        "crate_capacity": (sites.crate_capacity, by_site / per_crate),
        "crate_budget": (np.array([scenario.settings.crate_budget]), price * by_product.sum() / per_crate),
        "vehicle_count": (fleet.count, 1.0),
        "vehicle_days": (scenario.vehicle_counts, 1.0),
        "vehicle_capacity": (fleet.capacity, 1.0),
        "vehicle_crate_capacity": (fleet.crate_capacity, 1.0),
        "vehicle_max_kg": (fleet.max_kg, 1.0),
        "vehicle_max_hours": (fleet.max_hours, 1.0),
        "vehicle_max_trips": (fleet.max_trips, 1.0),
        "production_min_run": (scenario.production.min_run, by_product),
        "line_minutes": (scenario.lines.minutes, _WORKING_DAY),
        "delivery_days": (np.zeros(sites.delivery_days.shape), scenario.n_periods),
        "access": (np.zeros(sites.vehicles.shape), len(fleet.ids)),
    }
    limits = {name: Limit(now, np.where(now > 0, now, usual)) for name, (now, usual) in typical.items()}
    if scenario.uses("vehicle_days"):
        fewest = scenario.vehicle_counts.min(1)
        limits["vehicle_count"] = Limit(fleet.count, np.maximum(fewest, 1))
    limits["closes"] = Limit(sites.closes, np.maximum(sites.closes - sites.opens, 60))
    limits["closes_on"] = Limit(sites.closes_on, np.maximum(sites.closes_on - sites.opens_on, 60))
    limits["demand"] = Limit(
        scenario.demand, np.broadcast_to(by_product / _UNMET_WEIGHT, scenario.demand.shape)
    )
    return limits


def _use_of_stock(scenario: Scenario, evaluation: Evaluation) -> dict[str, Floats]:
    flows = evaluation.goods
    held, lasting = flows.left, flows.left - flows.waste
    lasting[:, :, 0] += scenario.expired_stock
    if scenario.settings.capacity_rule == "after_delivery":
        sales = evaluation.plan.sales
        held = held + totals(
            held.shape, (sales["site"], sales["product"], sales["period"]), sales["quantity"]
        )
    use = {
        "production_capacity": flows.produced[..., None],
        "production_minimum": flows.produced[..., None],
        "production_min_run": np.where(flows.produced > NOTHING, flows.produced, 1e15)[..., None],
        "site_capacity": held.sum(1),
        "product_capacity": held,
        "safety_stock": lasting.min(1),
    }
    if scenario.uses("lines"):
        use["line_minutes"] = line_minutes(scenario, flows.produced)[..., None]
    if scenario.crates is not None and evaluation.crates is not None:
        use["crate_capacity"] = evaluation.crates.empties.sum(2)
        use["crate_budget"] = np.full(
            (1, 1), (evaluation.crates.bought @ scenario.crates.purchase_cost).sum()
        )
    return use


def _use_of_vehicles(scenario: Scenario, evaluation: Evaluation) -> dict[str, Floats]:
    legs = evaluation.legs
    count, trips, hours, load, places, kg = np.zeros((6, len(scenario.fleet.ids), scenario.n_periods))
    leaves, back = legs.setting_off[legs.stop == 1], legs.arrival[legs.site == PLANT]
    for day in evaluation.plan.vehicle_days():
        period, kind, _ = evaluation.plan.routes[day[0]]
        shift = np.nan_to_num(back[day[-1]] - leaves[day[0]] + scenario.sites.service_minutes[PLANT]) / 60
        count[kind, period] += 1
        trips[kind, period] = max(trips[kind, period], len(day))
        hours[kind, period] = max(hours[kind, period], shift)
    np.maximum.at(kg, (legs.vehicle, legs.period), legs.kg)
    np.maximum.at(load, (legs.vehicle, legs.period), legs.load)
    np.maximum.at(places, (legs.vehicle, legs.period), legs.crates_on_board)
    arrival = np.zeros((scenario.n_sites, scenario.n_periods))
    binding = (legs.site == PLANT) | (scenario.settings.time_windows == "hard")
    np.maximum.at(arrival, (legs.site, legs.period), np.nan_to_num(legs.service_start) * binding)
    by_day = "vehicle_days" in scenario.tables  # whose rows would overrule the type's count
    return {
        "vehicle_days" if by_day else "vehicle_count": count[..., None] if by_day else count,
        "vehicle_capacity": load,
        "vehicle_crate_capacity": places,
        "vehicle_max_kg": kg,
        "vehicle_max_hours": hours,
        "vehicle_max_trips": trips,
    } | ({"closes_on": arrival[..., None]} if scenario.uses("hours") else {"closes": arrival})


def _needs_of_access(scenario: Scenario, evaluation: Evaluation, limits: dict[str, Limit]) -> Iterator[Need]:
    """A site's further days, or further vehicle types, are one change, with them all in its `place`."""
    sites, legs, moves = scenario.sites, evaluation.legs, evaluation.plan.transfers
    called, stopped = np.zeros(sites.delivery_days.shape, bool), np.zeros(sites.vehicles.shape, bool)
    called[moves["site"], moves["period"]] = called[moves["source"], moves["period"]] = True
    called[PLANT] = False
    called[legs.site, legs.period] = stopped[legs.site, legs.vehicle] = True
    for name, extra in (
        ("delivery_days", called & ~sites.delivery_days),
        ("access", stopped & ~sites.vehicles),
    ):
        for site in np.flatnonzero(extra.any(1)).tolist():
            added = np.flatnonzero(extra[site]).tolist()
            yield Need(name, (site, *added), 0, 0, 0, len(added) / limits[name].scale[site, 0])


def _rounded(scenario: Scenario, limit: str, value: float) -> float:
    """To a figure that a planner would type, on the side where the plan still holds."""
    if limit in FLOORS:
        scale = 1 if scenario.settings.whole_units or value >= 100 else 100
        return max(math.floor((value + 5e-6) * scale) / scale, 0.0) if limit != "demand" else round(value, 7)
    if limit in _COUNTED + _IN_MINUTES:
        return math.ceil(value - 1e-7)
    if limit == "vehicle_max_hours":
        return math.ceil(value * 20 - 1e-6) / 20
    return rounded_up(scenario, value - 1e-6)


def find_needs(scenario: Scenario, plan: Plan, unmet: Floats) -> list[Need]:
    """The limits that the plan breaks. `unmet` is the demand [site, product, period] that it leaves out."""
    evaluation, limits = evaluate(scenario, plan), find_limits(scenario)
    use = _use_of_stock(scenario, evaluation) | _use_of_vehicles(scenario, evaluation)
    use["demand"] = (scenario.demand - unmet)[..., None]
    needs = list(_needs_of_access(scenario, evaluation, limits))
    for name, by_period in use.items():
        values, scale = limits[name]
        worst = by_period.argmin(-1) if name in FLOORS else by_period.argmax(-1)
        used = np.take_along_axis(by_period, worst[..., None], -1)[..., 0]
        broken = exceeds(values, used) if name in FLOORS else exceeds(used, values)
        if name.startswith("closes"):
            broken = used > values + 1e-6
        for place in map(tuple, np.argwhere(broken).tolist()):
            value, needed = float(values[place]), _rounded(scenario, name, float(used[place]))
            size = abs(needed - value) / scale[place]
            needs.append(Need(name, place, int(worst[place]), value, needed, size))
    return needs


def _of_production(scenario: Scenario, need: Need) -> Obstacle:
    product, t = need.place
    column = need.limit.removeprefix("production_")
    if column == "capacity" and t < scenario.production.lead_time[product, t]:
        return too_late_to_make(scenario, product, {t: need.needed})
    what = {
        "capacity": "Production capacity",
        "minimum": "The compulsory output",
        "min_run": "The minimum run",
    }[column]
    keys = {"period": str(t + 1), "product": scenario.products.ids[product]}
    return Obstacle(
        f"{what} in {period_words(scenario, t)} is {goods(scenario, need.value, product)}; "
        f"{figure(need.needed)} would do.",
        (Change("production", keys, column, need.needed),),
    )


def _of_vehicle(scenario: Scenario, need: Need) -> Obstacle:
    vehicle, column = scenario.fleet.ids[need.place[0]], need.limit.removeprefix("vehicle_")
    noun = "trip" if scenario.settings.transport == "direct" else "vehicle"
    if column == "days":
        period = need.place[1]
        return Obstacle(
            f"The fleet allows {counted(need.value, noun)} of {quoted(vehicle)} in "
            f"{period_words(scenario, period)}; {figure(need.needed)} would do.",
            (Change("vehicle_days", {"vehicle": vehicle, "period": str(period + 1)}, "count", need.needed),),
        )
    state = {
        "count": f"The fleet allows {counted(need.value, noun)} of {quoted(vehicle)} a period",
        "capacity": f"The vehicle {quoted(vehicle)} holds {goods(scenario, need.value)}",
        "crate_capacity": f"The vehicle {quoted(vehicle)} has {counted(need.value, 'crate place')}",
        "max_kg": f"The vehicle {quoted(vehicle)} may carry {figure(need.value)} kg",
        "max_hours": f"A shift of {quoted(vehicle)} may last {figure(need.value)} hours",
        "max_trips": f"Each {quoted(vehicle)} may make {counted(need.value, 'trip')} a period",
    }[column]
    return Obstacle(
        f"{state}; {figure(need.needed)} would do, as needed in {period_words(scenario, need.when)}.",
        (Change("vehicles", {"vehicle": vehicle}, column, need.needed),),
    )


def _of_site(scenario: Scenario, need: Need) -> Obstacle:
    site = need.place[0]
    name, when = quoted(scenario.sites.names[site]), period_words(scenario, need.when)
    if need.limit == "closes":
        arrives = "the last vehicle is back" if site == PLANT else "its vehicle arrives"
        return Obstacle(
            f"{name} closes at {clock(need.value)}; {clock(need.needed)} would do, when {arrives} in {when}.",
            later_closing(scenario, site, need.needed),
        )
    product = need.place[1] if need.limit == "product_capacity" else None
    amount, reason = goods(scenario, need.value, product), "as needed"
    state = f"has room for {amount}"
    if need.limit == "safety_stock":
        state, reason = f"has a safety stock of {amount}", "as much as it can keep"
    elif need.limit == "crate_capacity":
        state = f"has room for {counted(need.value, 'empty crate')}"
    change = site_change(scenario, site, need.limit.removeprefix("site_"), need.needed)
    if product is not None:
        keys = {"site": scenario.sites.ids[site], "product": scenario.products.ids[product]}
        change = Change("holding", keys, "capacity", need.needed)
    return Obstacle(f"{name} {state}; {figure(need.needed)} would do, {reason} in {when}.", (change,))


def _of_demand(scenario: Scenario, need: Need) -> Obstacle:
    site, product, t = need.place
    keys = {
        "retailer": scenario.sites.ids[site],
        "product": scenario.products.ids[product],
        "period": str(t + 1),
    }
    estimates = [column for column in ("low", "high") if column in scenario.tables.get("demand", ())]
    table = "overrides" if scenario.is_forecast else "demand"
    if scenario.is_forecast and scenario.dates:
        keys = {"date": scenario.dates[t].isoformat()} | {key: keys[key] for key in ("retailer", "product")}
    return Obstacle(
        f"{quoted(scenario.sites.names[site])} wants {goods(scenario, need.value, product)} in "
        f"{period_words(scenario, t)}; only {figure(need.needed)} can be supplied.",
        (
            Change(table, keys, "quantity", max(need.needed - scenario.firm[need.place], 0.0)),
            *(Change("demand", keys, column, "") for column in estimates),
        ),
    )


def describe(scenario: Scenario, need: Need) -> Obstacle:
    if need.limit in WORDING:
        return WORDING[need.limit](scenario, need)
    if need.limit == "shelf_life":
        product = scenario.products.ids[need.place[0]]
        of = f" of {quoted(product)}" if scenario.n_products > 1 else ""
        return Obstacle(
            f"The shelf life{of} is {counted(need.value, 'period')}; {figure(need.needed)} would do.",
            (Change("products", {"product": product}, "shelf_life", need.needed),),
        )
    if need.limit == "crate_budget":
        budget = f"{figure(need.value)} {scenario.settings.currency}".strip()
        message = f"The crate budget is {budget}; {figure(need.needed)} would do."
        return Obstacle(message, (Change.of_setting("crate_budget", need.needed),))
    wording = {"production": _of_production, "vehicle": _of_vehicle, "demand": _of_demand}
    return wording.get(need.limit.split("_")[0], _of_site)(scenario, need)


def describe_all(scenario: Scenario, needs: Sequence[Need]) -> Iterator[Obstacle]:
    """Past the first few changes to one kind of limit, the rest share a sentence."""
    for _, alike in groupby(needs, lambda need: need.limit):
        obstacles = [describe(scenario, need) for need in alike]
        yield from folded(obstacles, "The same limit has to change in {:,} more places.")
