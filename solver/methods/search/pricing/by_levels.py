"""Prices visits by stock levels, with each shop's products as one bundle.

A visit can then bring part of a period's demand, which fills vehicles better than covers can. In return it
overlooks that some products expire sooner than others.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Bools
from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Annealer, nodes_of, routes_of
from solver.methods.search.draft import Draft
from solver.methods.search.kernels.arrays import Array
from solver.methods.search.kernels.tours.records import Network
from solver.methods.search.pricing.bundles import price_network
from solver.methods.search.pricing.pooled import PlantPrices, Pooled
from solver.methods.search.step import Recipe
from solver.plans.pinned_routes import as_pinned, misplaced
from solver.scenario.scenario import Scenario

_NUDGE_TRIES = 6
_NUDGE_ALLOWANCE = 0.5  # better routes can make up for dearer production by about so many rounds of all shops


class ByLevels:
    def __init__(self, scenario: Scenario, base: Network) -> None:
        self.scenario, self.base = scenario, base
        self.detour = self._round_cost = 0.0  # under the latest prices

    @cached_property
    def pooled(self) -> Pooled:
        return Pooled(self.scenario)

    def start(
        self, aim: Aim, draft: Draft, recipe: Recipe, effort: Effort, random: Generator
    ) -> tuple[Annealer, Draft] | None:
        setups = self.pooled.allowed(draft.setups)
        if (plant := self._plant_prices(aim, setups, recipe.setups, effort, random)) is None:
            return None
        priced = price_network(self.scenario, self.base, aim, plant, draft.guesses, draft.required)
        self.detour, self._round_cost = priced.detour, priced.round_cost
        nodes = own = (
            nodes_of(self.base, draft.routes) if draft.nodes is None and draft.routes else draft.nodes
        )
        if self.scenario.pins is not None:
            nodes = self._as_pinned(nodes, priced.net)
        annealer = Annealer(priced, nodes, aim.side_weight, random)
        same_levels = draft.levels is not None and np.array_equal(draft.levels, priced.net.levels)
        if nodes is not own or not same_levels or (plant.setups != setups).any():
            annealer.forget_quantities()
        return annealer, replace(draft, setups=plant.setups, nodes=nodes, levels=priced.net.levels)

    def _as_pinned(self, nodes: Array | None, net: Network) -> Array | None:
        routes = [] if nodes is None else routes_of(net, nodes)
        if not misplaced(self.scenario, routes).any():
            return nodes
        return nodes_of(net, as_pinned(self.scenario, routes, net.needs["usual"], all_visits=False))

    def _plant_prices(
        self, aim: Aim, setups: Bools, how: str, effort: Effort, random: Generator
    ) -> PlantPrices | None:
        pooled, goal = self.pooled, aim.weighted()
        if how == "choose":
            round_cost = random.choice([0.0, random.random()]) * self._round_cost
            chosen = pooled.choose_setups(goal, round_cost, effort.share(0.05))
            if chosen is not None and (prices := pooled.prices(goal, chosen, effort)):
                return prices
        kept = pooled.prices(goal, setups, effort) or pooled.prices(goal, pooled.possible, effort)
        if kept and how == "nudge" and pooled.optional.any():
            allowance = self._round_cost * random.exponential(_NUDGE_ALLOWANCE)
            for _ in range(_NUDGE_TRIES):
                nudged = pooled.prices(goal, self._nudged(kept.setups, random), effort)
                if nudged and nudged.loss < kept.loss + allowance and (nudged.setups != kept.setups).any():
                    return nudged
        return kept

    def _nudged(self, setups: Bools, random: Generator) -> Bools:
        """Moves one setup, or all those from some period on, or else adds or drops one."""
        setups = setups.copy()
        product, period = random.choice(np.argwhere(self.pooled.optional))
        row, kind, way = setups[product], random.random(), random.choice([-1, 1])
        if kind < 0.5 and row.any():
            period = random.choice(np.flatnonzero(row))
            moved = period + np.flatnonzero(row[period : period + 1 if kind < 0.35 else len(row)])
            row[moved] = False
            row[np.clip(moved + way, 0, len(row) - 1)] = True
        else:
            row[period] ^= True
        return self.pooled.allowed(setups)
