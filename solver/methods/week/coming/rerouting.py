"""The kernel's part in bending the coming days: every visit that is added, dropped or moved has a price."""

from collections.abc import Sequence

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.methods.model.program import Effort
from solver.methods.search.annealing import Annealer, Heat, routes_of
from solver.methods.search.kernels.arrays import COVER, NOWHERE, Array
from solver.methods.search.warmup import load_kernel
from solver.methods.week.coming.bending import Bending
from solver.methods.week.coming.cover_table import CoverTable
from solver.methods.week.touring import loaded, network_for, priced_tours, shedding_price, slots_of
from solver.plans.evaluator.week.schedule import days_to_next
from solver.plans.evaluator.week.vehicles import in_time
from solver.plans.pinned_routes import keeps_order
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import PLANT, Scenario
from solver.scenario.usual_week import WEEK

_UNWILLING = 20  # times the price, for a visit that has no reason of its own to change
_MOVES_PER_VISIT, _MOVES = 100, (4000, 60_000)


def rerouted(
    worth: CoverTable,
    routes: Sequence[Route],
    planned: Bools,
    units: Floats,
    changeable: Bools,
    addable: Bools,
    bending: Bending,
    fill: float,
) -> list[Route]:
    """The arrays are [site, period].

    Visits that are `changeable` may be dropped or moved, and `addable` ones added.
    """
    load_kernel(["tours"])
    covers, free, price = worth.covers, addable.sum(axis=1) > 0, bending.price
    scenario, table = covers.outlook.scenario, _table(worth, units, free)
    priced = priced_tours(network_for(scenario, routes), covers, table, fill, weekly=False)
    net = priced.net
    nodes = loaded(net, routes, np.clip(units, 1e-6, table["units"].max()))
    slots = slots_of(net, nodes)
    willing, unwilling = price + 1e-3 * priced.detour, _UNWILLING * (price + priced.detour)
    changing = np.where(changeable, willing, unwilling)
    adding = np.where(addable, willing - price + bending.adding, unwilling)
    net.needs["visit_main"] += np.where(planned, -changing, adding)
    net.needs["home"], net.needs["away_main"] = slots + 1, changing
    annealer = Annealer(priced, nodes, 0.0, np.random.default_rng(0))
    if (shedding := shedding_price(covers)) is not None:
        annealer.allow_shedding(shedding)
    moves = _MOVES_PER_VISIT * int(addable.sum())
    heat = Heat(0.3 + 0.3 * price / priced.detour, 0.02, int(np.clip(moves, *_MOVES)))
    if not ((slots != NOWHERE) == (units > 0)).all():  # some have lost their vehicle
        annealer.reschedule()
    annealer.forget()
    annealer.cool(heat, Effort())
    annealer.mend(heat.mending(), Effort())
    found = routes_of(net, annealer.best)
    before = {(route.period, slots[route.stops[0], route.period]): route.stops for route in routes}
    after = slots_of(net, annealer.best)
    loads = np.where(after != NOWHERE, annealer.units(), 0.0)
    for indices in Plan(tuple(found)).vehicle_days():
        for index in indices:
            route = found[index]
            known = before.get((route.period, after[route.stops[0], route.period]), ())
            slot = net.slots[after[route.stops[0], route.period]]
            for stops in _familiar_orders(net.km, route.stops, known, price / slot["km_main"]):
                trips = [found[other] if other != index else route._replace(stops=stops) for other in indices]
                if keeps_order(scenario, route.period, stops) and _drivable(
                    scenario, trips, loads[:, route.period]
                ):
                    found[index] = route._replace(stops=stops)
                    break
    return found


def _drivable(scenario: Scenario, trips: Sequence[Route], units: Floats) -> bool:
    return not scenario.has_clock or in_time(scenario, trips, units)


def _familiar_orders(
    km: Floats, stops: Sequence[int], known: Sequence[int], spare_km: float
) -> list[tuple[int, ...]]:
    """The stops in the order that the driver knows, with new ones put in, unless that is much longer."""

    def length(order: Sequence[int]) -> float:
        return float(km[[PLANT, *order], [*order, PLANT]].sum())

    orders = [tuple(site for site in known if site in stops)]
    if len(orders[0]) == len(stops):
        return orders
    for site in (site for site in stops if site not in known):
        longer = (
            (*order[:place], site, *order[place:]) for order in orders for place in range(len(order) + 1)
        )
        orders = sorted(longer, key=length)[:8]
    return [order for order in orders if length(order) <= length(stops) + spare_km]


def _table(worth: CoverTable, units: Floats, free: Bools) -> Array:
    """[site, visit + 1, next visit]. The last one is the first after the horizon, and the shops that are not
    `free` keep their days."""
    visits, is_open, (n_sites, horizon) = worth.schedule.visits, worth.schedule.outlook.open, units.shape
    after = horizon + days_to_next(visits[:, horizon - 1 :])[:, 0] - 1
    days = np.column_stack([np.tile(np.arange(horizon), (n_sites, 1)), after])
    possible = np.column_stack(
        [np.where(free[:, None], is_open, visits)[:, :horizon], np.ones(n_sites, bool)]
    )
    gaps = days[:, None] - days[..., None]
    planned = np.zeros(gaps.shape, bool)
    site, day = visits[:, :horizon].nonzero()
    planned[site, day, np.minimum(day + days_to_next(visits)[site, day], horizon)] = True
    wanted = possible[:, None] & possible[..., None] & (gaps > 0) & (gaps <= WEEK) & free[:, None, None]
    wanted[:, :horizon, -1] |= possible[:, :horizon] & free[:, None] & (np.arange(horizon) >= horizon - WEEK)
    site, day, until = (wanted | planned).nonzero()

    table = np.zeros((n_sites, horizon + 1, horizon + 1), COVER)
    table["cost"] = np.inf
    table["cost"][site, day + 1, until], _, table["units"][site, day + 1, until] = worth.of(
        site, day, gaps[site, day, until]
    )
    site, day, until = planned.nonzero()
    table["units"][site, day + 1, until] = units[site, day]
    first = np.where(visits[:, :horizon].any(axis=1), visits.argmax(axis=1), horizon)
    for until in range(horizon + 1):
        if (allowed := (free & ((until <= WEEK) | (until == horizon))) | (first == until)).any():
            table["cost"][allowed, 0, until] = worth.from_stock(days[:, until])[0][allowed]
    return table
