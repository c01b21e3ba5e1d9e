"""One step of the search: setups, then prices, then tours, then exact quantities."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.methods.model.build import build_model
from solver.methods.model.goal import Goal
from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Annealer, Heat, Priced, nodes_of, routes_of
from solver.methods.search.few_products.completing import Quantities
from solver.methods.search.few_products.parameters import STEPPING
from solver.methods.search.few_products.pooled import Pooled, Supply
from solver.methods.search.few_products.prices import Guesses, price_network
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.network import base_network
from solver.methods.search.parameters import TOURING
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Draft:
    """What a later step needs in order to carry on from a plan."""

    nodes: Array | None
    setups: Bools
    required: Bools  # [site, period]: visits that the kernel sees no reason for, but the plan needs
    guesses: Guesses = Guesses()
    levels: Floats | None = None  # the needs that the nodes' quantities were planned for
    tempting: Floats | None = None  # [site, period]: what a visit to collect might save, in typical detours


class Recipe(NamedTuple):
    """How a step departs from its draft."""

    heat: Heat
    setups: str = "keep"  # or "choose" on the pooled model, or "nudge" one
    shake: str = "none"  # or "close" a period, "open" one, or "scatter" tolls over all of them
    side_change: float | None = None  # how far the side loss may rise before it counts
    thorough: bool = False
    mate: Draft | None = None  # lends some of its periods


class Stepper:
    """Holds what all steps share. Steps on different threads do not disturb each other."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.pooled = Pooled(scenario)
        self.base = base_network(scenario)
        self.model = build_model(scenario, "given", nearest=STEPPING.nearest_sources)
        self.quantity_seconds = 0.0  # what completing one set of routes last took
        self.detour = self._round_cost = 0.0  # under the latest prices

    def blank(self) -> Draft:
        return Draft(None, self.pooled.possible, np.zeros(self.base.needs.shape, bool))

    def setups_of(self, plan: Plan) -> Bools:
        setups = self.pooled.possible & ~self.pooled.optional
        setups[plan.production["product"], plan.production["period"]] = True
        return setups

    def draft_of(self, plan: Plan) -> Draft:
        """For a plan that the kernel did not make."""
        return replace(self.blank(), nodes=nodes_of(self.base, plan.routes), setups=self.setups_of(plan))

    def _nudged(self, setups: Bools, random: np.random.Generator) -> Bools:
        """Adds, drops or moves one setup, or moves all those from some period on."""
        optional, setups = self.pooled.optional, setups.copy()
        product, period = random.choice(np.argwhere(optional))
        row, kind, way = setups[product], random.random(), random.choice([-1, 1])
        one, onwards = STEPPING.nudges
        if kind < onwards and row.any():
            period = random.choice(np.flatnonzero(row))
            end = period + 1 if kind < one else len(row)
            moved = period + np.flatnonzero(row[period:end])
            row[moved] = False
            row[np.clip(moved + way, 0, len(row) - 1)] = True
        else:
            row[period] ^= True
        return np.where(optional, setups, self.pooled.possible)

    def _supply(
        self, aim: Aim, draft: Draft, how: str, effort: Effort, random: np.random.Generator
    ) -> Supply | None:
        pooled, goal = self.pooled, aim.weighted()
        if how == "choose":
            share = random.choice([0.0, random.random()])
            setups = pooled.choose_setups(goal, share * self._round_cost, effort.share(STEPPING.setups_share))
            if setups is not None and (chosen := pooled.supply(goal, setups, effort)):
                return chosen
        kept = pooled.supply(goal, draft.setups, effort) or pooled.supply(goal, pooled.possible, effort)
        if kept and how == "nudge" and pooled.optional.any():
            # Better routes can make up for dearer production, but only by so much.
            allowance = self._round_cost * random.exponential(STEPPING.nudge_allowance)
            for _ in range(STEPPING.nudge_tries):
                nudged = pooled.supply(goal, self._nudged(kept.setups, random), effort)
                if nudged and nudged.loss < kept.loss + allowance and (nudged.setups != kept.setups).any():
                    return nudged
        return kept

    def _tolls(self, priced: Priced, nodes: Array | None, shake: str, random: np.random.Generator) -> Floats:
        sites, periods = self.base.needs.shape
        tolls = np.zeros((sites, periods))
        if shake == "scatter" or nodes is None:
            return tolls + priced.detour * random.exponential(
                random.choice(STEPPING.scattered_tolls), periods
            )
        region = self.base.near[
            random.integers(1, sites), : max(int(sites * random.choice(STEPPING.shaken_regions)), 1)
        ]
        visited = (nodes["route"][:, region] != NOWHERE).mean(1)
        odds = (visited > 0 if shake == "close" else 1 - visited) + 1e-3
        period = random.choice(periods, p=odds / odds.sum())
        if shake == "close":
            tolls[region, period] = priced.round_cost
        else:
            tolls[region] = STEPPING.opening_toll * priced.detour
            tolls[region, period] = 0
        return tolls

    def _crossed(self, nodes: Array, mate: Array, random: np.random.Generator) -> Array:
        """Takes a stretch of periods from the mate, or any one of its periods in place of another."""
        first, last = np.sort(random.choice(len(nodes) + 1, 2, replace=False))
        nodes = nodes.copy()
        if random.random() < 0.5:
            nodes[first:last] = mate[first:last]
        else:
            nodes[random.integers(len(nodes))] = mate[random.integers(len(nodes))]
        return nodes

    def _anneal(
        self,
        priced: Priced,
        aim: Aim,
        draft: Draft,
        recipe: Recipe,
        effort: Effort,
        random: np.random.Generator,
    ) -> Annealer:
        nodes, heat = draft.nodes, recipe.heat
        if nodes is not None and recipe.mate is not None and recipe.mate.nodes is not None:
            nodes = self._crossed(nodes, recipe.mate.nodes, random)
        annealer = Annealer(priced, nodes, aim.side_weight, random)
        if (
            nodes is not draft.nodes
            or draft.levels is None
            or not np.array_equal(draft.levels, priced.net.levels)
        ):
            annealer.forget_quantities()
        if recipe.side_change is not None:
            annealer.shift_side(recipe.side_change)
        brief = heat.shorter(TOURING.brief)._replace(cold=heat.hot / 2)
        if recipe.shake != "none":
            annealer.detour_through(self._tolls(priced, nodes, recipe.shake, random), brief, effort)
        annealer.cool(heat, effort)
        annealer.mend(heat.mending(), effort)
        return annealer

    def complete(self, routes: Sequence[Route], goal: Goal, setups: Bools, effort: Effort) -> Plan | None:
        """The best quantities for routes from elsewhere."""
        return Quantities(self.model, routes, setups, None).plan(goal, effort, thorough=True)

    def step(
        self, aim: Aim, draft: Draft, recipe: Recipe, effort: Effort, random: np.random.Generator
    ) -> Iterator[tuple[Plan, Draft]]:
        """Yields the plan for the aim's weights, then the one for its limit, as far as they exist."""
        supply = self._supply(aim, draft, recipe.setups, effort, random)
        if supply is None:
            return
        for attempt in range(STEPPING.attempts):
            priced = price_network(self.scenario, self.base, aim, supply, draft.guesses, draft.required)
            self.detour, self._round_cost = priced.detour, priced.round_cost
            if attempt or (supply.setups != draft.setups).any():
                draft = replace(draft, levels=None)
            annealer = self._anneal(priced, aim, draft, recipe, effort.share(STEPPING.tours_share), random)
            draft = replace(draft, nodes=annealer.best, levels=priced.net.levels, setups=supply.setups)
            started = time.monotonic()
            expected = annealer.units() if "service" in aim.weights else None
            quantities = Quantities(self.model, routes_of(priced.net, annealer.best), supply.setups, expected)
            plan = quantities.plan(aim.weighted(), effort, thorough=recipe.thorough)
            if plan is not None:
                self.quantity_seconds = time.monotonic() - started
                draft = replace(draft, tempting=quantities.collection_worth / priced.detour)
                yield plan, replace(draft, setups=self.setups_of(plan))
                if aim.limit > -np.inf and (plan := quantities.plan(aim.limited(), effort)):
                    yield plan, replace(draft, setups=self.setups_of(plan))
                return
            mended = self._mended(draft, quantities, annealer.valid, effort) if effort.seconds else None
            if mended is None:
                return
            draft, recipe = mended, Recipe(recipe.heat.shorter(2))

    def _mended(self, draft: Draft, quantities: Quantities, valid: bool, effort: Effort) -> Draft | None:
        """Changes what the kernel is told, after its tours allowed no plan. None if nothing helps."""
        missing = quantities.missing_visits(effort) & ~draft.required if valid else False
        if np.any(missing):
            return replace(draft, required=draft.required | missing)
        if self.scenario.crates is None:
            return None
        margin = max(draft.guesses.crate_margin, 0) + STEPPING.crate_margin if valid else -1
        return replace(draft, guesses=draft.guesses._replace(crate_margin=margin))
