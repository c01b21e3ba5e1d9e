"""Plain impossibilities, found without solving.

Each check compares a lower bound on what every plan needs with an upper bound on what a limit allows, so
an obstacle is a proof that there is no plan. Finding none proves nothing.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import listed, quoted
from solver.inputs.tables.edit import Change
from solver.methods.no_plan.obstacles import (
    Obstacle,
    capacity_change,
    clock,
    figure,
    folded,
    goods,
    later_closing,
    rounded_up,
    site_change,
    too_late_to_make,
)
from solver.methods.no_plan.pins import impossible_pins, pins_to_lift
from solver.methods.no_plan.working_day_checks import (
    missing_days,
    runs_that_never_fit,
    too_little_life,
    too_little_line_time,
)
from solver.plans.lone_trips import lone_shifts, lone_trips
from solver.plans.wording import period_words
from solver.scenario.delivery_days import latest_deliveries, trips_needed
from solver.scenario.pins import unpinned
from solver.scenario.scenario import PLANT, Scenario
from solver.scenario.sourcing.as_one import as_one_plant


def unreachable_demand(scenario: Scenario) -> list[Obstacle]:
    """What no delivery can reach in time, on the days and with the life that the retailers accept."""
    if not scenario.uses("delivery_days", "min_life"):
        return []
    delivered = _exceeds(_lacking(scenario)[1:, :, -1].max(axis=0), 0)
    return [*missing_days(scenario, on_time_demand(scenario)), *too_little_life(scenario, delivered)]


def _for_all_sites(scenario: Scenario) -> list[Obstacle]:
    """What would stop even one plant that had everything. Only changes to shops and vehicles carry over."""
    obstacles = quick_checks(as_one_plant(scenario))
    if scenario.n_plants == 1:
        return obstacles
    return [
        Obstacle(
            f"Even with all plants and depots as one: {found.message}",
            found.changes * all(change.table in ("retailers", "vehicles") for change in found.changes),
        )
        for found in obstacles
    ]


def quick_checks(scenario: Scenario) -> list[Obstacle]:
    obstacles = (_for_all_sites if scenario.plants else _limits)(unpinned(scenario))
    if obstacles or scenario.pins is None or _may_keep(scenario):
        return obstacles
    return pins_to_lift(scenario, _may_keep)


def _may_keep(scenario: Scenario) -> bool:
    return not any(impossible_pins(scenario)) and (bool(scenario.plants) or not _limits(scenario))


def _limits(scenario: Scenario) -> list[Obstacle]:
    lacking = _lacking(scenario)
    obstacles = [
        *_compulsory_output(scenario),
        *_unkeepable_safety_stock(scenario),
        *_production(scenario, lacking),
        *folded(list(_storage(scenario))),
    ]
    if scenario.rules:
        to_make = _to_make(scenario, lacking)
        obstacles += unreachable_demand(scenario)
        obstacles += too_little_line_time(scenario, to_make)
        obstacles += runs_that_never_fit(scenario, _exceeds(to_make[:, -1], 0))
    if not scenario.has_carrier:  # which has no load limit and no windows
        needed = np.maximum(lacking, 0).sum(axis=1)
        needed[PLANT] = 0
        by_visit = (
            latest_deliveries(scenario, lacking) if scenario.uses("delivery_days", "case_size") else None
        )
        obstacles += _loads(scenario, needed, by_visit)
        visited = np.flatnonzero(_exceeds(needed[:, -1], 0))
        obstacles += _hours(scenario, visited) + _shifts(scenario, visited)
    return obstacles


def _exceeds(amount: Floats | float, limit: Floats | float) -> np.ndarray:
    """By clearly more than the tolerance with which plans are judged."""
    return np.asarray(amount) > np.asarray(limit) * (1 + 1e-6) + 1e-4


def _by(scenario: Scenario, t: int) -> str:
    return f"{'by' if t else 'in'} {period_words(scenario, t)}"


def _due_demand(scenario: Scenario) -> Floats:
    """[site, product, period]: the demand that can be neither lost nor outsourced."""
    firm = np.isinf(scenario.products.lost_sale_cost)[:, None] & np.isinf(
        scenario.production.outsourcing_cost
    )
    return (scenario.demand - scenario.firm) * firm  # a firm order that is not met is only named


def on_time_demand(scenario: Scenario) -> Floats:
    return _due_demand(scenario) * np.isinf(scenario.products.backorder_cost)[:, None]


def _lacking(scenario: Scenario) -> Floats:
    """[site, product, period]: the least that must have come in by then. Negative if stock is to spare."""
    due = _due_demand(scenario).cumsum(axis=2)
    due[:, np.isfinite(scenario.products.backorder_cost), :-1] = 0
    return due + scenario.sites.safety_stock[:, None, None] - scenario.arrivals.cumsum(axis=2)


def _compulsory_output(scenario: Scenario) -> Iterator[Obstacle]:
    minimum, capacity = scenario.production.minimum, scenario.production.capacity
    if clashes := np.argwhere(_exceeds(minimum, capacity)).tolist():
        p, t = clashes[0]
        more = f", and likewise in {len(clashes) - 1} more cases" if len(clashes) > 1 else ""
        yield Obstacle(
            f"In {period_words(scenario, t)} the compulsory output is {goods(scenario, minimum[p, t], p)} "
            f"but production capacity is {figure(capacity[p, t])}{more}. A capacity of "
            f"{figure(minimum[p, t])} would do.",
            tuple(capacity_change(scenario, p, t, minimum[p, t]) for p, t in clashes),
        )


def _unkeepable_safety_stock(scenario: Scenario) -> Iterator[Obstacle]:
    sites = np.flatnonzero(_exceeds(scenario.sites.safety_stock, 0)).tolist()
    if sites and (scenario.products.shelf_life == 1).any():
        yield Obstacle(
            "Goods with a shelf life of 1 cannot be sold in the next period, so the safety stock at "
            f"{listed([scenario.sites.names[site] for site in sites])} cannot be kept. It would take a "
            "safety stock of 0, or a shelf life of 2.",
            tuple(site_change(scenario, site, "safety_stock", 0) for site in sites),
        )


def _to_make(scenario: Scenario, lacking: Floats) -> Floats:
    """[product, period]: the least that the plant must have made by then."""
    # Only the carrier can take one retailer's spare stock to another.
    at_retailers = lacking[1:] if scenario.has_carrier else np.maximum(lacking[1:], 0)
    return lacking[PLANT] + at_retailers.sum(axis=0)


def _production(scenario: Scenario, lacking: Floats) -> Iterator[Obstacle]:
    needed, capacity = _to_make(scenario, lacking), scenario.production.capacity
    possible = capacity.cumsum(axis=1)
    for p in np.flatnonzero(_exceeds(needed, possible).any(axis=1)).tolist():
        raised: dict[int, float] = {}
        added = 0.0
        for t in range(scenario.n_periods):
            if _exceeds(needed[p, t], possible[p, t] + added):
                raised[t] = rounded_up(scenario, capacity[p, t] + needed[p, t] - possible[p, t] - added)
                added += raised[t] - capacity[p, t]
        first, *later = raised
        if first < scenario.production.lead_time[p, first]:
            yield too_late_to_make(scenario, p, raised)
            continue
        periods = f"Period{'s' * (len(later) > 1)} {listed([t + 1 for t in later])}"
        also = f" {periods} would need more too." if later else ""
        yield Obstacle(
            f"The plant must make {goods(scenario, needed[p, first], p)} {_by(scenario, first)}, but its "
            f"production capacity allows {figure(possible[p, first])}. A capacity of "
            f"{figure(raised[first])} in that period, instead of {figure(capacity[p, first])}, "
            f"would do.{also}",
            tuple(capacity_change(scenario, p, t, value) for t, value in raised.items()),
        )


def _storage(scenario: Scenario) -> Iterator[Obstacle]:
    sites = scenario.sites
    held = np.zeros(scenario.demand.shape) + sites.safety_stock[:, None, None]
    after_delivery = scenario.settings.capacity_rule == "after_delivery"
    if after_delivery:
        held += on_time_demand(scenario)
    if not scenario.has_carrier:  # which could take a retailer's opening stock away
        stuck = scenario.opening_stock.sum(axis=(2, 3)) - (0 if after_delivery else scenario.demand[:, :, 0])
        held[1:, :, 0] = np.maximum(held[1:, :, 0], stuck[1:])

    def obstacle(site: int, amounts: Floats, limit: float, product: int | None) -> Obstacle:
        t = int(amounts.argmax())
        ids = {"site": sites.ids[site], "product": scenario.products.ids[product or 0]}
        value = rounded_up(scenario, amounts[t])
        change = site_change(scenario, site, "capacity", value)
        when = "right after delivery in" if after_delivery and site != PLANT else "at the end of"
        return Obstacle(
            f"{quoted(sites.names[site])} must hold {goods(scenario, amounts[t], product)} {when} "
            f"{period_words(scenario, t)}, but its storage capacity is {figure(limit)}. A capacity of "
            f"{figure(value)} would do.",
            (change if product is None else Change("holding", ids, "capacity", value),),
        )

    together = held.sum(axis=1)
    for site in np.flatnonzero(_exceeds(together.max(axis=1), sites.capacity)).tolist():
        yield obstacle(site, together[site], sites.capacity[site], None)
    for site, p in np.argwhere(_exceeds(held.max(axis=2), scenario.holding.capacity)).tolist():
        yield obstacle(site, held[site, p], scenario.holding.capacity[site, p], p)


def _loads(scenario: Scenario, needed: Floats, by_visit: Floats | None) -> Iterator[Obstacle]:
    """`needed` is [site, period]: the least that vehicles must have brought by then.

    Delivery days and cases bunch it into the loads `by_visit`, and a suggestion must then hold those.
    """
    fleet, days = scenario.fleet, scenario.may_visit
    visits, elapsed = days.cumsum(axis=1).clip(1), days[1:].any(axis=0).cumsum().clip(1)
    needed = needed if by_visit is None else by_visit.cumsum(axis=1)
    per_crate = scenario.crates.capacity.max() if scenario.crates else np.inf
    loads = np.minimum(fleet.capacity, fleet.crate_capacity * per_crate)
    largest = int(np.lexsort((loads, fleet.count > 0))[-1])
    keys, name = {"vehicle": fleet.ids[largest]}, quoted(fleet.ids[largest])

    site, t = divmod(int((needed / visits).argmax()), scenario.n_periods)
    one_visit = scenario.settings.transport == "routes" and fleet.count[largest] > 0
    too_small = one_visit and bool(_exceeds(needed[site, t] / visits[site, t], loads[largest]))
    if too_small:
        when = "a period" if days[site].all() else "on each delivery day"
        load = rounded_up(scenario, needed[site, t] / visits[site, t] if by_visit is None else by_visit.max())
        sizes = {"capacity": load, "crate_capacity": math.ceil(load / per_crate - 1e-9)}
        changes = [Change("vehicles", keys, c, v) for c, v in sizes.items() if getattr(fleet, c)[largest] < v]
        yield Obstacle(
            f"{quoted(scenario.sites.names[site])} needs {goods(scenario, needed[site, t])} "
            f"{_by(scenario, t)}, but it gets one visit {when} and the largest vehicle, {name}, holds "
            f"{figure(loads[largest])}. It would take a larger vehicle that holds {figure(load)}, or "
            "direct trips, of which a retailer can get several.",
            tuple(changes),
        )
        loads[largest] = load

    total = needed.sum(axis=0)
    t = int((total / elapsed).argmax())
    trips = scenario.most_trips
    carried = float((fleet.count[fleet.count > 0] * (loads * trips)[fleet.count > 0]).sum())
    short = bool(_exceeds(total[t] / elapsed[t], carried))
    more = (
        max(math.ceil((total[t] / elapsed[t] - carried) / (loads * trips)[largest] - 1e-9), 1) if short else 0
    )
    packed = by_visit is not None and one_visit and (short or too_small) and np.isfinite(fleet.count).all()
    if packed and by_visit is not None:
        given = np.repeat(loads, (fleet.count * trips).astype(int)).tolist()
        extra = max(trips_needed(day, given, loads[largest]) for day in by_visit.T)
        more = max(more, math.ceil(extra / trips[largest]))
    if more:
        count = fleet.count[largest] + more
        reason = (
            f"The retailers need {goods(scenario, total[t])} {_by(scenario, t)}, but the fleet carries "
            f"{figure(carried)} a period."
            if short
            else "Whole deliveries do not fit into the vehicles on the busiest day."
        )
        yield Obstacle(
            f"{reason} It would take {'' if packed else 'at least '}{count:.0f} of {name}, instead of "
            f"{fleet.count[largest]:.0f}.",
            (Change("vehicles", keys, "count", count),),
        )


def _quickest(minutes: Floats) -> Floats:
    """From the plant to every site by any path."""
    best = minutes[PLANT]
    while not np.array_equal(best, better := (best[:, None] + minutes).min(axis=0)):
        best = better
    return best


def _with_shortcuts(scenario: Scenario, kind: int) -> Scenario:
    """No route of this vehicle type beats a lone trip there. In a table, a detour can beat the direct leg."""
    if scenario.settings.transport == "direct":
        return scenario
    minutes = scenario.travel_minutes(kind)
    minutes[PLANT], minutes[:, PLANT] = _quickest(minutes), _quickest(minutes.T)
    return replace(scenario, minutes=minutes)


def _hours(scenario: Scenario, visited: np.ndarray) -> list[Obstacle]:
    """Judges the fastest vehicle by each site's widest hours, which no period improves on."""
    sites, fleet = scenario.sites, scenario.fleet
    if not scenario.has_windows or not len(visited) or not fleet.count.any():
        return []
    fastest = int(np.where(fleet.count > 0, fleet.speed_kmh, 0).argmax())
    opens = np.broadcast_to(sites.opens[:, None], sites.opens_on.shape)
    widest = replace(scenario, sites=replace(sites, opens_on=opens, pauses=None))
    closes = sites.closes if scenario.settings.time_windows == "hard" else np.full(scenario.n_sites, np.inf)

    def failing(arrives: Floats, returns: Floats) -> tuple[np.ndarray, np.ndarray]:
        late, overdue = _exceeds(arrives, closes), _exceeds(returns, sites.closes[PLANT])
        return visited[late[visited]], visited[overdue[visited]]

    arrives, returns = (times[:, 0, fastest] for times in lone_trips(widest))
    late, overdue = failing(arrives, returns)
    if len(late) + len(overdue):
        soonest = lone_trips(_with_shortcuts(widest, fastest))
        late, overdue = failing(*(times[:, 0, fastest] for times in soonest))
    obstacles = folded(
        [
            Obstacle(
                f"{quoted(sites.names[site])} closes at {clock(closes[site])}, but the earliest arrival "
                f"from the plant is {clock(arrives[site])}. It would have to stay open until then.",
                later_closing(scenario, site, arrives[site]),
            )
            for site in late.tolist()
        ]
    )
    if len(overdue):
        site = int(overdue[returns[overdue].argmax()])
        unloading = fleet.unload_minutes_per_unit.max() * scenario.demand.sum(axis=1).max(axis=1)
        back = (returns + unloading)[overdue].max()
        message = (
            f"The plant closes at {clock(sites.closes[PLANT])}, but a vehicle that serves "
            f"{quoted(sites.names[site])} is not back before {clock(returns[site])}. It would have to stay "
            f"open until {clock(back)}."
        )
        obstacles.append(Obstacle(message, later_closing(scenario, PLANT, back)))
    return obstacles


