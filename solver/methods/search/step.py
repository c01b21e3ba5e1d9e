"""One step of the search: price the visits, anneal the tours, set the quantities, and mend what fails."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Bools, Floats
from solver.methods.job.job import Job
from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import BRIEF, Annealer, Heat, routes_of
from solver.methods.search.draft import Draft, Found
from solver.methods.search.kernels.arrays import NOWHERE

_ATTEMPTS = 3  # at tours that allow a plan
_MENDING_HEAT = 0.4  # the highest temperature of all but the first
_MOVES_PER_VISIT = 400  # in a step of full length, for each retailer and period
_UNTIMED = 5  # without a clock, a step has so many times fewer


class Recipe(NamedTuple):
    """How a step departs from its draft."""

    heat: Heat | None  # None keeps the routes
    setups: str = "keep"  # before pricing by levels: or "choose" them on the pooled model, or "nudge" one
    shake: str = "none"  # or "close" a period, "open" one, or "scatter" tolls over all of them
    side_change: float | None = None  # how far the side loss may rise before it counts
    pricing: "Pricing | None" = None  # if not the stepper's usual one
    free: Bools | bool = True  # [product]: whose setups the quantities kernel may choose anew
    care: str = "usual"  # for the quantities: or "hasty", or "thorough"


class Pricing(Protocol):
    def start(
        self, aim: Aim, draft: Draft, recipe: Recipe, effort: Effort, random: Generator
    ) -> tuple[Annealer, Draft] | None:
        """The draft's tours under the aim's prices, and the draft as priced. None if demand cannot be met."""


class Quantities(Protocol):
    seconds: float  # what one set of routes last took

    def complete(
        self,
        aim: Aim,
        draft: Draft,
        recipe: Recipe,
        tours: Annealer | None,
        effort: Effort,
        random: Generator,
    ) -> Iterator[Found | Draft]:
        """The plans on the draft's routes. If there is none, perhaps a draft to try other tours with."""


class Stepper:
    """Steps on different threads do not disturb each other."""

    def __init__(self, job: Job, pricing: Pricing, quantities: Quantities, cold: float) -> None:
        """Every step ends on the temperature `cold`."""
        self.job, self.pricing, self.quantities, self.cold = job, pricing, quantities, cold
        self.cells = job.scenario.n_retailers * job.scenario.n_periods

    def heat(self, hot: float, length: float, seconds: float) -> Heat:
        """Of so many full steps' moves, or with a clock at most these seconds."""
        moves = int(length * _MOVES_PER_VISIT * self.cells)
        if not self.job.timed:
            return Heat(hot, self.cold, moves // _UNTIMED)
        left = 0.7 * (self.job.effort().seconds - 3 * self.quantities.seconds)  # the plan must still be made
        return Heat(hot, self.cold, moves, max(min(seconds, left), 0.005))

    def step(self, aim: Aim, draft: Draft, recipe: Recipe, random: Generator) -> Iterator[Found]:
        effort = self.job.effort()
        for _ in range(_ATTEMPTS):
            heat, tours, mended = recipe.heat, None, None
            if heat is not None:
                started = (recipe.pricing or self.pricing).start(aim, draft, recipe, effort, random)
                if started is None:
                    return
                tours, draft = started
                draft = _annealed(tours, draft, recipe, heat, effort.share(0.8), random)
            for outcome in self.quantities.complete(aim, draft, recipe, tours, effort, random):
                if isinstance(outcome, Found):
                    yield outcome
                else:
                    mended = outcome
            if mended is None or heat is None or not effort.seconds:
                return
            heat = heat.shorter(2)._replace(hot=min(heat.hot, _MENDING_HEAT))
            draft, recipe = mended, Recipe(heat, care="hasty" if recipe.care == "hasty" else "usual")


def patience(failures: int) -> int:
    """The factor on the effort for a first plan, which each failure doubles."""
    return int(2 ** min(failures, 7))


def _annealed(
    tours: Annealer, draft: Draft, recipe: Recipe, heat: Heat, effort: Effort, random: Generator
) -> Draft:
    by_covers = tours.net.rules["covered"][0]
    if recipe.side_change is not None:
        tours.shift_side(recipe.side_change)
    if recipe.shake != "none":
        brief = heat.shorter(BRIEF)._replace(cold=heat.hot / 2)
        tours.detour_through(_tolls(tours, draft, recipe.shake, random), brief, effort)
    start = tours.tours.nodes.copy()
    tours.cool(heat, effort)
    if by_covers:
        tours.keep_best_periods(start)
    tours.mend(heat.mending(), effort)
    return replace(draft, routes=routes_of(tours.net, tours.best), nodes=None if by_covers else tours.best)


def _tolls(tours: Annealer, draft: Draft, shake: str, random: Generator) -> Floats:
    """[site, period]: on visits, for all shops or for those of one region."""
    (sites, periods), priced = tours.net.needs.shape, tours.priced
    tolls = np.zeros((sites, periods))
    if shake == "scatter" or draft.nodes is None:
        return tolls + priced.detour * random.exponential(random.choice((0.3, 1, 3)), periods)
    region = tours.net.near[random.integers(1, sites), : max(int(sites * random.choice((0.3, 0.6, 1, 1))), 1)]
    visited = (draft.nodes["route"][:, region] != NOWHERE).mean(1)
    odds = (visited > 0 if shake == "close" else 1 - visited) + 1e-3
    period = random.choice(periods, p=odds / odds.sum())
    if shake == "close":
        tolls[region, period] = priced.round_cost
    else:
        tolls[region] = 3 * priced.detour
        tolls[region, period] = 0
    return tolls
