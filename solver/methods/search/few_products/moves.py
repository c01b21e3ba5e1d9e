"""The moves for few products, where each step can end in one linear program over everything."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from solver.methods.job.job import Infeasible
from solver.methods.model.build import build_model
from solver.methods.model.program import Program
from solver.methods.search.draft import Draft, Found, Guesses
from solver.methods.search.few_products.neighbours import Neighbours
from solver.methods.search.few_products.pacing import COLD, Pacing
from solver.methods.search.few_products.polishing import Polishing
from solver.methods.search.network import base_network
from solver.methods.search.pool import Move, Pool
from solver.methods.search.pricing.by_levels import ByLevels
from solver.methods.search.quantities.by_program import ByProgram
from solver.methods.search.step import Recipe, Stepper
from solver.methods.search.targets import Target
from solver.plans.front.front import Solution

_SETUPS = ("choose", "nudge", "keep")
# The chances of those: early in the time, later, and where a step keeps to a limit on an objective.
_EARLY, _LATER, _LIMITED = (0.7, 0.1, 0.2), (0.15, 0.35, 0.5), (0.0, 0.2, 0.8)
_FAILURES_BEFORE_RESCUE, _RESCUE_NODES = 3, 200
_FEW_CELLS = 60  # retailers times periods, up to which some steps branch on the quantities


class FewProducts:
    def __init__(self, pool: Pool) -> None:
        self.job, self.pool, scenario = pool.job, pool, pool.job.scenario
        self.pricing, quantities = ByLevels(scenario, base_network(scenario)), ByProgram(scenario)
        self.stepper = Stepper(self.job, self.pricing, quantities, COLD)
        self.pacing, neighbours = Pacing(self.stepper), Neighbours(self.job, quantities)
        polishing = Polishing(pool, self.pricing, quantities, beside_neighbours=neighbours.apply)
        self._rescue_tried = False
        self.moves = [
            Move("quantities first", self._needs_rescue, self.quantities_first),
            Move("polish", polishing.is_due, polishing.polish),
            Move("first plan", lambda target, _: target.parent is None, self.first_plan),
            Move("branch on quantities", neighbours.branching_is_due, neighbours.branched),
            Move("try neighbours", neighbours.is_due, neighbours.plans),
            Move("rework deeply", self.pacing.deep_is_due, self.rework_deeply),
            Move("rework lightly", lambda *_: True, self.rework_lightly),
        ]

    def _needs_rescue(self, target: Target, random: Generator) -> bool:
        stuck = target.parent is None and self.pool.failures >= _FAILURES_BEFORE_RESCUE
        due, self._rescue_tried = stuck and not self._rescue_tried, stuck or self._rescue_tried
        return due

    def quantities_first(self, target: Target, random: Generator) -> Iterator[Found]:
        """Where limits are tight, fixing the quantities and then routing them can succeed instead.

        Raises `Infeasible` if there is no plan even without routes.
        """
        from solver.methods.no_plan.slack import stretch_routes  # PyVRP is slow to import, and seldom needed

        job = self.job
        found = stretch_routes(job.scenario, replace(job.effort().share(0.7), nodes=_RESCUE_NODES), beat=1e-6)
        if found is not None and not found.needs:
            yield Found(found.plan)
        if not len(job.archive.everything):
            program = Program(build_model(job.scenario, "visits"))
            program.objective = program.objective.times(0)
            if program.solve(replace(job.effort().share(0.2), nodes=_RESCUE_NODES), sure=True).infeasible:
                raise Infeasible

    def first_plan(self, target: Target, random: Generator) -> Iterator[Found]:
        """A quick plan to show. Each failure tries harder, and later ones guess at random."""
        draft, tries = Draft(), self.pool.failures
        if tries > 1:
            rent, margin = random.choice([1.0, 30.0]), random.choice([-1, 0, 1])
            guesses = Guesses(waits=random.random() < 0.5, crate_rent=rent, crate_margin=margin)
            daily = (random.random() < 0.3) & (self.job.scenario.demand.sum(1) > 0)
            draft = Draft(guesses=guesses, required=daily)
        setups, shake = ("choose", "choose", "keep")[tries % 3], "scatter" if tries >= 4 else "none"
        return self.stepper.step(target.aim, draft, Recipe(self.pacing.first(tries), setups, shake), random)

    def _varied(self, parent: Solution | None, random: Generator) -> Draft:
        """The parent's draft, perhaps with other guesses or with visits that only collect empties."""
        draft = self.pool.draft(parent)
        if random.random() < 0.3:
            guesses = draft.guesses._replace(crate_rent=random.exponential(), waits=random.random() < 0.4)
            return replace(draft, guesses=guesses, required=draft.required & (random.random() < 0.5))
        if draft.tempting is not None and draft.tempting.any() and random.random() < 0.4:
            # Duals overstate what many such visits save together, so only some are tried.
            worth = draft.tempting * (random.random(draft.tempting.shape) < random.random())
            return replace(draft, required=draft.required | (worth > random.lognormal()), levels=None)
        return draft

    def rework_deeply(self, target: Target, random: Generator) -> Iterator[Found]:
        parent, heat = self.pool.parent(target, random), self.pacing.deep(target, random)
        draft = self._varied(parent, random)
        if elite := self.pool.elite:  # too dear to risk on worse setups than the best so far
            best, allowed = self.pool.draft(elite[0]), self.pricing.pooled.allowed
            draft = draft if np.array_equal(allowed(draft.setups), allowed(best.setups)) else best
            return self.stepper.step(target.aim, draft, Recipe(heat), random)
        recipe = self._recipe(target, parent, Recipe(heat), random)
        if target.end and not self._is_early(parent):  # short steps have tried the setups
            recipe = recipe._replace(setups=random.choice([recipe.setups, "keep"]), shake="none")
        return self.stepper.step(target.aim, draft, recipe, random)

    def rework_lightly(self, target: Target, random: Generator) -> Iterator[Found]:
        parent = self.pool.parent(target, random)
        recipe = self._recipe(target, parent, Recipe(self.pacing.light(target, random)), random)
        return self.stepper.step(target.aim, self._varied(parent, random), recipe, random)

    def _is_early(self, parent: Solution | None) -> bool:
        return self.job.fraction < 0.15 or parent not in self.pool.drafts

    def _recipe(self, target: Target, parent: Solution | None, recipe: Recipe, random: Generator) -> Recipe:
        job = self.job
        if random.random() < 0.5 * (1.2 - job.fraction):
            recipe = recipe._replace(shake=random.choice(["close", "open"]))
        if parent is not None and target.bounded and target.aim.side:
            change = target.aim.limit - parent.losses([target.aim.side])[0]
            return recipe._replace(setups=random.choice(_SETUPS, p=_LIMITED), side_change=change)
        recipe = recipe._replace(
            setups=random.choice(_SETUPS, p=_EARLY if self._is_early(parent) else _LATER)
        )
        if job.rounds <= len(job.objectives) + job.lanes:
            recipe = recipe._replace(setups="choose", shake="none")
        thorough = self.stepper.cells <= _FEW_CELLS and random.random() < 0.15
        return recipe._replace(care="thorough" if thorough else "usual")
