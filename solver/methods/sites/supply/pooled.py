"""The pooled model: who makes what and when, and what the trunks carry, with each site's shops as one.

Each need is met by flows or goes unmet. A flow needs its run and its trunks' trips, which is stated for each
flow, as in facility location, so that the linear relaxation is nearly whole.
"""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.program import Effort
from solver.methods.sites.linear import LinearProgram
from solver.methods.sites.supply.flows import (
    OPTIONAL,
    Flows,
    SiteGoods,
    SiteNeeds,
    find_goods,
    find_needs,
    flows_by,
    times_of,
)
from solver.methods.sites.terms import Terms
from solver.plans.evaluator.ledger import totals
from solver.scenario.sourcing.ways import Way, find_ways, plants_of

_FEW_FLOWS, _MOST_FLOWS = 600, 60_000
_SECONDS_A_FLOW = 4e-4  # that the model takes, without haste
_RUNS = (12, 5, 3)  # before a need, that may meet it: the most that leave few enough flows


class Supply(NamedTuple):
    """The model's answer."""

    ways: tuple[Way, ...]
    goods: SiteGoods
    flows: Flows
    amounts: Floats  # [flow]
    cost: float


def pooled_supply(
    terms: Terms, served_from: Ints, visits: Bools, age_price: float, effort: Effort, *, hasty: bool = False
) -> Supply | None:
    """`age_price` is on each period of each unit's age at sale. None if the model is too large or too slow.

    A `hasty` one is three times as quick, and drives more trips than it need.
    """
    scenario, ways = terms.scenario, find_ways(terms.scenario)
    goods, needs = find_goods(terms), find_needs(terms, served_from, visits)
    small = len(needs.plant) * len(ways) <= _FEW_FLOWS
    room = np.minimum(scenario.sites.capacity, scenario.holding.capacity.min(axis=1))
    may_wait = (small | np.isfinite(room)) & (not terms.repeats)
    for runs in _RUNS:
        parts = [
            flows_by(terms, way, index, goods, needs, runs=runs, may_wait=may_wait[way.end])
            for index, way in enumerate(ways)
        ]
        if sum(len(part.way) for part in parts) <= _MOST_FLOWS:
            flows = Flows._make(map(np.concatenate, zip(*parts, strict=True)))
            count = len(flows.way)
            hasty = (hasty and count > _FEW_FLOWS) or effort.seconds < count * _SECONDS_A_FLOW
            return _SupplyProgram(terms, ways, goods, needs, flows, age_price, hasty).solve(effort)
    return None


