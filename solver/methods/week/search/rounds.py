"""Anneals a week's delivery days and rounds together."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Bools, Ints
from solver.methods.model.program import Effort
from solver.methods.search.annealing import Annealer, Heat, Priced, routes_of
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.tours.records import Network
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.patterns import BITS
from solver.methods.week.naming import named, named_by_trip
from solver.methods.week.pinned_week import pinned_rounds, routes_in
from solver.methods.week.search.steady_order import in_steady_order
from solver.methods.week.touring import loaded, priced_tours, shedding_price, slots_of
from solver.plans.pinned_routes import as_pinned, misplaced
from solver.plans.week import visits_of
from solver.scenario.scenario import Round

_STRANGER = 0.05  # of a typical detour: the price of a visit by another round than the shop's usual one


class Leeway(NamedTuple):
    """How far rounds may go from where they start."""

    fill: float = 1.0  # planned loads, as a share of what vehicles hold
    visits: Bools | None = None  # [site, weekday]: the only delivery days that are allowed
    most_changes: float | None = None  # from the scenario's rounds


def better_rounds(
    base: Network,
    covers: Covers,
    table: Array,
    rounds: Sequence[Round],
    leeway: Leeway,
    heat: Heat,
    effort: Effort,
    random: Generator,
) -> tuple[Round, ...] | None:
    """`table` prices each shop's patterns.

    Without `rounds`, they are built first. None if no valid ones are found.
    """
    usual, table = covers.outlook.scenario, table.copy()
    if leeway.visits is not None:
        others = np.arange(table.shape[1]) != ((leeway.visits | (base.needs["required"] > 0)) @ BITS)[:, None]
        table["cost"][..., 0] += others * covers.forbidden
    priced = priced_tours(base, covers, table, leeway.fill, weekly=True)
    net, rounds = priced.net, rounds and pinned_rounds(usual, rounds, covers.crate)
    routes, visits = routes_in(rounds), visits_of(rounds, usual.n_sites)
    nodes = loaded(
        net,
        routes or as_pinned(usual, (), net.needs["usual"], all_visits=False),
        table["units"][np.arange(usual.n_sites), visits @ BITS],
    )
    slots, same_driver = slots_of(net, nodes), usual.settings.same_driver and len(rounds) > 0
    if leeway.most_changes is not None:
        today = visits_of(usual.rounds, usual.n_sites)
        net.needs["home"], net.needs["away_side"] = _homes(net, slots, rounds, usual.rounds) + 1, today
        net.needs["visit_side"] = np.where(today, -1.0, 1.0)
    if same_driver:
        own = _own_slots(net, slots, rounds)
        net.needs["home"], net.needs["away_main"] = (
            own[:, None] + 1,
            2 * priced.highest_penalty * net.needs["most"].max(),
        )
    elif leeway.most_changes is None and rounds:
        net.needs["home"] = _homes(net, slots, rounds, _usual_rounds(rounds)) + 1
        net.needs["away_main"] = _STRANGER * priced.detour

    annealer = Annealer(priced, nodes, 0.0, random)
    if (price := shedding_price(covers)) is not None:
        annealer.allow_shedding(price)
    if leeway.most_changes is not None:
        annealer.knobs["weight"] = _change_weight(priced, table)
        annealer.knobs["limit"] = leeway.most_changes - today.sum()
    closed = (slots != NOWHERE) & np.isinf(net.needs["visit_main"])
    if not rounds or closed.any() or (same_driver and ((slots != NOWHERE) & (slots != own[:, None])).any()):
        annealer.reschedule()
    annealer.forget()
    annealer.cool(heat, effort)
    annealer.mend(heat.mending(), effort)
    routes = routes_of(net, annealer.best)
    if not annealer.valid or misplaced(usual, routes).any():
        return None
    found = named(routes, usual.n_sites, usual.rounds, fewest_changes=leeway.most_changes is not None)
    if same_driver:
        found = named_by_trip(routes, slots_of(net, annealer.best), usual.rounds)
    return tuple(in_steady_order(usual, found, annealer.units()))


def _change_weight(priced: Priced, table: Array) -> float:
    """More than any one change can gain."""
    costs = table["cost"][..., 0]
    return float(priced.round_cost + 10 * priced.detour + np.ptp(costs[np.isfinite(costs)]))


def _usual_rounds(rounds: Sequence[Round]) -> list[Round]:
    """Each shop on the round that has it most often, on every day on which that round is driven."""
    counts = Counter((site, one.name) for one in rounds for site in one.stops)
    own = {site: name for (site, name), _ in reversed(counts.most_common())}
    shops = {name: tuple(site for site in own if own[site] == name) for name in set(own.values())}
    return [Round(one.weekday, one.name, one.vehicle, shops.get(one.name, ())) for one in rounds]


def _homes(net: Network, slots: Ints, rounds: Sequence[Round], wanted: Sequence[Round]) -> Ints:
    """[site, weekday]: the trip that now has the name of the `wanted` round, or else one that is free."""
    slot_of = {(one.weekday, one.name): slots[one.stops[0], one.weekday] for one in rounds}
    homes, taken = np.full(slots.shape, NOWHERE), {(day, slot) for (day, _), slot in slot_of.items()}
    for one in wanted:
        if (slot := slot_of.get((one.weekday, one.name))) is None:
            free = [slot for slot in range(len(net.slots)) if (one.weekday, slot) not in taken]
            slot = max(
                free, key=lambda slot: net.slots["vehicle"][slot] == one.vehicle, default=len(net.slots)
            )
            taken.add((one.weekday, slot))
        homes[one.stops, one.weekday] = min(slot, len(net.slots) - 1)
    return homes


def _own_slots(net: Network, slots: Ints, rounds: Sequence[Round]) -> Ints:
    """[site]: one trip for the whole week.

    The busiest days decide, as their rounds also do for the others.
    """
    loads = [net.slots["capacity"][np.unique(day[day != NOWHERE])].sum() for day in slots.T]
    own, slot_of = np.full(len(slots), NOWHERE), dict[str, int]()
    for one in sorted(rounds, key=lambda one: -loads[one.weekday]):
        if new := [site for site in one.stops if own[site] == NOWHERE]:
            free = [slot for slot in range(len(net.slots)) if slot not in slot_of.values()]
            first, now = slots[one.stops[0], one.weekday], net.slots["vehicle"]
            spare = max(free, key=lambda slot: (slot == first, now[slot] == one.vehicle), default=first)
            own[new] = slot_of.setdefault(one.name, spare)
    for site in np.flatnonzero(own == NOWHERE)[1:]:  # one that is not served now goes with its neighbour
        own[site] = next((own[near] for near in net.near[site] if own[near] != NOWHERE), 0)
    return own
