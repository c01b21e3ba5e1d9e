"""The stages of which the moves are made: setups, tours and quantities."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Bools, Floats
from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Annealer, Heat, nodes_of, routes_of
from solver.methods.search.kernels.arrays import NOWHERE
from solver.methods.search.many_products.bundles import Bundles
from solver.methods.search.many_products.covers import (
    Covered,
    Guesses,
    hold_visits,
    loaded_nodes,
    price_covers,
)
from solver.methods.search.many_products.parameters import Parameters
from solver.methods.search.moves import Found
from solver.methods.search.network import base_network
from solver.methods.search.quantities.allocation import Allocation, Scarcity
from solver.methods.search.quantities.assortment import Assortment
from solver.methods.search.quantities.gates import visiting
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Draft:
    """What a later step needs in order to carry on from a plan."""

    routes: Sequence[Route] = ()
    setups: Bools | None = None  # None: all that are possible
    scarcity: Scarcity | None = None
    guesses: Guesses = Guesses()
    loads: Floats | None = None  # [site, period]
    required: Bools | None = None  # [site, period]: visits that covers see no reason for


def crossed(early: Draft, late: Draft, period: int) -> Draft:
    """One's routes and setups before the period, and the other's from it on, with the lots that those use."""
    assert early.setups is not None and late.setups is not None
    now = np.arange(early.setups.shape[1])
    ours, theirs = (np.where(made, now, -1)[:, :period].max(1) for made in (early.setups, late.setups))
    setups = np.where(now < period, early.setups, late.setups)
    setups |= (now == theirs[:, None]) & ((theirs > ours) & ~late.setups[:, period])[:, None]
    routes = [route for route in early.routes if route.period < period]
    routes += [route for route in late.routes if route.period >= period]
    return replace(early, routes=routes, setups=setups, loads=None)


class Stepper:
    """Holds what all steps share. Steps on different threads do not disturb each other."""

    def __init__(self, scenario: Scenario, parameters: Parameters) -> None:
        self.scenario, self.parameters = scenario, parameters
        self.assortment, self.base = Assortment(scenario), base_network(scenario)
        self.bundles = Bundles(scenario, self.base, parameters)
        given_up = np.minimum(scenario.products.lost_sale_cost, scenario.production.outsourcing_cost.max(1))
        self.can_shed = bool(np.isfinite(given_up).any())  # whether an overload can always be left behind
        self.quantity_seconds = 0.0  # what completing one set of routes last took

    def draft_of(self, plan: Plan) -> Draft:
        setups = np.zeros((self.scenario.n_products, self.scenario.n_periods), bool)
        setups[plan.production["product"], plan.production["period"]] = True
        return Draft(plan.routes, setups)

    def _allocation(self, aim: Aim, draft: Draft, random: Generator) -> Allocation:
        seed = int(random.integers(1, 2**63))
        return Allocation(
            self.assortment, aim, draft.routes, draft.setups, self.parameters.allocation, seed=seed
        )

    def with_setups(self, aim: Aim, draft: Draft, free: Bools, random: Generator) -> Draft:
        """The `free` products get the best setups for the draft's visits."""
        tries = self.parameters.setup_tries * self.scenario.n_periods
        return replace(draft, setups=self._allocation(aim, draft, random).better_setups(free, tries))

    def covers(self, aim: Aim, draft: Draft) -> Covered:
        known = (draft.setups, draft.scarcity, draft.guesses, self.parameters, draft.routes, draft.required)
        return price_covers(self.assortment, self.base, aim, *known)

    def with_tours(
        self,
        covered: Covered,
        draft: Draft,
        heat: Heat,
        effort: Effort,
        random: Generator,
    ) -> Draft:
        """Anneals visits and routes together."""
        priced = covered.priced
        annealer = Annealer(priced, loaded_nodes(self.assortment, priced.net, draft.routes), 0.0, random)
        if draft.guesses.shedding < np.inf:
            annealer.allow_shedding(draft.guesses.shedding * covered.margin)
        if not draft.routes:
            annealer.reschedule()
        annealer.forget()
        start = annealer.tours.nodes.copy()
        annealer.cool(heat, effort)
        annealer.keep_best_periods(start)
        annealer.mend(heat.mending(), effort)
        return replace(draft, routes=routes_of(priced.net, annealer.best), loads=None)

    def with_bundled_tours(
        self, aim: Aim, draft: Draft, heat: Heat, effort: Effort, random: Generator
    ) -> Draft:
        """Likewise, with each shop's products as one bundle."""
        assert draft.setups is not None
        parameters = self.parameters
        hot_and_timed = heat.hot > parameters.choosing_heat * parameters.deep and heat.seconds < np.inf
        choosing = parameters.choosing_share * heat.seconds if hot_and_timed else 0.0
        if (priced := self.bundles.price(aim, draft.setups, choosing, effort, random)) is None:
            return draft
        annealer = Annealer(priced, nodes_of(priced.net, draft.routes), 0.0, random)
        annealer.forget_quantities()
        annealer.cool(heat, effort)
        return replace(draft, routes=routes_of(priced.net, annealer.best), loads=None)

    def rerouted(self, aim: Aim, draft: Draft, heat: Heat, effort: Effort, random: Generator) -> Draft:
        """The same visits with the same loads, on better routes."""
        assert draft.loads is not None
        held = hold_visits(
            self.covers(aim, draft), visiting(self.scenario, draft.routes) != NOWHERE, draft.loads
        )
        priced = held.priced
        annealer = Annealer(priced, loaded_nodes(self.assortment, priced.net, draft.routes), 0.0, random)
        start = annealer.tours.nodes.copy()
        annealer.cool(heat, effort)
        annealer.keep_best_periods(start)
        return replace(draft, routes=routes_of(priced.net, annealer.best))

    def complete(
        self, aim: Aim, draft: Draft, effort: Effort, random: Generator, *, hasty: bool = False
    ) -> Found | Bools:
        """The plan with the best quantities, if need be with more setups. Or else where the trouble is."""
        started = time.monotonic()
        for setups in (draft.setups, None):
            allocation = self._allocation(aim, replace(draft, setups=setups), random)
            allocation.settle(effort, hasty=hasty)
            if (plan := allocation.plan()) is not None:
                scarcity = allocation.scarcity().after(draft.scarcity, self.parameters.memory)
                self.quantity_seconds = time.monotonic() - started
                made = self.draft_of(plan).setups
                return Found(plan, replace(draft, setups=made, scarcity=scarcity, loads=allocation.loads()))
            if setups is None or not allocation.gates.drivable or not effort.seconds:
                break
        return allocation.trouble()

    def mended(self, draft: Draft, trouble: Bools) -> Draft:
        """Asks for visits where the trouble is, or else daily at that shop and for emptier vehicles."""
        visited = visiting(self.scenario, draft.routes) != NOWHERE
        if not trouble.any():  # crates that are not fetched in time
            trouble = visited | ~visited.any(1, keepdims=True)
        despite = (trouble & visited).any(1, keepdims=True)
        required = trouble | despite | (draft.required is not None and draft.required)
        spare = draft.guesses.spare + self.parameters.spare_step * despite.any()
        guesses = draft.guesses._replace(waits=False, spare=min(spare, self.parameters.most_spare))
        if not self.can_shed:
            guesses = guesses._replace(shedding=np.inf)
        return replace(draft, required=required, guesses=guesses)
