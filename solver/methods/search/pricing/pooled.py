"""Production, planned with all retailers pooled into one: which setups, and what goods are then worth."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.inputs.schema.types import Bools, Floats
from solver.methods.model.build import build_model
from solver.methods.model.cuts import cut_rows
from solver.methods.model.goal import Goal
from solver.methods.model.matrix import Linear, Model
from solver.methods.model.program import Effort, Program
from solver.methods.search.network import unit_capacities
from solver.methods.search.pricing.requirements import find_requirements, room_for
from solver.scenario.scenario import PLANT, FirmOrders, Fleet, Holding, Scenario, Sites

_LONGEST_SPAN = 6  # the most periods over which the model asks for what the shops cannot store


class LotCycle(NamedTuple):
    """Periods that take no stock from earlier ones and leave none, and so live on their own lots."""

    first: int
    last: int
    ceiling: float  # the most that those lots can hold
    surcharge: float  # on each unit beyond it, which has to be made earlier


class PlantPrices(NamedTuple):
    setups: Bools  # [product, period]: where the plant may produce
    worth: Floats  # [product, period, age]: what taking one more unit from the plant costs; inf if none
    fresh_only: Bools  # [product, period]: when old opening stock is better left unsold
    loss: float  # the pooled plan's, without transport
    runs: tuple[LotCycle, ...]  # where `worth` holds only up to the plant's capacity


def _pool(scenario: Scenario) -> Scenario:
    """A scenario that allows at least what the real one does, with free transport."""
    share = scenario.demand.sum((1, 2))[1:] + 1e-9

    def total(values: Floats) -> Floats:
        return np.stack([values[PLANT], values[1:].sum(0)])

    def mean(values: Floats) -> Floats:
        return np.stack([values[PLANT], np.tensordot(share / share.sum(), values[1:], 1)])

    sites, holding, fleet, none = scenario.sites, scenario.holding, scenario.fleet, np.zeros(2)
    largest_crate = scenario.crates.capacity.max() if scenario.crates else 0.0
    rooms = unit_capacities(scenario, largest_crate) * np.minimum(
        fleet.count * scenario.most_trips, scenario.n_retailers + 0.0
    )
    room = np.inf if scenario.has_carrier else np.nansum(rooms)
    free, one, always = np.zeros(1), np.ones(1), np.zeros((2, scenario.n_periods))
    any_day = (one * np.inf, one, one * np.inf, free, free, one * np.inf, free)
    return replace(
        scenario,
        settings=replace(
            scenario.settings,
            transport="direct",
            whole_units=False,
            transshipment_cost=np.inf,
            selling_order="planned",
        ),
        sites=Sites(
            *(("plant", "all"), ("plant", "all"), np.zeros((2, 2)), False),
            *(
                total(sites.capacity),
                total(sites.safety_stock),
                none,
                none + np.inf,
                none,
                none,
                none + np.inf,
            ),
            *(always, always + np.inf, always == 0, np.ones((2, 1), bool)),
        ),
        products=replace(scenario.products, case_size=np.zeros(scenario.n_products)),
        holding=Holding(
            mean(holding.cost),
            total(holding.capacity),
            holding.step_above[:2, :, :0],
            holding.step_cost[:2, :, :0],
        ),
        fleet=Fleet(("all",), one, one * room, one * np.inf, free, free, free, free, one, free, *any_day),
        crates=None,
        pins=None,
        equipment=(),
        demand=total(scenario.demand),
        prices=mean(scenario.prices).max(4, keepdims=True),
        opening_stock=total(scenario.opening_stock).sum(3, keepdims=True),
        expired_stock=total(scenario.expired_stock),
        inbound=None if scenario.inbound is None else total(scenario.inbound),
        orders=scenario.orders and FirmOrders(total(scenario.firm), total(scenario.orders.standing)),
        km=np.zeros((2, 2)),
        minutes=None,
    )


def _least_deliveries(scenario: Scenario) -> Iterator[tuple[slice, slice, float]]:
    """(products, periods, units): what the pool must receive, since retailers cannot share stock or room."""
    needs = find_requirements(scenario, np.zeros((scenario.n_products, scenario.n_periods), bool))
    if scenario.arrivals[1:].any():
        lacking = needs.least.sum(0)
        for product, period in np.argwhere(np.diff(lacking, axis=1, prepend=0) > 0):
            yield slice(product, product + 1), slice(period + 1), lacking[product, period]
    least = needs.least.sum(1)
    most = np.maximum(room_for(scenario, needs), least)
    for first in range(1, scenario.n_periods):
        later = least[:, first : first + _LONGEST_SPAN]
        unstored = np.maximum(later - most[:, first - 1, None], 0).sum(0)
        for span in np.flatnonzero(np.diff(unstored, prepend=0) > 0):
            yield slice(None), slice(first, first + span + 1), unstored[span]


def _delivery_rows(scenario: Scenario, model: Model) -> tuple[sparse.csr_array, Floats] | None:
    spans = [] if scenario.allows_shortage or scenario.has_carrier else list(_least_deliveries(scenario))
    if not spans:
        return None
    cells = [model.columns["delivered"][1, products, periods].ravel() for products, periods, _ in spans]
    cells = [columns[columns >= 0] for columns in cells]
    columns, starts = np.concatenate(cells), np.cumsum([0, *map(len, cells)])
    rows = sparse.csr_array((-np.ones(len(columns)), columns, starts), (len(cells), len(model.upper)))
    return rows, 1e-9 - np.array([units for *_, units in spans])


class Pooled:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.model = build_model(_pool(scenario))
        self.optional = self.model.columns["setup"] >= 0  # the setups that cost something
        self.possible = self.model.columns["produced"] >= 0
        self._spans = _delivery_rows(scenario, self.model)

    def allowed(self, setups: Bools | None) -> Bools:
        """These, and those that are free."""
        return self.possible if setups is None else np.where(self.optional, setups, self.possible)

    def _program(self, goal: Goal) -> Program:
        program = Program(self.model)
        program.aim(goal)
        if self._spans is not None:
            program.add_rows(*self._spans)
        return program

    def choose_setups(self, goal: Goal, round_cost: float, effort: Effort) -> Bools | None:
        """The best setups if each period with deliveries costs `round_cost`."""
        if not self.optional.any():
            return self.possible
        program, rounds = self._program(goal), self.model.select("trips")
        program.objective = program.objective.plus(Linear(rounds.astype(float), 0.0), round_cost)
        whole = self.model.select("setup") | (rounds & (round_cost > 0))
        values = program.solve(replace(effort, nodes=1500), whole=whole, gap=2e-4).values
        return None if values is None else self.allowed(self.model.read("setup", values) > 0.5)

    def prices(self, goal: Goal, setups: Bools, effort: Effort) -> PlantPrices | None:
        """None if these setups cannot meet demand."""
        model, scenario, program = self.model, self.scenario, self._program(goal)
        program.fix(model.columns["setup"][self.optional], setups[self.optional])
        if scenario.uses("min_run", "lines"):  # a setup that is allowed need not be made
            program.lower[model.columns["setup"][self.optional]] = 0
        program.row_upper[cut_rows(model)] = np.inf  # they would take over part of the goods' worth
        outcome = program.relax(effort)
        if outcome.values is None:
            return None
        duals = np.append(program.duals()[0], 0.0)[model.rows["balance"][PLANT, ..., 0]]
        there = model.read("left", outcome.values)[PLANT] + model.read("delivered", outcome.values)[1]
        # The model's own ceiling on a lot may have a dual too, although the plant could make more.
        spare = setups & (model.read("produced", outcome.values) < scenario.production.capacity - 1e-6)
        making = model.read("produced", program.objective.rates)
        holding = model.read("left", program.objective.rates)

        # A dual says little about goods that the solution does not have, so their history prices them.
        spoils = np.isfinite(scenario.products.shelf_life)
        worth = np.full(duals.shape, np.inf)
        for period in range(scenario.n_periods):
            now = worth[:, period]
            if period:
                kept = worth[:, period - 1] + holding[PLANT, :, period - 1, :, 0]
                now[spoils, 1:], now[~spoils] = kept[spoils, :-1], kept[~spoils]
            now[:, 0] = np.minimum(now[:, 0], np.where(setups[:, period], making[:, period], np.inf))
            now[:] = np.where(there[:, period, :, 0] > 1e-6, duals[:, period], now)
            now[:, 0] = np.minimum(now[:, 0], np.where(spare[:, period], making[:, period], np.inf))
        worth[model.columns["left"][PLANT, ..., 0] < 0] = np.inf

        from_opening = np.arange(scenario.n_ages) > np.arange(scenario.n_periods)[:, None]
        old_sold = (model.read("sold", outcome.values)[1, ..., 0] * from_opening).sum(2)
        runs = self._runs(setups, model.read("left", outcome.values), worth, holding[PLANT, ..., 0])
        return PlantPrices(setups, worth, (old_sold < 1e-6) & spoils[:, None], outcome.objective, tuple(runs))

    def _runs(self, setups: Bools, left: Floats, worth: Floats, holding: Floats) -> Iterator[LotCycle]:
        """Retailers that stock up to save visits can exhaust lots in which the pooled plan has room."""
        scenario = self.scenario
        lots = np.where(setups, scenario.production.capacity, 0).sum(0)
        unstocked = (
            left[PLANT].sum((0, 2, 3))[:-1] < scenario.sites.safety_stock[PLANT] * scenario.n_products + 1e-6
        )
        firsts = np.flatnonzero(unstocked & (lots[1:] > 0)) + 1
        for first, end in pairwise([*firsts, scenario.n_periods]):
            made = setups[:, first]
            carried = (worth[made, first - 1] + holding[made, first - 1]).min(1)
            surcharge = np.mean(carried - worth[made, first, 0])
            if 0 < surcharge < np.inf and (ceiling := lots[first:end].sum()) < np.inf:
                yield LotCycle(int(first), int(end) - 1, float(ceiling), float(surcharge))