class _SupplyProgram:
    def __init__(
        self,
        terms: Terms,
        ways: tuple[Way, ...],
        goods: SiteGoods,
        needs: SiteNeeds,
        flows: Flows,
        age_price: float,
        hasty: bool,
    ) -> None:
        self.terms, self.scenario, self.plants = terms, terms.scenario, plants_of(terms.scenario)
        self.ways, self.goods, self.needs, self.flows = ways, goods, needs, flows
        self.program = LinearProgram()
        self.lot = SiteGoods._make(column[flows.goods] for column in goods)  # each flow's
        self.need = SiteNeeds._make(column[flows.need] for column in needs)
        self.run = (self.lot.plant, self.lot.product, self.lot.period % self.scenario.n_periods)
        self.amounts = self.program.columns(self._costs(age_price), self.need.quantity)
        self._define_needs(age_price)
        self._define_runs()
        self._define_trips(hasty)
        if not terms.repeats:
            self._define_stock()

    def solve(self, effort: Effort) -> Supply | None:
        if (values := self.program.solve(effort)) is None:
            return None
        return Supply(
            self.ways, self.goods, self.flows, values[self.amounts], float(self.program.costs @ values)
        )

    def _rule(self, name: str) -> Floats:
        """[plant, product, period]"""
        return np.array([getattr(rules, name) for rules in self.plants.production])

    def _costs(self, age_price: float) -> Floats:
        """Goods that are there anyway cost nothing to make, and save their holding and their waste."""
        scenario, flows, lot, need = self.scenario, self.flows, self.lot, self.need
        life, holding = scenario.products.shelf_life[lot.product], scenario.holding.cost[..., 0]
        age = (need.sold - lot.period + lot.age) * np.isfinite(life)
        on_trunks = np.array([self.plants.trunks.cost_per_unit[list(way.trunks)].sum() for way in self.ways])
        held = holding[lot.plant, lot.product]
        cost = on_trunks[flows.way] + (held + 2e-6) * (flows.sent - lot.period) + (age_price + 1e-6) * age
        cost += holding[need.plant, lot.product] * (need.sent - flows.arrives)
        cost -= self.terms.prices[
            lot.product, need.sold.clip(max=scenario.n_periods - 1), age.clip(max=scenario.n_ages - 1)
        ]
        lasts, left = life - lot.age, scenario.n_periods - lot.period
        idle = held * np.minimum(lasts, left) + scenario.products.waste_cost[lot.product] * (lasts <= left)
        return np.asarray(cost + np.where(lot.kind == OPTIONAL, self._rule("unit_cost")[self.run], -idle))

    def _define_needs(self, age_price: float) -> None:
        """A need is not given up to make the rest look fresher."""
        needs, terms, program = self.needs, self.terms, self.program
        rows = program.rows(needs.quantity, equal=True)
        program.add(rows[self.flows.need], self.amounts)
        stale = age_price * self.scenario.n_ages
        unserved = terms.unserved[needs.product, needs.sold.clip(max=self.scenario.n_periods - 1)]
        program.add(rows, program.columns(unserved + stale, (needs.quantity - needs.firm).clip(0)))
        program.add(rows, program.columns(np.full(len(rows), 2 * terms.ruinous + stale), needs.firm))

    def _define_runs(self) -> None:
        """`flow <= need * setup`, and each run within its size, its least size and its line's minutes."""
        scenario, program, goods, lot = self.scenario, self.program, self.goods, self.lot
        optional, due = lot.kind == OPTIONAL, self._rule("minimum")
        run, amounts = tuple(key[optional] for key in self.run), self.amounts[optional]
        wanted, size = totals(due.shape, run, self.need.quantity[optional]), np.zeros(due.shape)
        size[run] = lot.size[optional]
        least, set_up = self._rule("min_run"), self._rule("setup_minutes")
        chosen = (wanted > 0) & (due == 0) & (self._rule("setup_cost") + least + set_up > 0)
        setups = program.columns(self._rule("setup_cost"), chosen, whole=True)
        links = program.rows(np.where(chosen[run], 0.0, np.inf))
        program.add(links, amounts)
        program.add(links, setups[run], -self.need.quantity[optional])
        sizes = program.rows(np.where(wanted > size, np.where(chosen, 0, size), np.inf))
        program.add(sizes[run], amounts)
        program.add(sizes, setups, -np.minimum(size, wanted))
        fixed = program.rows(np.where(goods.kind == OPTIONAL, np.inf, goods.size))
        program.add(fixed[self.flows.goods], self.amounts)

        short = chosen & (least > 0)
        surplus = program.columns(
            self._rule("unit_cost") + scenario.products.waste_cost[:, None], least * short
        )
        enough = program.rows(np.where(short, 0.0, np.inf))
        program.add(enough, setups, least)
        program.add(enough, surplus, -1.0)
        program.add(enough[run], amounts, -1.0)
        if not scenario.lines.ids:
            return
        line, per_unit = scenario.products.line, self._rule("minutes_per_unit")
        minutes = np.array(
            [np.vstack([lines.minutes, np.full(scenario.n_periods, np.inf)]) for lines in self.plants.lines]
        )
        np.subtract.at(minutes, (np.arange(len(minutes))[:, None], line), due * per_unit + (due > 0) * set_up)
        busy = program.rows(minutes.clip(0))
        program.add(busy[:, line][run], amounts, per_unit[run])
        program.add(busy[:, line], surplus, per_unit)
        program.add(busy[:, line], setups, set_up)
        if np.isfinite(minutes).any():  # so that a setup that is rounded up can always be made
            program.add(busy, program.columns(np.full(busy.shape, 1e3 * self.terms.ruinous)), -1.0)

    def _define_trips(self, hasty: bool) -> None:
        """`load <= capacity * trips`, and a day with any load has a whole trip."""
        scenario, program, trunks, flows = self.scenario, self.program, self.plants.trunks, self.flows
        legs = [
            (np.flatnonzero(flows.way == index), np.full(len(days), trunk), days % scenario.n_periods)
            for index, way in enumerate(self.ways)
            for trunk, days in zip(
                way.trunks, times_of(self.terms, way, flows.sent[flows.way == index]), strict=False
            )
        ]
        if not legs:
            return
        flow, trunk, day = map(np.concatenate, zip(*legs, strict=True))
        fixed, limited = trunks.fixed_cost[:, None], np.isfinite(trunks.capacity)[:, None] & trunks.days
        first = program.columns(fixed, trunks.days, whole=True)
        further = program.columns(fixed, np.where(limited, np.inf, 0), whole=len(flow) <= _FEW_FLOWS)
        loads = program.rows(np.where(limited, 0.0, np.inf))
        program.add(loads[trunk, day], self.amounts[flow])
        program.add(loads, np.array([first, further]), -np.nan_to_num(trunks.capacity, posinf=0)[:, None])
        # A row for each trip and need, or in haste for all of one site's needs of one period.
        trip = trunk * scenario.n_periods + day
        keys = np.column_stack(
            [trip, self.need.plant[flow], self.need.sent[flow], flows.need[flow] * (not hasty)]
        )
        groups, group = np.unique(keys, axis=0, return_inverse=True)
        once = np.unique(group.ravel() * len(self.needs.plant) + flows.need[flow], return_index=True)[1]
        links = program.rows(np.zeros(len(groups)))
        program.add(links[group.ravel()], self.amounts[flow])
        program.add(links[group.ravel()[once]], first.ravel()[trip[once]], -self.need.quantity[flow[once]])

    def _define_stock(self) -> None:
        """What waits at a site stays within its room, or pays dearly."""
        scenario, program, goods, lot, flows = self.scenario, self.program, self.goods, self.lot, self.flows
        room = scenario.sites.capacity[: scenario.n_plants]
        if np.isinf(room).all():
            return
        ends = goods.period + scenario.products.shelf_life[goods.product] - goods.age
        for period in range(scenario.n_periods):
            there = (goods.kind != OPTIONAL) & (goods.period <= period) & (period < ends)
            rows = program.rows(room - totals(room.shape, (goods.plant[there],), goods.size[there]))
            program.add(rows, program.columns(np.full(len(room), self.terms.ruinous / 4)), -1.0)
            at_source = 1.0 * ((lot.period <= period) & (period < flows.sent)) - there[flows.goods]
            at_end = 1.0 * ((flows.arrives <= period) & (period < self.need.sent))
            for plant, rates in ((lot.plant, at_source), (self.need.plant, at_end)):
                program.add(rows[plant[rates != 0]], self.amounts[rates != 0], rates[rates != 0])
