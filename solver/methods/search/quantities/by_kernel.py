"""Sets setups and quantities in compiled code, at a cost that grows in line with the scenario."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Bools
from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Annealer
from solver.methods.search.draft import Draft, Found, visiting
from solver.methods.search.kernels.arrays import NOWHERE
from solver.methods.search.quantities.allocation import Allocation
from solver.methods.search.quantities.assortment import Assortment
from solver.methods.search.step import Recipe
from solver.scenario.scenario import Scenario

_SPARE_STEP, _MOST_SPARE = 0.03, 0.5  # the share of a vehicle that each failure keeps free, and all together


class ByKernel:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.assortment, self.seconds = scenario, Assortment(scenario), 0.0
        given_up = np.minimum(scenario.products.lost_sale_cost, scenario.production.outsourcing_cost.max(1))
        self.can_shed = bool(np.isfinite(given_up).any())  # whether an overload can always be left behind

    def complete(
        self,
        aim: Aim,
        draft: Draft,
        recipe: Recipe,
        tours: Annealer | None,
        effort: Effort,
        random: Generator,
    ) -> Iterator[Found | Draft]:
        """If the setups allow no plan, all are opened."""

        def allocate(setups: Bools | None) -> Allocation:
            return Allocation(self.assortment, aim, draft.routes, setups, seed=int(random.integers(1, 2**63)))

        if (free := np.broadcast_to(recipe.free, self.scenario.n_products)).any():
            draft = replace(draft, setups=allocate(draft.setups).better_setups(free))
        started = time.monotonic()
        for setups in (draft.setups, None):
            allocation = allocate(setups)
            allocation.settle(effort, hasty=recipe.care == "hasty")
            if (plan := allocation.plan()) is not None:
                self.seconds, scarcity = time.monotonic() - started, allocation.scarcity(draft.scarcity)
                yield Found(
                    plan,
                    replace(draft, setups=plan.setups(*self.scenario.demand.shape[1:]), scarcity=scarcity),
                )
                return
            if setups is None or not allocation.drops.drivable or not effort.seconds:
                break
        yield self._mended(draft, allocation.trouble())

    def _mended(self, draft: Draft, trouble: Bools) -> Draft:
        """Asks for visits where the trouble is, or else daily at that shop and for emptier vehicles."""
        visited = visiting(self.scenario, draft.routes) != NOWHERE
        if not trouble.any():  # crates that are not fetched in time
            trouble = visited | ~visited.any(1, keepdims=True)
        despite = (trouble & visited).any(1, keepdims=True)
        spare = min(draft.guesses.spare + _SPARE_STEP * despite.any(), _MOST_SPARE)
        shedding = draft.guesses.shedding if self.can_shed else np.inf
        guesses = draft.guesses._replace(waits=False, spare=spare, shedding=shedding)
        return replace(draft, required=trouble | despite | draft.required, guesses=guesses)
