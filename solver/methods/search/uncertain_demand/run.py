"""The search for uncertain demand: routes from the search for known demand, and quantities for the spread."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver.methods.job.job import Infeasible, Job, NoPlan
from solver.methods.job.stages import Stage, plain_objectives
from solver.methods.search.uncertain_demand.derived import with_buffer
from solver.methods.search.uncertain_demand.parameters import Parameters
from solver.methods.search.uncertain_demand.pricing import Pricing
from solver.methods.search.uncertain_demand.quantities import for_real_demand, on_routes, quotas, solved_anew
from solver.methods.search.uncertain_demand.setups import better_setups, has_setups
from solver.methods.search.uncertain_demand.sizing import Sizer, Sizes
from solver.methods.search.uncertain_demand.terms import Outline, Prices
from solver.plans.front.front import Solution
from solver.plans.front.thinning import scaled
from solver.plans.plan import Plan

_USUAL = Parameters()


class Recipe(NamedTuple):
    outline: Outline
    prices: Prices


class Search:
    def __init__(self, job: Job, solve: Callable[[Job], None], parameters: Parameters = _USUAL) -> None:
        """`solve` is a method for known demand."""
        self.job, self.solve, self.parameters = job, solve, parameters
        self.pricing = Pricing(job.scenario, job.objectives, parameters)
        self.sizer = Sizer(job.scenario, self.pricing.with_revenue, job.random(0, 1), parameters)
        self.recipes: WeakKeyDictionary[Solution, Recipe] = WeakKeyDictionary()
        self._due: list[Recipe] = []
        self._lock = threading.Lock()
        self._tries = self._successes = self._last_gain = 0
        self._last_step = 0

    def run(self) -> None:
        job, parameters, ends = self.job, self.parameters, self.pricing.ends
        step_seconds = 0.0
        if not len(job.archive.everything):
            self._queue(self._plain_outlines()[:1], self._ladder(parameters.rungs[0]))
            started = time.monotonic()
            self._in_lanes(0)
            step_seconds = (time.monotonic() - started) / max(job.rounds, 1)
        if not job.between:
            # Where steps are slow, filling the front comes before better routes.
            steps = (
                parameters.steps_for_one
                if job.wants_one_plan
                else parameters.steps_per_point * job.options.points
            )
            spare = 1 - steps * step_seconds / max(job.effort().seconds, 1e-9)
            outlines = self._buffered_outlines(float(np.clip(spare, *parameters.buffered_share)))
            middle = self.pricing.between(ends[0], ends[-1], 0.5)
            self._queue(outlines[:1], self._ladder(parameters.rungs[1]))
            self._queue(outlines[1:], [ends[0] if job.wants_one_plan else middle])
            self._queue(outlines[1:][-1:], ends[:1] if job.wants_one_plan else ends)
        job.activity = "Sizing the deliveries for uncertain demand."
        self._last_gain = job.rounds
        self._in_lanes(max(job.options.iterations or 10**9, parameters.outlines))

    def _ladder(self, rungs: int) -> list[Prices]:
        ends = self.pricing.ends
        if self.job.wants_one_plan:
            return ends[:1]
        inner = (self.pricing.between(ends[0], ends[-1], share) for share in np.linspace(0, 1, rungs)[1:-1])
        return list(dict.fromkeys([*ends, *inner]))

    def _queue(self, outlines: list[Outline], ladder: list[Prices]) -> None:
        self._due += [Recipe(outline, prices) for outline in outlines for prices in ladder]

    def _objectives(self) -> tuple[str, ...]:
        """For the routes. Fresher plans have more visits and runs, which is what high availability needs."""
        scenario = self.job.scenario
        money = "profit" if self.pricing.with_revenue and scenario.prices.any() else "cost"
        left_to_sizing = ("profit", "cost", "waste", "service")
        others = [name for name in plain_objectives(self.job.objectives) if name not in left_to_sizing]
        return (money, *(others or ["age"] * (scenario.n_ages > 1)))[:3]

    def _plain_outlines(self) -> list[Outline]:
        """These plans keep the rules as they are, so there is a front even if no buffer fits."""
        job, share = self.job, self.parameters.plain_share

        def first(solution: Solution) -> None:
            if not len(job.archive.everything):
                job.offer(solution.plan)

        while True:
            stage = Stage(job, job.scenario.certain, self._objectives()[:1], share=share, on_gain=first)
            self.solve(stage)
            if len(found := stage.archive.everything) or not stage.over or job.over or share == 1:
                break
            share = min(self.parameters.plain_growth * share, 1.0)
        for solution in found:
            job.offer(solution.plan)
        return [Outline.of(job.scenario, solution.plan) for solution in found]

    def _buffered_outlines(self, left: float) -> list[Outline]:
        job, parameters, ends = self.job, self.parameters, self.pricing.ends
        job.activity = "Planning visits and runs with room for a buffer."
        shortages = [ends[0].shortage]
        if not job.wants_one_plan and (dearest := max(end.shortage for end in ends)) > shortages[0]:
            shortages.append(dearest * parameters.routed_shortage)
        outlines = []
        for index, shortage in enumerate(shortages):
            share = left / (len(shortages) - index)
            scenario = with_buffer(job.scenario, parameters.buffer * (1 + index), shortage)
            objectives = self._objectives()
            objectives = (
                objectives[:1]
                if len(shortages) > 1 and not index and objectives[1:] == ("age",)
                else objectives
            )
            stage = Stage(job, scenario, objectives, share=share, points=parameters.outlines)
            with suppress(Infeasible, NoPlan):
                if not job.over:
                    self.solve(stage)
            outlines += [
                Outline.of(job.scenario, found.plan) for found in stage.archive.front(parameters.outlines)
            ]
            left = (left - share) / (1 - share)
        return outlines

    def _in_lanes(self, further_steps: int) -> None:
        self._last_step = self.job.rounds + len(self._due) + further_steps
        self.job.in_lanes(self._work)

    def _work(self, lane: int) -> None:
        job, parameters = self.job, self.parameters
        random = job.random(lane, 2, job.rounds)
        while not job.over:
            with self._lock:
                stalled = (
                    job.timed and not self._due and job.rounds - self._last_gain > parameters.stalled_steps
                )
                if job.rounds >= self._last_step or stalled:
                    return
                job.rounds += 1
                due = self._due.pop(0) if self._due else None
            if (recipe := due or self._next(random)) is None:
                return
            sizes = self.sizer.size(*recipe)
            while (
                not due
                and has_setups(job.scenario)
                and random.random() < parameters.changing_setups * self._leisure
                and not job.over
            ):
                outline = better_setups(self.sizer, recipe.outline, sizes, recipe.prices, random)
                if outline is not recipe.outline:
                    recipe = recipe._replace(outline=outline)
                    sizes = self.sizer.size(*recipe)
            for solution in self._solutions(recipe, sizes):
                with self._lock:
                    self.recipes[solution] = recipe
                if job.keep(solution) and solution in job.archive.front(job.options.points):
                    self._last_gain = job.rounds

    @property
    def _leisure(self) -> float:
        """Low until the front has its plans, as filling it comes before polishing."""
        job = self.job
        is_full = job.wants_one_plan or len(job.archive.everything) >= job.options.points
        return 1.0 if is_full else self.parameters.filling

    def _next(self, random: np.random.Generator) -> Recipe | None:
        """At an end of the front or in a gap, on the outline that has done best at about those prices."""
        job, pricing = self.job, self.pricing
        shown = list(job.between or job.archive.front(max(job.options.points, 2)))
        if not shown:
            return None
        if (
            job.wants_one_plan
            or len(shown) == 1
            or (random.random() < self.parameters.end_share * self._leisure and not job.between)
        ):
            prices = pricing.ends[0 if job.wants_one_plan else random.integers(len(pricing.ends))]
        else:
            points = scaled(np.array([solution.losses(job.objectives) for solution in shown]))
            gaps = np.square(np.diff(points, axis=0)).sum(1) + 1e-12
            gap = random.choice(len(gaps), p=gaps / gaps.sum())
            one, other = (self._recipe(solution, random) for solution in shown[gap : gap + 2])
            share = random.uniform(*self.parameters.inside_gap)
            prices = pricing.near(pricing.between(one.prices, other.prices, share), random)
            if random.random() < 0.5:
                return Recipe((one, other)[random.integers(2)].outline, prices)
        best = max(job.archive.everything, key=lambda solution: pricing.value(solution.measures, prices))
        return Recipe(self._recipe(best, random).outline, prices)

    def _recipe(self, solution: Solution, random: np.random.Generator) -> Recipe:
        """The prices of a plan from elsewhere are guessed from its place on the front."""
        if (recipe := self.recipes.get(solution)) is None:
            plans, ends = self.job.archive.everything.solutions, self.pricing.ends
            share = plans.index(solution) / max(len(plans) - 1, 1) if solution in plans else random.random()
            recipe = Recipe(
                Outline.of(self.job.scenario, solution.plan), self.pricing.between(ends[0], ends[-1], share)
            )
        return recipe

    def _solutions(self, recipe: Recipe, sizes: Sizes) -> Iterator[Solution]:
        """What the plant cannot make is shared out by price. If a rule is still broken, buffers shrink."""
        job = self.job
        plan, solution = self._completed(recipe.outline, sizes)
        limits = quotas(job.scenario, sizes, plan) if plan else None
        if limits is not None and not job.over:
            if solution:
                yield solution
            solution = self._completed(recipe.outline, self.sizer.size(*recipe, limits))[1] or solution
        for part in self.parameters.smaller_buffers:
            if solution is None and not job.over:
                solution = self._completed(recipe.outline, self.sizer.size(*recipe, limits, part))[1]
        if solution:
            yield solution

    def _completed(self, outline: Outline, sizes: Sizes) -> tuple[Plan | None, Solution | None]:
        """The plan for the derived scenario, and the real one if it keeps the rules."""
        job = self.job
        routed = job.scenario.settings.transport == "routes" and bool(outline.routes)
        if routed and self._tries < self.parameters.tries_on_routes * (1 + self._successes):
            self._tries += 1
            plan = on_routes(job, outline, sizes)
            self._successes += (solution := self._checked(plan)) is not None
            return plan, solution
        share = 1 / min(job.options.points + 1, self.parameters.most_solved_anew)
        plan = solved_anew(job, sizes, self.solve, share)
        return plan, self._checked(plan)

    def _checked(self, plan: Plan | None) -> Solution | None:
        real = for_real_demand(self.job.scenario, plan) if plan else None
        return self.job.check(real) if real else None


def run(job: Job, solve: Callable[[Job], None]) -> None:
    if job.scenario.settings.transport == "routes":
        from solver.methods.search.run import compile_once

        compile_once(job)
    Search(job, solve).run()