def _shifts(scenario: Scenario, visited: np.ndarray) -> list[Obstacle]:
    """Names the retailer that is furthest beyond the shift of every vehicle that may stop there."""
    sites, fleet = scenario.sites, scenario.fleet
    if not scenario.uses("max_hours") or not len(visited):
        return []
    usable, hours = sites.vehicles & (fleet.count > 0), lone_shifts(scenario) / 60
    if (usable & ~_exceeds(hours, fleet.max_hours))[visited].any(axis=1).all():
        return []
    kinds = range(len(fleet.ids))
    shortest = np.column_stack([lone_shifts(_with_shortcuts(scenario, kind))[:, kind] for kind in kinds]) / 60
    excess = np.where(usable, shortest / fleet.max_hours, np.inf)
    site = int(visited[np.nan_to_num(excess[visited].min(axis=1), posinf=0).argmax()])
    kind = int(excess[site].argmin())
    if not usable[site, kind] or not _exceeds(shortest[site, kind], fleet.max_hours[kind]):
        return []
    enough = math.ceil(hours[site, kind] * 20 - 1e-6) / 20
    message = (
        f"A shift of {quoted(fleet.ids[kind])} may last {figure(fleet.max_hours[kind])} hours, but a trip to "
        f"{quoted(sites.names[site])} alone takes {figure(enough)}. It would take shifts at least that long."
    )
    return [Obstacle(message, (Change("vehicles", {"vehicle": fleet.ids[kind]}, "max_hours", enough),))]
