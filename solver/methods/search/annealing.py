"""Runs the kernel from Python, and converts between its linked nodes and routes."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.program import Effort
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.tours.anneal import anneal
from solver.methods.search.kernels.tours.records import Network, allocate
from solver.plans.plan import Plan, Route

BRIEF = 8  # a search that only mends or shakes is so many times shorter than its step's
_FIRST_PENALTY = 10.0  # on an overload of one typical drop, in typical detours
_REMOVING = 0.63  # the share of the moves that replan or reroute
_MOST_REPLANNING, _FEW_SITES = 0.3, 30  # its share, which falls beyond so many sites ...
_LEAST_REPLANNING, _IN_ONE_PERIOD = 0.1, 0.02  # ... to this, or to this where a visit has no period to choose
_MENDINGS, _STEEPER = 3, 30.0  # further searches while no tours were valid, and their factor on the penalties
_CALL_MOVES = (128, 256, 4096)  # between two looks at the clock: at least, at first, and without a clock
_CALL_SECONDS, _FEWEST_CALLS = 0.05, 12


class Priced(NamedTuple):
    net: Network
    detour: float  # what a typical detour costs: the scale of the annealing's temperature
    round_cost: float  # a rough cost of visiting everyone once
    highest_penalty: float


class Heat(NamedTuple):
    """Temperatures as multiples of a typical detour, and how long to cool: whichever ends first."""

    hot: float
    cold: float
    moves: int
    seconds: float = np.inf
    tolerated: float = 0.05  # the overload, as a share of all loads, that raises no penalty while it is hot

    def shorter(self, times: int) -> "Heat":
        return self._replace(moves=self.moves // times, seconds=self.seconds / times)

    def mending(self, times: int = BRIEF) -> "Heat":
        """So many times shorter, and only just warm."""
        return self.shorter(times)._replace(hot=2 * self.cold)


def highest_penalty(dearest_trip: float, typical_drop: float) -> float:
    """On a unit of overload. It is higher in proportion where a typical drop has only a few units."""
    return 3 * dearest_trip * max(1, 10 / typical_drop)


def _shares(net: Network) -> tuple[float, float]:
    """Of the moves that replan and that reroute."""
    sites, periods = net.needs.shape
    least = _LEAST_REPLANNING if periods > 1 else _IN_ONE_PERIOD
    replanning = max(_MOST_REPLANNING * min(_FEW_SITES / sites, 1.0), least)
    return replanning, _REMOVING - replanning


def routes_of(net: Network, nodes: Array) -> list[Route]:
    """They have numbers only if some vehicle may make several trips, or has pinned stops."""
    routes, sites = [], len(net.sites)
    shared = (net.slots["end"] - net.slots["first"] > 1).any() or net.needs["number"].any()
    for period, following in enumerate(nodes["next"].tolist()):
        for slot, (vehicle, number) in enumerate(net.slots[["vehicle", "number"]].tolist()):
            stops, node = [], following[sites + slot]
            while node < sites:
                stops.append(node)
                node = following[node]
            if stops:
                routes.append(Route(period, vehicle, tuple(stops), number if shared else None))
    return routes


def nodes_of(net: Network, routes: Sequence[Route]) -> Array:
    """The routes as linked nodes, with no quantities. Routes beyond the network's slots are left out."""
    nodes, sites, slots = allocate(net)[0].nodes, len(net.sites), net.slots
    plan, numbered = Plan(tuple(routes)), net.needs["number"].max(0) > 0
    numbers = plan.vehicle_numbers()
    for trips in plan.vehicle_days():
        period, vehicle, _ = routes[trips[0]]
        row = nodes[period]
        unused = (slots["vehicle"] == vehicle) & (row["next"][sites + slots["first"]] >= sites)
        if numbered[period]:
            unused &= slots["number"] == numbers[trips[0]]
        own = range(unused.argmax(), slots["end"][unused.argmax()] if unused.any() else 0)
        for slot, trip in zip(own, trips, strict=False):
            path = [sites + slot, *routes[trip].stops]
            row["next"][path], row["route"][path] = [*path[1:], path[0]], slot
    return nodes


