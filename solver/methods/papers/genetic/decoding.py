"""Turns a chromosome into a plan, period by period, repairing shortages and overloads on the way."""

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.papers.genetic.chromosome import BACKORDER, GIVE_UP, Chromosome
from solver.methods.papers.genetic.plant import Plant
from solver.methods.papers.genetic.tours import Roads, shorten, split
from solver.plans.evaluator.day.dispatch import sales_rows
from solver.plans.evaluator.day.state import NO_LOTS, Decisions, Lots, State
from solver.plans.evaluator.day.trade import trade_day
from solver.plans.evaluator.ledger import totals
from solver.plans.plan import Plan, Route, Rows, nonzero_columns, rows
from solver.scenario.amounts import in_turn, whole
from solver.scenario.scenario import PLANT, Scenario

_NOISE = 1e-9


def _columns(keys: str, amounts: Floats) -> dict[str, np.ndarray]:
    return nonzero_columns(keys, quantity=amounts * (amounts > _NOISE))


class _Decoder:
    """Amounts are [site, product] unless they say otherwise, and are 0 at the plant."""

    def __init__(self, scenario: Scenario, roads: Roads, genes: Chromosome, reorder: bool) -> None:
        self.scenario, self.roads, self.genes, self.reorder = scenario, roads, genes, reorder
        self.plant = Plant(scenario, genes)
        self.life = scenario.products.shelf_life
        self.stock = scenario.opening_stock[..., 0].copy()
        self.backlog = np.zeros(scenario.demand.shape[:2])
        self.safety = whole(scenario, scenario.sites.safety_stock, np.ceil)[:, None].copy()
        self.safety[PLANT] = 0
        self.routes: list[Route] = []
        self.route_of = np.zeros((scenario.n_periods, scenario.n_sites), int)
        self.sources = np.zeros_like(self.route_of)
        self.delivered, self.carried = np.zeros((2, scenario.n_periods, *self.stock.shape))
        self.traded: list[tuple[Rows, Rows]] = []  # each period's sales and shortages

    def _shortfalls(self, period: int, stock: Floats) -> Floats:
        """[site, product, span]: what must come now to last that many more periods."""
        span = int(min(self.life.max(), self.scenario.n_periods - period))
        demand = self.scenario.demand[:, :, period : period + span].copy()
        demand[..., 0] += self.backlog
        lasts = np.arange(stock.shape[2])[:, None] + np.arange(span + 1) < self.life[:, None, None]
        sellable, total = np.einsum("spa,pak->spk", stock, lasts), demand.cumsum(2)
        short = total + np.maximum.accumulate(demand - total - sellable[..., :-1], 2)
        short = np.maximum(short, -sellable[..., 1:]) + self.safety[..., None]
        return np.maximum.accumulate(np.where(short > _NOISE, short, 0), 2)

    def _may_go_short(self, period: int, owed: Floats) -> tuple[Bools, Bools]:
        """Where the genes and the scenario let demand wait, and where they let it go."""
        scenario, choice = self.scenario, self.genes.shortage[:, period, None]
        idle = ~self.genes.supplied[:, :, period] & (self.safety == 0)
        waits = idle & (choice == BACKORDER) & np.isfinite(scenario.products.backorder_cost)
        if period + 1 == scenario.n_periods:
            waits[:] = False
        elif scenario.settings.capacity_rule == "after_delivery":
            next_load = owed - self.stock.sum(2) + scenario.demand[:, :, period + 1]
            waits &= next_load <= np.minimum(scenario.holding.capacity, scenario.sites.capacity[:, None])
        outsourceable = np.isfinite(scenario.production.outsourcing_cost[:, period]) & (self.backlog == 0)
        may_be_lost = np.isfinite(scenario.products.lost_sale_cost)
        return waits, idle & (choice == GIVE_UP) & (may_be_lost | outsourceable)

    def _lots(self, period: int, owed: Floats, excused: Bools) -> tuple[Floats, Floats]:
        """The least that must come, and what is wanted: enough until the next delivery, and part of it."""
        scenario, genes = self.scenario, self.genes
        short = self._shortfalls(period, self.stock)
        least = short[..., 0] * ~excused
        if genes.fresh[1:, period].any():
            is_new = np.arange(self.stock.shape[2]) == 0
            short = self._shortfalls(period, self.stock * (~genes.fresh[:, period, None, None] | is_new))
        taken = self.stock.sum(2) - owed * (scenario.settings.capacity_rule == "end_of_period")
        site_room = whole(scenario, scenario.sites.capacity - taken.sum(1))[:, None]
        room = np.minimum(whole(scenario, scenario.holding.capacity - taken), site_room)
        room = np.minimum(room, self.roads.capacity.max())

        later = (
            genes.supplied[:, :, period : period + short.shape[2]].cumsum(2)
            - genes.supplied[:, :, period, None]
        )
        keeps = self.life - self.plant.waiting(period)
        lasting = np.arange(short.shape[2]) < keeps[:, None] - (self.safety[..., None] > 0)
        wanted = (short * (lasting & (later == 0) & (short <= room[..., None]))).max(2)
        following = (short * (lasting & (later <= 1))).max(2)
        wanted += whole(scenario, genes.ahead[:, period, None] * np.maximum(following - wanted, 0))
        supplied = genes.supplied[:, :, period] | (least > 0)
        supplied[PLANT] = False
        headroom = np.where(supplied, np.maximum(room - least, 0), 0)
        extra = np.clip(wanted - least, 0, headroom)
        if (overflow := self.plant.overflow(self.stock[PLANT], (least + extra).sum(0))).any():
            extra += in_turn(np.minimum(headroom - extra, overflow), overflow)
        return least, least + in_turn(extra, site_room - least.sum(1, keepdims=True), 1)

    def _carrier_sources(self, period: int, wanted: Floats) -> Ints:
        """[site]: -1 by vehicle. Goods from a retailer are those that a vehicle brings it to pass on."""
        by_carrier, source = self.genes.by_carrier[:, period], self.genes.source[:, period]
        visited = wanted.any(1) & ~by_carrier
        return np.where(by_carrier, np.where(visited[source], source, PLANT), -1)

    def _load_vehicles(self, period: int, least: Floats, wanted: Floats, sources: Ints) -> list[Route]:
        """Routes the deliveries, and cuts `wanted` back to what the vehicles hold."""
        genes, roads, sites = self.genes, self.roads, self.scenario.n_sites
        stop = np.where(sources < 0, np.arange(sites), sources)
        least_load, load = (totals((sites,), (stop,), amounts.sum(1)) for amounts in (least, wanted))
        visited = 1 + np.flatnonzero(load[1:])
        priorities = genes.priority[visited, period]
        tour = visited[priorities.argsort(kind="stable")]
        if self.reorder:
            shorten(roads, tour, 0, load)
        starts, kinds = genes.new_route[:, period].copy(), genes.vehicle[:, period].copy()
        route_of, kinds = split(roads, tour, least_load, load, starts, kinds)
        routes = []
        for route, kind in enumerate(kinds.tolist()):
            stops = tour[route_of == route]
            if load[stops].sum() > roads.capacity[kind]:
                served = np.isin(stop, stops)
                extra = (wanted - least)[served]
                room = roads.capacity[kind] - least_load[stops].sum()
                wanted[served] = least[served] + in_turn(extra.ravel(), room).reshape(extra.shape)
            shorten(roads, stops, kind, load)
            routes.append(Route(period, kind, tuple(stops.tolist())))
        # The improved order is inherited.
        genes.priority[[site for route in routes for site in route.stops], period] = np.sort(priorities)
        return routes

    def _share_out(self, period: int, owed: Floats, least: Floats, wanted: Floats) -> Floats:
        """[site, product, age]: the oldest goods go to what is sold today, and the freshest into stock."""
        today = np.minimum(least, np.maximum(owed - self.stock.sum(2), 0))
        sums = (amounts.sum(0) for amounts in (today, least, wanted))
        shipped = self.plant.supply(self.stock[PLANT], period, *sums)[:, ::-1]
        claims = np.concatenate([today, least - today, wanted - least])
        ends, age_ends = claims.cumsum(0)[..., None], shipped.cumsum(1)
        overlap = np.minimum(ends, age_ends) - np.maximum(ends - claims[..., None], age_ends - shipped)
        return np.maximum(overlap, 0).reshape(3, *self.stock.shape).sum(0)[..., ::-1]

    def _trade(self, period: int, owed: Floats, waits: Bools) -> None:
        """The goods are already in place. Where the plan may choose, the genes say who sells the freshest."""
        scenario, order, first = self.scenario, self.scenario.settings.selling_order, NO_LOTS
        if order == "planned" and (fresh := self.genes.fresh[:, period, None, None]).any():
            first = Lots.of((fresh * in_turn(self.stock, owed[..., None], 2))[..., None, None])
        state = State(Lots.of(self.stock[..., None, None]), self.backlog[..., None])
        decisions = Decisions(np.zeros((1, 1)), lost=(owed * ~waits)[..., None], sales=first)
        day, state = trade_day(
            scenario, period, state, decisions, scenario.demand[:, :, period, None], order=order
        )
        self.stock, self.backlog = state.stock.by_age(scenario)[..., 0], state.backlog[..., 0]
        self.traded.append(sales_rows(day))

    def play(self, period: int) -> None:
        self.stock[PLANT, :, 0] += self.plant.produced[:, period]
        owed = self.scenario.demand[:, :, period] + self.backlog
        waits = goes = np.zeros(owed.shape, bool)
        if self.scenario.allows_shortage:
            waits, goes = self._may_go_short(period, owed)
        least, wanted = self._lots(period, owed, waits | goes)
        sources = self.sources[period] = self._carrier_sources(period, wanted)
        routes = self._load_vehicles(period, least, wanted, sources)
        received = self._share_out(period, owed, least, wanted)
        self.stock += received
        self.carried[period] = received * (sources >= 0)[:, None, None]
        delivered = self.delivered[period]
        delivered += received - self.carried[period]
        np.add.at(delivered, sources[sources > 0], received[sources > 0])
        loaded = delivered.sum((1, 2)) > _NOISE
        for route in routes:
            if stops := [site for site in route.stops if loaded[site]]:
                self.route_of[period, stops] = len(self.routes)
                self.routes.append(route._replace(stops=tuple(stops)))
        self._trade(period, owed, waits)

    def plan(self) -> Plan:
        sales, shortages = map(np.concatenate, zip(*self.traded, strict=True))
        deliveries, transfers = (
            _columns("period site product age", amounts) for amounts in (self.delivered, self.carried)
        )
        uses = (choices.use for choices in self.scenario.equipment)
        return Plan(
            routes=tuple(self.routes),
            production=rows("production", **_columns("product period", self.plant.produced)),
            deliveries=rows(
                "deliveries", route=self.route_of[deliveries.pop("period"), deliveries["site"]], **deliveries
            ),
            sales=sales,
            transfers=rows(
                "transfers", source=self.sources[transfers["period"], transfers["site"]], **transfers
            ),
            shortages=shortages,
            equipment=dict(zip(uses, self.genes.equipment.tolist(), strict=True)),
        )


def decode(scenario: Scenario, roads: Roads, genes: Chromosome, *, reorder: bool = False) -> Plan:
    """The plan, which may still break limits. The chromosome takes on the improved order of its stops.

    With `reorder`, each period's stops are first shortened as one tour, which brings neighbours together.
    """
    decoder = _Decoder(scenario, roads, genes, reorder)
    for period in range(scenario.n_periods):
        decoder.play(period)
    return decoder.plan()
