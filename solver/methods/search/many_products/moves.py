"""The moves for many products, where the quantities come from compiled code."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Bools
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Heat
from solver.methods.search.many_products.covers import Guesses
from solver.methods.search.many_products.parameters import Parameters
from solver.methods.search.many_products.step import Draft, Stepper, crossed
from solver.methods.search.moves import Found, Move, Pool
from solver.methods.search.parameters import TOURING
from solver.methods.search.targets import Target
from solver.plans.front.front import Solution

_USUAL = Parameters()


class ManyProducts:
    def __init__(self, pool: Pool, parameters: Parameters = _USUAL) -> None:
        self.job, self.pool, self.parameters = pool.job, pool, parameters
        scenario = self.job.scenario
        self.stepper = Stepper(scenario, parameters)
        self._cells, self._all = scenario.n_retailers * scenario.n_periods, np.ones(scenario.n_products, bool)
        self._went_deep = False
        self.moves = [
            Move("first plan", lambda target, _: target.parent is None, self.first_plan),
            Move("rework deeply", self._deep_is_due, self.rework_deeply),
            Move("join two plans", self._join_is_due, self.join_two_plans),
            Move("change setups", self._setups_are_due, self.change_setups),
            Move("reroute", self._reroute_is_due, self.reroute),
            Move("rework in bundles", self._bundles_are_due, self.rework_in_bundles),
            Move("rework lightly", lambda *_: True, self.rework_lightly),
        ]

    @property
    def _is_full(self) -> bool:
        """Until the front has all its plans, quick steps that add one come before those that improve one."""
        return self.job.wants_one_plan or len(self.job.archive.everything) >= self.job.options.points

    def _draft(self, parent: Solution | None) -> Draft:
        if parent is None:
            return Draft()
        draft = self.pool.drafts.get(parent)
        if isinstance(draft, Draft):
            return replace(draft, routes=parent.plan.routes)  # without the stops that trimming took
        return self.stepper.draft_of(parent.plan)

    def _heat(self, hot: float, length: float, seconds: float) -> Heat:
        """Of so many full steps' moves, or with a clock at most of these seconds."""
        job, parameters = self.job, self.parameters
        moves = int(length * parameters.moves_per_visit * self._cells)
        if not job.timed:
            return Heat(hot, parameters.cold, moves // TOURING.untimed)
        left = job.effort().seconds - parameters.kept_quantities * self.stepper.quantity_seconds
        seconds = max(min(seconds, parameters.last_share * left), TOURING.least_seconds)
        return Heat(hot, parameters.cold, moves, seconds)

    def _light(self, random: Generator) -> Heat:
        """Long enough to outweigh the quantities, and short enough to cover the front."""
        job, parameters = self.job, self.parameters
        seconds = job.options.time_limit * job.lanes / parameters.light_steps
        quick = min(parameters.few_cells / self._cells, 1)
        hot = (
            parameters.warm
            * random.lognormal(0, parameters.heat_noise[0])
            * (1 + parameters.reheating * random.random() ** parameters.reheating_rarity * quick)
        )
        return self._heat(hot, 1, max(seconds, self.stepper.quantity_seconds * (1 + self._is_full) / 2))

    def _guessed(self, draft: Draft, random: Generator) -> Draft:
        """The draft's own guesses have worked once, so only some are made anew."""
        low, high = np.log(self.parameters.shedding)
        may_shed = self.stepper.can_shed and random.random() < self.parameters.shedding_share
        fresh = Guesses(
            shedding=float(np.exp(random.uniform(low, high))) if may_shed else np.inf,
            reopening=random.lognormal(0, 1),
            trust=random.random(),
            part_full=random.uniform(self.parameters.least_part_full, 1),
            waits=random.random() < 0.5,
            spare=draft.guesses.spare * random.integers(2) / 2,
        )
        anew = random.random(len(fresh)) < self.parameters.new_guesses
        mixed = (new if chosen else old for new, old, chosen in zip(fresh, draft.guesses, anew, strict=True))
        required = draft.required
        if required is not None:
            required = required & (random.random(required.shape) < random.random())
        return replace(draft, guesses=Guesses._make(mixed), required=required)

    def _steered(self, target: Target, parent: Solution | None, random: Generator) -> Aim:
        """Weights cannot keep a limit, so they lean towards it from the side on which the parent is."""
        aim = target.aim
        if aim.side is None or not target.bounded:
            return aim
        way = 0 if parent is None else np.sign(parent.losses([aim.side])[0] - aim.limit)
        slope = aim.side_weight / self.pool.parameters.aiming.bounded_weight
        weight = slope * np.exp(way * random.exponential(self.parameters.leaning))
        return replace(aim, weights={**aim.weights, aim.side: weight})

    def _completed(self, aim: Aim, draft: Draft, random: Generator) -> list[Found]:
        found = self.stepper.complete(aim, draft, self.job.effort(), random, hasty=not self._is_full)
        return [found] if isinstance(found, Found) else []

    def _toured(
        self, aim: Aim, draft: Draft, heat: Heat, random: Generator, *, bundled: bool = False
    ) -> list[Found]:
        stepper, effort = self.stepper, self.job.effort()
        for attempt in range(1 + self.parameters.mendings):
            if bundled and not attempt:
                draft = stepper.with_bundled_tours(aim, draft, heat, effort, random)
            else:
                draft = stepper.with_tours(stepper.covers(aim, draft), draft, heat, effort, random)
            draft = stepper.with_setups(aim, draft, self._all, random)
            hasty = not self._is_full and heat.moves <= self.parameters.moves_per_visit * self._cells
            if isinstance(outcome := stepper.complete(aim, draft, effort, random, hasty=hasty), Found):
                return [outcome]
            if not effort.seconds:
                break
            draft = stepper.mended(draft, outcome)
            heat = heat.shorter(2)._replace(hot=min(heat.hot, self.parameters.warm))
        return []

    def first_plan(self, target: Target, random: Generator) -> list[Found]:
        """A quick plan to show. Each failure tries harder, and every other one visits everyone daily."""
        parameters, tries = self.parameters, self.pool.failures
        draft = Draft(guesses=Guesses(shedding=1.0 if self.stepper.can_shed else np.inf))
        draft = self._guessed(draft, random) if tries >= parameters.failures_before_guessing else draft
        if tries % 2:
            draft = replace(draft, required=np.ones(self.stepper.base.needs.shape, bool))
        patience = 2 ** min(tries, TOURING.most_doublings)
        length, seconds = parameters.first_length * patience, parameters.first_seconds * patience
        return self._toured(target.aim, draft, self._heat(parameters.first_heat, length, seconds), random)

    def _join_is_due(self, target: Target, random: Generator) -> bool:
        possible = target.gap is not None and self.job.scenario.n_periods > 1
        return possible and random.random() < self.parameters.crossing[target.filling]

    def join_two_plans(self, target: Target, random: Generator) -> list[Found]:
        """Lands between them even where the front bends inwards, which no weights can do."""
        assert target.gap is not None
        stepper, aim = self.stepper, self._steered(target, None, random)
        early, late = (self._draft(target.gap[side]) for side in random.permutation(2))
        draft = crossed(early, late, int(random.integers(1, self.job.scenario.n_periods)))
        if early.routes != late.routes:
            seam = self._light(random).mending(self.parameters.seam)
            draft = stepper.with_tours(stepper.covers(aim, draft), draft, seam, self.job.effort(), random)
        return self._completed(aim, draft, random)

    def _setups_are_due(self, target: Target, random: Generator) -> bool:
        at_end, between = self.parameters.changing_setups
        chosen = target.filling or random.random() < (at_end if target.end else between)
        return chosen and bool(self.stepper.assortment.lots.records["setup"].any())

    def _some_products(self, random: Generator) -> Bools:
        ranks = random.permutation(len(self._all))
        return np.asarray(ranks <= random.random() * len(ranks))

    def change_setups(self, target: Target, random: Generator) -> list[Found]:
        """On the same routes, which is quick and makes small steps along the front."""
        parent = self.pool.parent(target, random)
        aim, draft = self._steered(target, parent, random), self._draft(parent)
        draft = self.stepper.with_setups(aim, draft, self._some_products(random), random)
        return self._completed(aim, draft, random)

    def _reroute_is_due(self, target: Target, random: Generator) -> bool:
        return (self._is_full or target.end is not None) and random.random() < self.parameters.rerouting

    def reroute(self, target: Target, random: Generator) -> list[Found]:
        """Routes the loads that the quantities really have, which covers only estimate."""
        parent, effort = self.pool.parent(target, random), self.job.effort()
        draft = self._draft(parent)
        if draft.loads is not None:
            draft = self.stepper.rerouted(target.aim, draft, self._light(random), effort, random)
        return self._completed(target.aim, draft, random)

    def _bundles_are_due(self, target: Target, random: Generator) -> bool:
        """They share the light steps with covers by how often each has gained."""
        ours, theirs = (self.pool.tallies[name] for name in ("rework in bundles", "rework lightly"))
        odds = [((tally.gains + 1) / (tally.steps + 2)) ** 2 for tally in (ours, theirs)]
        return self.stepper.bundles.apply and self._is_full and random.random() < odds[0] / sum(odds)

    def rework_in_bundles(self, target: Target, random: Generator) -> list[Found]:
        parent = self.pool.parent(target, random)
        aim = self._steered(target, parent, random)
        return self._toured(aim, self._draft(parent), self._light(random), random, bundled=True)

    def rework_lightly(self, target: Target, random: Generator) -> list[Found]:
        parent = self.pool.parent(target, random)
        aim, draft = self._steered(target, parent, random), self._guessed(self._draft(parent), random)
        return self._toured(aim, draft, self._light(random), random)

    def _deep_is_due(self, target: Target, random: Generator) -> bool:
        """Surely once at the end that planners look at first, and on a full front for as long as it pays."""
        job, tally, (start, end) = self.job, self.pool.tallies["rework deeply"], self.parameters.deep_between
        odds = self.parameters.deep_share * self._is_full * (tally.gains + 1) / (tally.plans + 1)
        first = target.end == job.objectives[0] and not self._went_deep
        return (first or (target.end is not None and random.random() < odds)) and start < job.fraction < end

    def _deep_rounds(self, target: Target) -> int:
        """That first time, as many as the quantities for the rest of the front leave time for."""
        job, parameters = self.job, self.parameters
        if self._went_deep or target.end != job.objectives[0] or not job.timed:
            return 1
        needed = parameters.steps_for_a_front * self.stepper.quantity_seconds / job.options.time_limit
        return max(round(parameters.deep_rounds * job.lanes / (job.lanes + 2) * (1 - needed / job.lanes)), 1)

    def rework_deeply(self, target: Target, random: Generator) -> Iterator[Found]:
        """Ever cooler rounds, each from the best plan so far, let tours and setups settle on each other."""
        job, parameters, rounds = self.job, self.parameters, self._deep_rounds(target)
        self._went_deep |= target.end == job.objectives[0]
        parent, offset = self.pool.parent(target, random), random.integers(2) * (rounds == 1)
        for turn in range(rounds):
            noise = random.lognormal(0, parameters.heat_noise[1])
            hot = parameters.deep * parameters.deep_cooling**turn * noise
            heat = self._heat(hot, parameters.deep_length, parameters.deep_step * job.options.time_limit)
            draft = self._guessed(self._draft(parent), random) if turn else self._draft(parent)
            guesses = draft.guesses._replace(shedding=max(draft.guesses.shedding, parameters.deep_shedding))
            bundled = self.stepper.bundles.apply and (turn + offset) % 2 == 0
            yield from self._toured(
                target.aim, replace(draft, guesses=guesses), heat, random, bundled=bundled
            )
            parent = min(job.archive.everything, key=lambda known: target.aim.value(known.measures))
            if job.over:
                return
