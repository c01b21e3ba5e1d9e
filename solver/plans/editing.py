"""Plans cut, joined and renumbered. What results may break rules until it is fitted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Bools, Ints
from solver.plans.plan import AT_PLANTS, LAYOUTS, Plan, Rows, stacked
from solver.scenario.scenario import Scenario


def periods_in(plan: Plan, table: Rows) -> Ints:
    """The period of each row of one of the plan's tables."""
    if "period" in (table.dtype.names or ()):
        return table["period"]
    return np.array([route.period for route in plan.routes], int)[table["route"]]


def reindexed(plan: Plan, **new: Ints) -> Plan:
    """With each index replaced as the array for its key says. What has the new index -1 is left out."""
    period, vehicle, site = (
        new[key].tolist() if key in new else None for key in ("period", "vehicle", "site")
    )
    routes = [
        route._replace(
            period=route.period if period is None else period[route.period],
            vehicle=route.vehicle if vehicle is None else vehicle[route.vehicle],
            stops=route.stops if site is None else tuple(site[at] for at in route.stops if site[at] > 0),
        )
        for route in plan.routes
    ]
    kept = np.array([min(route[:2]) >= 0 and len(route.stops) > 0 for route in routes], bool)
    new |= {"route": np.where(kept, kept.cumsum() - 1, -1)}
    tables = {}
    for name in LAYOUTS:
        table = getattr(plan, name).copy()
        for key in new.keys() & set(table.dtype.names):
            table[key] = new["plant" if key == "site" and name in AT_PLANTS else key][table[key]]
            table = table[table[key] >= 0]
        tables[name] = table
    routes = [route for route, stays in zip(routes, kept, strict=True) if stays]
    return Plan(routes=tuple(routes), equipment=plan.equipment, week=None, **tables)


def periods_of(plan: Plan, first: int, end: int) -> Plan:
    """The decisions from period `first` up to but not including `end`, with periods counted from `first`."""
    last = max(periods_in(plan, getattr(plan, name)).max(initial=0) for name in LAYOUTS)
    periods = np.arange(max([last, *(route.period for route in plan.routes)]) + 1)
    return reindexed(plan, period=np.where((first <= periods) & (periods < end), periods - first, -1))


def join(head: Plan, tail: Plan, locked: int) -> Plan:
    """`head`, and then `tail` from period `locked` on."""
    tables = {}
    for name, layout in LAYOUTS.items():
        table = getattr(tail, name).copy()
        key, shift = ("route", len(head.routes)) if "route" in (layout.names or ()) else ("period", locked)
        table[key] += shift
        tables[name] = stacked(name, [getattr(head, name), table])
    later = tuple(route._replace(period=route.period + locked) for route in tail.routes)
    return Plan(routes=head.routes + later, equipment=head.equipment, week=None, **tables)


def without_stops(plan: Plan, dropped: Bools) -> Plan:
    """`dropped` is [route, site]. What those stops would have got stays at the plant."""
    routes = tuple(
        route._replace(stops=tuple(site for site in route.stops if not gone[site])) if gone.any() else route
        for route, gone in zip(plan.routes, dropped, strict=True)
    )
    deliveries, moves = (t[~dropped[t["route"], t["site"]]] for t in (plan.deliveries, plan.crate_moves))
    return reindexed(replace(plan, routes=routes, deliveries=deliveries, crate_moves=moves))


def translated(plan: Plan, made_for: Scenario, scenario: Scenario) -> Plan:
    """The plan in another scenario's indices, matched by id and by date, less what that does not have."""

    def places(old: Sequence[object], new: Sequence[object]) -> Ints:
        position = {name: index for index, name in enumerate(new)}
        return np.array([position.get(name, -1) for name in old], int)

    def plants(one: Scenario) -> Sequence[object]:
        return one.sites.ids[: one.n_plants] if made_for.n_plants + scenario.n_plants > 2 else ["the plant"]

    def trunks(one: Scenario) -> Sequence[object]:
        ends = zip(one.plants.trunks.source, one.plants.trunks.end, strict=True) if one.plants else ()
        return [(one.sites.ids[source], one.sites.ids[end]) for source, end in ends]

    both, shops = (made_for, scenario), (*[""] * scenario.n_plants, *scenario.sites.ids[scenario.n_plants :])
    dated = all(one.dates for one in both)
    plant = places(*map(plants, both))
    site = places((*[None] * made_for.n_plants, *made_for.sites.ids[made_for.n_plants :]), shops)
    renumbered = reindexed(
        plan,
        period=places(*(one.dates or () if dated else range(one.n_periods) for one in both)),
        plant=plant,
        site=site,
        source=np.append(plant, site[len(plant) :]),
        trunk=places(*map(trunks, both)),
        product=places(*(one.products.ids for one in both)),
        vehicle=places(*(one.fleet.ids for one in both)),
        crate=places(*(one.crates.ids if one.crates else ("",) for one in both)).clip(0),
    )
    picked = {
        (old.use, old.ids[plan.equipment[old.use]]) for old in made_for.equipment if old.use in plan.equipment
    }
    equipment = {
        str(new.use): index
        for new in scenario.equipment
        for index, name in enumerate(new.ids)
        if (new.use, name) in picked
    }
    return replace(renumbered, equipment=equipment)
