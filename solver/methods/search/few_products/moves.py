"""The moves for few products, where each step can end in one linear program over everything."""

from collections.abc import Iterator
from dataclasses import replace

from numpy.random import Generator

from solver.methods.job.job import Infeasible
from solver.methods.model.build import build_model
from solver.methods.model.program import Program
from solver.methods.search.few_products.neighbours import Neighbours
from solver.methods.search.few_products.pacing import Pacing
from solver.methods.search.few_products.parameters import Parameters
from solver.methods.search.few_products.polishing import Polishing
from solver.methods.search.few_products.prices import Guesses
from solver.methods.search.few_products.step import Draft, Recipe, Stepper
from solver.methods.search.moves import Found, Move, Pool
from solver.methods.search.targets import Target
from solver.plans.front.front import Solution

_USUAL = Parameters()
_SETUPS = ("choose", "nudge", "keep")


def _is_proven(target: Target) -> bool:
    return bool(target.end and target.parent and target.parent.gap == 0)


class FewProducts:
    def __init__(self, pool: Pool, parameters: Parameters = _USUAL) -> None:
        job, scenario = pool.job, pool.job.scenario
        self.job, self.pool, self.parameters, self.stepper = job, pool, parameters, Stepper(scenario)
        self.pacing = pacing = Pacing(job, self.stepper, parameters)
        self.neighbours = neighbours = Neighbours(job, self.stepper, parameters)
        pace = parameters.polishing_beside_neighbours if neighbours.apply else parameters.polishing
        self.polishing = Polishing(job, self.stepper, parameters, pace)
        self._rescue_tried = False
        self.moves = [
            Move("quantities first", self._needs_rescue, self.quantities_first),
            Move("polish", self._polishing_is_due, self.polish),
            Move("first plan", lambda target, _: target.parent is None, self.first_plan),
            Move("branch on quantities", neighbours.branching_is_due, self.branch_on_quantities),
            Move("try neighbours", neighbours.is_due, self.try_neighbours),
            Move("start afresh", lambda _, random: pacing.fresh_is_due(random), self.start_afresh),
            Move("rework deeply", pacing.deep_is_due, self.rework_deeply),
            Move("rework lightly", lambda *_: True, self.rework_lightly),
        ]

    def _draft(self, parent: Solution | None) -> Draft:
        if parent is None:
            return self.stepper.blank()
        draft = self.pool.drafts.get(parent)
        return draft if isinstance(draft, Draft) else self.stepper.draft_of(parent.plan)

    def _step(self, target: Target, draft: Draft, recipe: Recipe, random: Generator) -> Iterator[Found]:
        for plan, result in self.stepper.step(target.aim, draft, recipe, self.job.effort(), random):
            yield Found(plan, result)

    def _needs_rescue(self, target: Target, random: Generator) -> bool:
        stuck = target.parent is None and self.pool.failures >= self.parameters.failures_before_rescue
        due, self._rescue_tried = stuck and not self._rescue_tried, stuck or self._rescue_tried
        return due

    def quantities_first(self, target: Target, random: Generator) -> Iterator[Found]:
        """Where limits are tight, fixing the quantities and then routing them can succeed instead.

        Raises `Infeasible` if there is no plan even without routes.
        """
        from solver.methods.no_plan.slack import stretch_routes  # PyVRP is slow to import, and seldom needed

        job, nodes, (rescuing, proving) = (
            self.job,
            self.parameters.rescue_nodes,
            self.parameters.rescue_shares,
        )
        found = stretch_routes(job.scenario, replace(job.effort().share(rescuing), nodes=nodes), beat=1e-6)
        if found is not None and not found.needs:
            yield Found(found.plan, None)
        if not len(job.archive.everything):
            program = Program(build_model(job.scenario, "visits"))
            program.objective = program.objective.times(0)
            if program.solve(replace(job.effort().share(proving), nodes=nodes), sure=True).infeasible:
                raise Infeasible

    def _polishing_is_due(self, target: Target, random: Generator) -> bool:
        return not _is_proven(target) and self.polishing.is_due(random)

    def polish(self, target: Target, random: Generator) -> Iterator[Found]:
        if not target.end and random.random() < self.polishing.pace.ends:
            with self.pool.lock:
                end = self.pool.targets.next(random, end_share=1.0)
            target = target if _is_proven(end) else end
        gains = self.pool.gains
        if (plan := self.polishing.rework(target, random)) is not None:
            yield Found(plan, self.stepper.draft_of(plan))
        self.polishing.record(self.pool.gains > gains)

    def branch_on_quantities(self, target: Target, random: Generator) -> Iterator[Found]:
        return (Found(plan, self.stepper.draft_of(plan)) for plan in self.neighbours.branched(target, random))

    def try_neighbours(self, target: Target, random: Generator) -> Iterator[Found]:
        return (Found(plan, self.stepper.draft_of(plan)) for plan in self.neighbours.plans(target, random))

    def first_plan(self, target: Target, random: Generator) -> Iterator[Found]:
        """A quick plan to show. Each failure tries harder, and in a more careful way."""
        draft, tries = self.stepper.blank(), self.pool.failures
        if tries > 1:
            rent = random.choice([1, self.parameters.dear_rent])
            guesses = Guesses(rent, random.choice([-1, 0, 1]), random.random() < 0.5)
            forced = random.random() < self.parameters.forced_visits
            draft = replace(draft, guesses=guesses, required=forced & (self.job.scenario.demand.sum(1) > 0))
        setups = ("choose", "choose", "keep")[tries % 3]
        shake = "scatter" if tries >= self.parameters.failures_before_scattering else "none"
        return self._step(target, draft, Recipe(self.pacing.first(tries), setups, shake), random)

    def _varied(self, parent: Solution | None, random: Generator) -> Draft:
        """The parent's draft, perhaps with other guesses or with visits that collect."""
        draft, parameters = self._draft(parent), self.parameters
        if random.random() < parameters.new_guesses:
            rent, wait = random.exponential(), random.random() < parameters.bundles_wait
            guesses = draft.guesses._replace(crate_rent=rent, bundles_wait=wait)
            return replace(draft, guesses=guesses, required=draft.required & (random.random() < 0.5))
        if draft.tempting is not None and draft.tempting.any() and random.random() < parameters.collecting:
            # Duals overstate what many such visits save together, so only some are tried.
            worth = draft.tempting * (random.random(draft.tempting.shape) < random.random())
            return replace(draft, required=draft.required | (worth > random.lognormal()), levels=None)
        return draft

    def _mate(self, random: Generator) -> Draft | None:
        elite = self.pool.elite
        crosses = elite and random.random() < self.parameters.crossing
        return self._draft(elite[random.integers(len(elite))]) if crosses else None

    def start_afresh(self, target: Target, random: Generator) -> Iterator[Found]:
        draft = replace(self._varied(self.pool.parent(target, random), random), nodes=None, levels=None)
        setups = random.choice(_SETUPS, p=self.parameters.fresh_setups)
        return self._step(target, draft, Recipe(self.pacing.fresh(), setups, "scatter"), random)

    def rework_deeply(self, target: Target, random: Generator) -> Iterator[Found]:
        parent, heat = self.pool.parent(target, random), self.pacing.deep(target, random)
        draft = self._varied(parent, random)
        if elite := self.pool.elite:  # too dear to risk on worse setups than the best so far
            best = self._draft(elite[0])
            draft = draft if (draft.setups == best.setups).all() else best
            return self._step(target, draft, Recipe(heat, mate=self._mate(random)), random)
        recipe = self._recipe(target, parent, Recipe(heat), random)
        if target.end and not self._is_early(parent):  # short steps have tried the setups
            recipe = recipe._replace(setups=random.choice([recipe.setups, "keep"]), shake="none")
        return self._step(target, draft, recipe, random)

    def rework_lightly(self, target: Target, random: Generator) -> Iterator[Found]:
        parent = self.pool.parent(target, random)
        recipe = self._recipe(target, parent, Recipe(self.pacing.light(target, random)), random)
        return self._step(target, self._varied(parent, random), recipe, random)

    def _is_early(self, parent: Solution | None) -> bool:
        return self.job.fraction < self.parameters.early or parent not in self.pool.drafts

    def _recipe(self, target: Target, parent: Solution | None, recipe: Recipe, random: Generator) -> Recipe:
        job, parameters = self.job, self.parameters
        if random.random() < parameters.shaking * (parameters.shaking_until - job.fraction):
            recipe = recipe._replace(shake=random.choice(["close", "open"]))
        if parent is not None and target.bounded and target.aim.side:
            change = target.aim.limit - parent.losses([target.aim.side])[0]
            setups = random.choice(_SETUPS, p=parameters.limited_setups)
            return recipe._replace(setups=setups, side_change=change)
        odds = parameters.early_setups if self._is_early(parent) else parameters.later_setups
        recipe = recipe._replace(setups=random.choice(_SETUPS, p=odds))
        if job.rounds <= len(job.objectives) + job.lanes:
            recipe = recipe._replace(setups="choose", shake="none")
        thorough = self.pacing.cells <= parameters.few_cells and random.random() < parameters.thorough
        return recipe._replace(thorough=thorough, mate=self._mate(random))
