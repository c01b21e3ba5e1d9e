"""The moves for many products, where the quantities come from compiled code."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
from numpy.random import Generator

from solver.methods.search.aim import Aim
from solver.methods.search.along_the_front import AlongTheFront
from solver.methods.search.annealing import Heat
from solver.methods.search.draft import Draft, Found, Guesses, visiting
from solver.methods.search.kernels.arrays import NOWHERE
from solver.methods.search.network import base_network
from solver.methods.search.pool import Move, Pool
from solver.methods.search.pricing.by_covers import ByCovers
from solver.methods.search.pricing.by_levels import ByLevels
from solver.methods.search.quantities.by_kernel import ByKernel
from solver.methods.search.step import Recipe, Stepper, patience
from solver.methods.search.targets import BOUNDED_WEIGHT, Target
from solver.methods.search.timetable import Timetable
from solver.plans.front.front import Solution

# Temperatures are in typical detours.
_COLD, _FIRST_HEAT, _WARM, _DEEP = 0.05, 0.3, 0.4, 2.0
_FIRST_SHARE = 0.02  # of the time limit, for annealing a first plan
_LIGHT_STEPS = 200  # that the time limit would allow
_DEEP_COOLING = 0.4  # the temperature of the last deep steps, against that of the first
_DEEP_SHEDDING = 0.5  # the least in a deep step. Less would melt the routes into too few
_PRESSURES = (0.0, 2.0, 8.0)  # the least, at each try to keep to the floor
_WHOLE_STEP = 1.3  # with setups and the evaluator, against its quantities alone
_MOST_BUNDLED_LOTS = 20_000  # products times periods times ages, which the pooled model must hold


class ManyProducts:
    def __init__(self, pool: Pool) -> None:
        self.job, self.pool, scenario = pool.job, pool, pool.job.scenario
        self.quantities, base = ByKernel(scenario), base_network(scenario)
        self.stepper = Stepper(self.job, ByCovers(self.quantities.assortment, base), self.quantities, _COLD)
        small = scenario.n_products * scenario.n_periods * scenario.n_ages <= _MOST_BUNDLED_LOTS
        bundles = small and scenario.products.shelf_life.min() > 1 and not scenario.uses("case_size")
        bundles &= scenario.pinned_loads is None
        self.bundles = ByLevels(scenario, base) if bundles else None
        self._first_guesses = Guesses(shedding=1.0 if self.quantities.can_shed else np.inf)
        self.timetable, self.along = Timetable(self.job), AlongTheFront(pool)
        self._annealings = count(1)
        self._daily_is_due = scenario.n_periods > 1 and not len(self.job.archive.everything)
        self.moves = [
            Move("visit daily", self._is_second_step, self.visit_daily),
            Move("first plan", lambda target, _: target.parent is None, self.first_plan),
            Move("rework deeply", self._deep_is_due, self.rework_deeply),
            Move("lend routes", self._loan_is_due, self.lend_routes),
            Move("split a gap", self._split_is_due, self.split_a_gap),
            Move("join two plans", self._join_is_due, self.join_two_plans),
            Move("change setups", self._setups_are_due, self.change_setups),
            Move("rework in bundles", self._bundles_are_due, self.rework_in_bundles),
            Move("rework lightly", lambda *_: True, self.rework_lightly),
        ]

    def _draft(self, parent: Solution | None) -> Draft:
        """Without the stops that trimming took. A plan from elsewhere had reasons for its visits."""
        routes = parent.plan.routes if parent else ()
        draft = replace(self.pool.draft(parent), routes=routes, nodes=None, levels=None)
        if parent is None or parent in self.pool.drafts:
            return draft
        return replace(
            draft, required=visiting(self.job.scenario, routes) != NOWHERE, guesses=self._first_guesses
        )

    def _step(self, aim: Aim, draft: Draft, recipe: Recipe, random: Generator) -> Iterator[Found]:
        """A plan that the floor refuses is made again on its routes, with more pressure to sell."""
        for pressure in _PRESSURES:
            pressed = self.pool.targets.pressed(aim, pressure) if pressure else aim
            if (found := self._checked(pressed, draft, recipe, random)) is None:
                return
            assert found.checked is not None and found.draft is not None
            yield found
            if self.job.over or aim.floor.keys().isdisjoint(self.job.floor.excesses(found.checked)):
                return
            draft, recipe = found.draft, Recipe(None)

    def _checked(self, aim: Aim, draft: Draft, recipe: Recipe, random: Generator) -> Found | None:
        """The quantities are hasty where time is short, and until that is known."""
        timetable, started = self.timetable, time.monotonic()
        hasty = self.job.timed and (timetable.is_short or not timetable.step_seconds)
        recipe = recipe._replace(care="hasty" if hasty else "usual")
        found = next(self.stepper.step(replace(aim, side=None), draft, recipe, random), None)
        if found is None or found.draft is None or (solution := self.job.check(found.plan)) is None:
            return None
        if recipe.heat is None:
            timetable.note(time.monotonic() - started)
            return Found(found.plan, found.draft, solution)
        if not timetable.step_seconds:
            timetable.note(_WHOLE_STEP * self.quantities.seconds)
        return Found(found.plan, replace(found.draft, routed=next(self._annealings)), solution)

    def _light(self, random: Generator) -> Heat:
        """Long enough to outweigh the quantities, and short enough to cover the front."""
        seconds = self.job.options.time_limit * self.job.lanes / _LIGHT_STEPS
        hot = _WARM * random.lognormal(0, 0.5)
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
        return replace(draft, guesses=guesses, required=draft.required & (random.random() < 0.3))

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
        draft = Draft(guesses=self._first_guesses)
        draft = self._guessed(draft, random) if tries >= 3 else draft
        if tries % 2:
            draft = replace(draft, required=np.ones((scenario.n_sites, scenario.n_periods), bool))
        return self._step(target.aim, draft, Recipe(self._first_heat(tries)), random)

    def _first_heat(self, tries: int) -> Heat:
        seconds = min(0.5, _FIRST_SHARE * self.job.options.time_limit)
        return self.stepper.heat(
            _FIRST_HEAT, length=0.05 * patience(tries), seconds=seconds * patience(tries)
        )

    def _is_second_step(self, target: Target, random: Generator) -> bool:
        due = self._daily_is_due and self.job.rounds > 1
        self._daily_is_due &= not due
        return due

    def visit_daily(self, target: Target, random: Generator) -> Iterator[Found]:
        """Covers see too little of what frequent visits save in crates, so they would not get here alone."""
        draft = Draft(guesses=self._first_guesses, required=self.job.scenario.demand.sum(1) > 0)
        return self._step(target.aim, draft, Recipe(self._first_heat(0)), random)

    def _loan_is_due(self, target: Target, random: Generator) -> Target | None:
        if target.first or (self.timetable.is_short and not self.pool.is_full):
            return None
        may = not self.timetable.is_deepening or 3 * self.pool.tallies["lend routes"].steps < self.job.rounds
        return self.along.next_loan() if may else None

    def lend_routes(self, target: Target, random: Generator) -> Iterator[Found]:
        """One plan's routes with another's setups, so that an annealing serves more than one plan."""
        aim, lender, borrower, paid = target.aim, target.lender, target.parent, False
        assert lender is not None and borrower is not None
        draft = replace(self._draft(lender), setups=self._draft(borrower).setups)
        for found in self._step(aim, draft, Recipe(None, free=False), random):
            new = found.checked or borrower
            paid = aim.value(new.measures) < aim.value(borrower.measures) and self.job.floor.admits(new)
            yield found
        if not paid:
            self.along.note_failure(lender, borrower)

    def _split_is_due(self, target: Target, random: Generator) -> Target | None:
        odds = 0.15 if self.timetable.is_deepening else 0.5 if self.pool.is_full else 1.0
        any_gap = random.random() < odds
        return None if target.first else self.along.next_gap(long_only=not any_gap)

    def split_a_gap(self, target: Target, random: Generator) -> Iterator[Found]:
        """On the routes that are best at its slope: all setups anew, or else half from each of its plans."""
        draft = self._draft(target.parent)
        if target.gap is None:
            return self._step(target.aim, draft, Recipe(None), random)
        one, other = (self._draft(plan).setups for plan in target.gap)
        assert one is not None and other is not None
        setups, half = one.copy(), random.permutation(np.flatnonzero((one != other).any(1)))[::2]
        setups[half] = other[half]
        return self._step(target.aim, replace(draft, setups=setups), Recipe(None, free=False), random)

    def _join_is_due(self, target: Target, random: Generator) -> bool:
        possible = target.gap is not None and self.job.scenario.n_periods > 1
        return possible and random.random() < (0.55 if target.filling else 0.25)

    def join_two_plans(self, target: Target, random: Generator) -> Iterator[Found]:
        """Lands between them even where the front bends inwards, which no weights can do."""
        assert target.gap is not None
        aim = self._steered(target, None, random)
        early, late = (self._draft(target.gap[side]) for side in random.permutation(2))
        draft = joined(early, late, int(random.integers(1, self.job.scenario.n_periods)))
        seam = None if early.routes == late.routes else self._light(random).mending(4)
        return self._step(aim, draft, Recipe(seam, free=False), random)

    def _setups_are_due(self, target: Target, random: Generator) -> bool:
        chosen = target.filling or random.random() < (0.0 if target.end else 0.3)
        return chosen and bool(self.quantities.assortment.lots.records["setup"].any())

    def change_setups(self, target: Target, random: Generator) -> Iterator[Found]:
        """For some products on the same routes, which is quick and makes small steps along the front."""
        parent = self.pool.parent(target, random)
        aim, ranks = self._steered(target, parent, random), random.permutation(self.job.scenario.n_products)
        recipe = Recipe(None, free=ranks <= random.random() * len(ranks))
        return self._step(aim, self._draft(parent), recipe, random)

    def _bundles_are_due(self, target: Target, random: Generator) -> bool:
        """They share the light steps with covers by how often each has gained."""
        ours, theirs = (self.pool.tallies[name] for name in ("rework in bundles", "rework lightly"))
        odds = [((tally.gains + 1) / (tally.steps + 2)) ** 2 for tally in (ours, theirs)]
        return (
            self.bundles is not None and self.timetable.is_deepening and random.random() < odds[0] / sum(odds)
        )

    def rework_in_bundles(self, target: Target, random: Generator) -> Iterator[Found]:
        parent = self.pool.parent(target, random)
        aim, recipe = self._steered(target, parent, random), Recipe(self._light(random), pricing=self.bundles)
        return self._step(aim, self._bundled(self._draft(parent), random), recipe, random)

    def rework_lightly(self, target: Target, random: Generator) -> Iterator[Found]:
        parent = self.pool.parent(target, random)
        aim, draft = self._steered(target, parent, random), self._guessed(self._draft(parent), random)
        return self._step(aim, draft, Recipe(self._light(random)), random)

    def _deep_is_due(self, target: Target, random: Generator) -> Target | None:
        """First at the end that planners look at first, then at the front's bend, and then anywhere."""
        job, along = self.job, self.along.applies
        if target.first or not (along or target.end):
            return None
        if not self.timetable.book_deep_step(1.0 if along or job.wants_one_plan else 0.5):
            return None
        turn, plans = self.timetable.deep_steps, job.archive.everything
        if turn == 1:
            return self.pool.targets.end(job.objectives[0])
        if turn == 2 and along and len(plans) > 1:
            return self.pool.targets.across(plans[0], plans[-1])
        return target

    def rework_deeply(self, target: Target, random: Generator) -> Iterator[Found]:
        """Later steps are cooler."""
        timetable, parent = self.timetable, self.pool.parent(target, random)
        aim, draft, pricing = self._steered(target, None, random), self._draft(parent), None
        hot = _DEEP * _DEEP_COOLING**timetable.progress * random.lognormal(0, 0.2)
        if self.bundles and not timetable.is_short and random.random() < 0.6:
            draft, pricing = self._bundled(draft, random), self.bundles
        elif not timetable.is_short and random.random() < 0.7:
            draft = self._guessed(draft, random)
        draft = replace(
            draft, guesses=draft.guesses._replace(shedding=max(draft.guesses.shedding, _DEEP_SHEDDING))
        )
        heat = self.stepper.heat(hot, 4, timetable.deep_seconds)
        return self._step(aim, draft, Recipe(heat, pricing=pricing), random)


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