class Annealer:
    """One line of search under one set of prices. It remembers the best tours that it has been through."""

    def __init__(
        self, priced: Priced, nodes: Array | None, weight: float, random: np.random.Generator
    ) -> None:
        self.priced, self.net = priced, priced.net
        self.tours, self.scratch = allocate(self.net)
        if nodes is not None:
            self.tours.nodes[:] = nodes
        self.knobs = self.tours.knobs[0]
        self.knobs["seed"] = random.integers(1, 2**63)
        self.knobs["weight"], self.knobs["limit"] = weight, -np.inf
        self.knobs["replanning"], self.knobs["rerouting"] = _shares(self.net)
        self.knobs["highest_penalty"] = priced.highest_penalty
        typical_drop = max(self.net.needs["usual"][1:].mean(), 1e-3)
        penalty = _FIRST_PENALTY * priced.detour / typical_drop
        self.knobs["load_penalty"] = min(penalty, priced.highest_penalty)
        self.knobs["time_penalty"] = min(priced.detour, priced.highest_penalty)
        self.forget()

    def allow_shedding(self, price: float) -> None:
        """From now on an overload is valid, at this price a unit: the goods can go earlier, or not at all."""
        self.knobs["shedding"] = max(price, 1e-12)
        self.knobs["load_penalty"] = min(self.knobs["load_penalty"], self.knobs["shedding"])

    def forget(self) -> None:
        self.knobs["best"], self.knobs["best_is_valid"] = np.inf, False

    @property
    def best(self) -> Array:
        return self.scratch.best

    @property
    def valid(self) -> bool:
        return bool(self.knobs["best_is_valid"])

    def shift_side(self, change: float) -> None:
        """Counts the side loss only above its present value plus `change`."""
        self.cool(Heat(1, 1, 0), Effort())
        self.knobs["limit"] = self.tours.score[1]["side"] + change
        self.forget()

    def reschedule(self) -> None:
        """Plans every retailer again in turn, which is also how tours are first built."""
        anneal(self.net, self.tours, self.scratch, 0, 1.0, 1.0, True)

    def forget_quantities(self) -> None:
        """Starts from the routes alone, because the quantities were planned for other needs."""
        self.tours.nodes["rest"] = 0
        self.reschedule()

    def detour_through(self, tolls: Floats, heat: Heat, effort: Effort) -> None:
        """Searches for a while with a toll on each visit [site, period], to reach tours of another shape."""
        before = self.net.needs["visit_main"].copy()
        self.net.needs["visit_main"] += tolls
        self.reschedule()
        self.cool(heat, effort)
        self.net.needs["visit_main"] = before
        self.forget()

    def _tolerated(self, heat: Heat, progress: float) -> float:
        """Keeping many full routes valid all at once takes a penalty so high that it freezes the search."""
        fading = min(max((0.8 - progress) / 0.4, 0), 1)  # from 40% to 80% of the search
        warmth = min(heat.hot, 1) * (heat.cold / heat.hot) ** progress
        return float(heat.tolerated * warmth * fading * self.tours.periods["shipped"].sum())

    def cool(self, heat: Heat, effort: Effort) -> None:
        """Without `heat.seconds`, the result does not depend on the clock."""
        hot, ratio, started = heat.hot * self.priced.detour, heat.cold / heat.hot, time.monotonic()
        fewest, at_first, untimed = _CALL_MOVES
        done, progress, size = 0, 0.0, min(heat.moves, at_first if heat.seconds < np.inf else untimed)
        while True:
            first, last = (
                hot * ratio**part for part in (progress, min(progress + size / (heat.moves + 1), 1))
            )
            self.knobs["tolerated"] = self._tolerated(heat, progress)
            anneal(self.net, self.tours, self.scratch, size, first, last, False)
            done, spent = done + size, time.monotonic() - started
            progress = max(done / max(heat.moves, 1), spent / heat.seconds)
            if progress >= 1 or not size or not effort.seconds:
                return
            if heat.seconds < np.inf:
                seconds = min(_CALL_SECONDS, heat.seconds / _FEWEST_CALLS)
                size = max(int(done / spent * seconds), fewest)
            size = min(size, heat.moves - done)

    def _period_costs(self, nodes: Array) -> Floats:
        """[period]: what driving these tours costs. inf where they are not valid."""
        self.tours.nodes[:] = nodes
        self.cool(Heat(1, 1, 0), Effort())
        routes, shedding = self.tours.routes, self.knobs["shedding"]
        costs = routes["main"] + routes["day_main"] + shedding * routes["excess"]
        broken = routes["day_warp"] + (shedding == 0) * routes["excess"] > 1e-6
        return np.asarray(np.where(broken, np.inf, costs).sum(1))

    def keep_best_periods(self, earlier: Array) -> None:
        """Takes each period from the best, the present or these tours, where they deliver the same."""
        sites, candidates = len(self.net.sites), (self.best.copy(), self.tours.nodes.copy(), earlier)
        loads = [np.where(n["route"] == NOWHERE, -1, n["units"])[:, :sites] for n in candidates]
        costs = np.array([self._period_costs(nodes) for nodes in candidates])
        choice = np.where([(load == loads[0]).all(1) for load in loads], costs, np.inf).argmin(0)
        self._period_costs(np.stack(candidates)[choice, np.arange(len(choice))])

    def mend(self, heat: Heat, effort: Effort) -> None:
        """If no tours were valid so far, searches on with steeper penalties."""
        for _ in range(_MENDINGS):
            if self.valid or not effort.seconds:
                return
            for name in ("time_penalty",) if self.knobs["shedding"] else ("load_penalty", "time_penalty"):
                self.knobs[name] = min(_STEEPER * self.knobs[name], self.priced.highest_penalty)
            self.reschedule()
            self.cool(heat, effort)

    def units(self) -> Floats:
        """[site, period]: what the best tours deliver."""
        nodes = self.best[:, : len(self.net.sites)]
        return np.where(nodes["route"] != NOWHERE, nodes["units"], 0).T
