"""The moves for many products, where the quantities come from compiled code."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Heat
from solver.methods.search.draft import Draft, Found, Guesses
from solver.methods.search.network import base_network
from solver.methods.search.pool import Move, Pool
from solver.methods.search.pricing.by_covers import ByCovers
from solver.methods.search.pricing.by_levels import ByLevels
from solver.methods.search.quantities.by_kernel import ByKernel
from solver.methods.search.step import Recipe, Stepper, patience
from solver.methods.search.targets import BOUNDED_WEIGHT, DEEP_BETWEEN, Target
from solver.plans.front.front import Solution

# Temperatures are in typical detours.
_COLD, _FIRST_HEAT, _WARM, _DEEP = 0.05, 0.3, 0.4, 2.0
_LIGHT_STEPS = 200  # that the time limit would allow
_QUICK_CELLS = 300  # retailers times periods, up to which a light step has time to cool from a reheating
_DEEP_COOLING = 0.75  # of each round's temperature, against the one before
_DEEP_SHEDDING = 0.5  # the least in a deep step. Less would melt the routes into too few
_STEPS_FOR_A_FRONT = 60
_MOST_BUNDLED_LOTS = 20_000  # products times periods times ages, which the pooled model must hold


class ManyProducts:
    def __init__(self, pool: Pool) -> None:
        self.job, self.pool, scenario = pool.job, pool, pool.job.scenario
        self.quantities, base = ByKernel(scenario), base_network(scenario)
        self.stepper = Stepper(self.job, ByCovers(self.quantities.assortment, base), self.quantities, _COLD)
        small = scenario.n_products * scenario.n_periods * scenario.n_ages <= _MOST_BUNDLED_LOTS
        bundles = small and scenario.products.shelf_life.min() > 1 and not scenario.uses("case_size")
        bundles &= scenario.pinned_loads is None
        self.bundles = ByLevels(scenario, base, 0.012 * self.job.options.time_limit) if bundles else None
        self._went_deep = False
        self.moves = [
            Move("first plan", lambda target, _: target.parent is None, self.first_plan),
            Move("rework deeply", self._deep_is_due, self.rework_deeply),
            Move("join two plans", self._join_is_due, self.join_two_plans),
            Move("change setups", self._setups_are_due, self.change_setups),
            Move("rework in bundles", self._bundles_are_due, self.rework_in_bundles),
            Move("rework lightly", lambda *_: True, self.rework_lightly),
        ]

    def _draft(self, parent: Solution | None) -> Draft:
        """Without the stops that trimming took."""
        routes = parent.plan.routes if parent else ()
        return replace(self.pool.draft(parent), routes=routes, nodes=None, levels=None)

    def _quick(self, aim: Aim, draft: Draft, recipe: Recipe, random: Generator) -> Iterator[Found]:
        """A step that is hasty until the front has all its plans."""
        care = "usual" if self.pool.is_full else "hasty"
        return self.stepper.step(replace(aim, side=None), draft, recipe._replace(care=care), random)

    def _light(self, random: Generator) -> Heat:
        """Long enough to outweigh the quantities, and short enough to cover the front. A few are reheated."""
        job, quick = self.job, min(_QUICK_CELLS / self.stepper.cells, 1)
        seconds = job.options.time_limit * job.lanes / _LIGHT_STEPS
        hot = _WARM * random.lognormal(0, 0.5) * (1 + 6 * random.random() ** 3 * quick)
        return self.stepper.heat(hot, 1, max(seconds, self.quantities.seconds * (1 + self.pool.is_full) / 2))

    def _guessed(self, draft: Draft, random: Generator) -> Draft:
        """The draft's own guesses have worked once, so only some are made anew."""
        may_shed = self.quantities.can_shed and random.random() < 0.7
        fresh = {
            "shedding": float(np.exp(random.uniform(*np.log([0.1, 1.5])))) if may_shed else np.inf,
            "reopening": random.lognormal(0, 1),
            "trust": random.random(),
            "part_full": random.uniform(0.3, 1),
            "waits": random.random() < 0.5,
            "spare": draft.guesses.spare * random.integers(2) / 2,
        }
        chosen: dict[str, Any] = {name: guess for name, guess in fresh.items() if random.random() < 0.4}
        required = draft.required
        if isinstance(required, np.ndarray):
            required = required & (random.random(required.shape) < random.random())
        return replace(draft, guesses=draft.guesses._replace(**chosen), required=required)

    def _bundled(self, draft: Draft, random: Generator) -> Draft:
        guesses = draft.guesses._replace(crate_rent=random.lognormal(0, 0.4), waits=False)
        return replace(draft, guesses=guesses, required=False)

    def _steered(self, target: Target, parent: Solution | None, random: Generator) -> Aim:
        """Weights cannot keep a limit, so they lean towards it from the side on which the parent is."""
        aim = target.aim
        if aim.side is None or not target.bounded:
            return aim
        way = 0 if parent is None else np.sign(parent.losses([aim.side])[0] - aim.limit)
        weight = aim.side_weight / BOUNDED_WEIGHT * np.exp(way * random.exponential(0.7))
        return replace(aim, weights={**aim.weights, aim.side: weight})

    def first_plan(self, target: Target, random: Generator) -> Iterator[Found]:
        """A quick plan to show. Each failure tries harder, and every other one visits everyone daily."""
        tries, scenario = self.pool.failures, self.job.scenario
        draft = Draft(guesses=Guesses(shedding=1.0 if self.quantities.can_shed else np.inf))
        draft = self._guessed(draft, random) if tries >= 3 else draft
        if tries % 2:
            draft = replace(draft, required=np.ones((scenario.n_sites, scenario.n_periods), bool))
        heat = self.stepper.heat(_FIRST_HEAT, length=0.05 * patience(tries), seconds=0.5 * patience(tries))
        return self._quick(target.aim, draft, Recipe(heat), random)

    def _join_is_due(self, target: Target, random: Generator) -> bool:
        possible = target.gap is not None and self.job.scenario.n_periods > 1
        return possible and random.random() < (0.55 if target.filling else 0.35)

    def join_two_plans(self, target: Target, random: Generator) -> Iterator[Found]:
        """Lands between them even where the front bends inwards, which no weights can do."""
        assert target.gap is not None
        aim = self._steered(target, None, random)
        early, late = (self._draft(target.gap[side]) for side in random.permutation(2))
        draft = joined(early, late, int(random.integers(1, self.job.scenario.n_periods)))
        seam = None if early.routes == late.routes else self._light(random).mending(4)
        return self._quick(aim, draft, Recipe(seam, free=False), random)

    def _setups_are_due(self, target: Target, random: Generator) -> bool:
        chosen = target.filling or random.random() < (0.15 if target.end else 0.5)
        return chosen and bool(self.quantities.assortment.lots.records["setup"].any())

    def change_setups(self, target: Target, random: Generator) -> Iterator[Found]:
        """For some products on the same routes, which is quick and makes small steps along the front."""
        parent = self.pool.parent(target, random)
        aim, ranks = self._steered(target, parent, random), random.permutation(self.job.scenario.n_products)
        recipe = Recipe(None, free=ranks <= random.random() * len(ranks))
        return self._quick(aim, self._draft(parent), recipe, random)

    def _bundles_are_due(self, target: Target, random: Generator) -> bool:
        """They share the light steps with covers by how often each has gained."""
        ours, theirs = (self.pool.tallies[name] for name in ("rework in bundles", "rework lightly"))
        odds = [((tally.gains + 1) / (tally.steps + 2)) ** 2 for tally in (ours, theirs)]
        return self.bundles is not None and self.pool.is_full and random.random() < odds[0] / sum(odds)

    def rework_in_bundles(self, target: Target, random: Generator) -> Iterator[Found]:
        parent = self.pool.parent(target, random)
        aim, recipe = self._steered(target, parent, random), Recipe(self._light(random), pricing=self.bundles)
        return self._quick(aim, self._bundled(self._draft(parent), random), recipe, random)

    def rework_lightly(self, target: Target, random: Generator) -> Iterator[Found]:
        parent = self.pool.parent(target, random)
        aim, draft = self._steered(target, parent, random), self._guessed(self._draft(parent), random)
        return self._quick(aim, draft, Recipe(self._light(random)), random)

    def _deep_is_due(self, target: Target, random: Generator) -> bool:
        """Surely once at the end that planners look at first, and on a full front for as long as it pays."""
        job, tally, (start, end) = self.job, self.pool.tallies["rework deeply"], DEEP_BETWEEN
        odds = 0.15 * self.pool.is_full * (tally.gains + 1) / (tally.plans + 1)
        first = target.end == job.objectives[0] and not self._went_deep
        return (first or (target.end is not None and random.random() < odds)) and start < job.fraction < end

    def _deep_rounds(self, target: Target) -> int:
        """That first time, up to ten on many cores, as far as the rest of the front leaves time for them."""
        job = self.job
        if self._went_deep or target.end != job.objectives[0] or not job.timed:
            return 1
        needed = _STEPS_FOR_A_FRONT * self.quantities.seconds / job.options.time_limit
        return max(round(10 * job.lanes / (job.lanes + 2) * (1 - needed / job.lanes)), 1)

    def rework_deeply(self, target: Target, random: Generator) -> Iterator[Found]:
        """Ever cooler rounds, each from the best plan so far, let tours and setups settle on each other."""
        job, rounds = self.job, self._deep_rounds(target)
        self._went_deep |= target.end == job.objectives[0]
        parent, offset = self.pool.parent(target, random), random.integers(2) * (rounds == 1)
        for turn in range(rounds):
            hot = _DEEP * _DEEP_COOLING**turn * random.lognormal(0, 0.2)
            recipe = Recipe(self.stepper.heat(hot, length=4, seconds=0.1 * job.options.time_limit))
            draft = self._guessed(self._draft(parent), random) if turn else self._draft(parent)
            guesses = draft.guesses._replace(shedding=max(draft.guesses.shedding, _DEEP_SHEDDING))
            draft = replace(draft, guesses=guesses)
            if self.bundles and (turn + offset) % 2 == 0:
                setups = "choose" if job.timed and not turn else "keep"
                draft, recipe = (
                    self._bundled(draft, random),
                    Recipe(recipe.heat, setups, pricing=self.bundles),
                )
            yield from self.stepper.step(replace(target.aim, side=None), draft, recipe, random)
            parent = min(job.archive.everything, key=lambda known: target.aim.value(known.measures))
            if job.over:
                return


def joined(early: Draft, late: Draft, period: int) -> Draft:
    """One's routes and setups before the period, and the other's from it on, with the lots that those use."""
    assert early.setups is not None and late.setups is not None
    now = np.arange(early.setups.shape[1])
    ours, theirs = (np.where(made, now, -1)[:, :period].max(1) for made in (early.setups, late.setups))
    setups = np.where(now < period, early.setups, late.setups)
    setups |= (now == theirs[:, None]) & ((theirs > ours) & ~late.setups[:, period])[:, None]
    routes = [route for route in early.routes if route.period < period]
    routes += [route for route in late.routes if route.period >= period]
    return replace(early, routes=routes, setups=setups)
