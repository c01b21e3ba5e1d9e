"""A round: every site plans alone under one sourcing, and the best sums of their plans are offered."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from solver.inputs.tables.cells import quoted
from solver.methods.job.job import Job
from solver.methods.registry import find_method
from solver.methods.search.parameters import Parameters
from solver.methods.search.run import compile_once
from solver.methods.sites.layer import Layer
from solver.methods.sites.side_by_side import SideBySide
from solver.methods.sites.steps import SiteFront, SiteStep
from solver.methods.sites.sums import best_sums, worth_joining
from solver.plans.front.floor import LEEWAY
from solver.plans.front.front import Solution
from solver.plans.objectives import is_weekly
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.sourcing import Sourcing

_SITE_POINTS = 7  # on each site's front. Their sums are many more
_FEWEST_ITERATIONS = 4  # of a site in a round


class Rounds:
    def __init__(self, job: Job, layer: Layer, places: SideBySide) -> None:
        self.job, self.layer, self.places = job, layer, places
        self.sourcings: WeakKeyDictionary[Solution, Sourcing] = WeakKeyDictionary()
        self.notes: dict[int, list[str]] = {}  # each site's latest
        self.failure = ""  # why the last site without a plan had none
        self.count, self._join_seconds = 0, 0.0

    def run(
        self,
        sourcing: Sourcing,
        start: Sequence[Plan],
        share: float,
        *,
        front: bool = False,
        hurried: bool = False,
        most_seconds: float = math.inf,
    ) -> bool:
        """Takes this `share` of the budget, and returns whether the front has gained.

        Unless a `front` is wanted, the sites seek only the best plan on the first objective.
        """
        job, self.count = self.job, self.count + 1
        points = job.options.points if front else 1
        steps = {
            plant: self._step(sourcing, plant, start, share, points)._replace(hurried=hurried)
            for plant in sourcing.serving
        }
        self._compile([step.scenario for step in steps.values()])
        before = job.archive.everything

        def offer_at_once(found: Solution) -> None:
            self._offer(sourcing, {sourcing.serving[0]: found})

        left = job.effort().seconds - (1.5 + points / job.lanes) * self._join_seconds
        seconds = min(share * job.options.time_limit, most_seconds)
        seconds = 0.95 * left if seconds > 0.7 * left else seconds
        outcomes = self.places.run(
            steps, seconds if job.timed else math.inf, offer_at_once if len(steps) == 1 else None
        )
        job.rounds += 1 if hurried else next(iter(steps.values())).options.iterations or 1
        self.notes |= {plant: outcome.notes for plant, outcome in outcomes.items()}
        for plant, outcome in outcomes.items():
            if outcome.failure:
                self.failure = f"At {quoted(job.scenario.sites.names[plant])}: {outcome.failure}"
        if len(steps) > 1 and all(outcome.solutions for outcome in outcomes.values()):
            self._offer_sums(sourcing, outcomes, points)
        return job.archive.everything is not before

    def _step(
        self, sourcing: Sourcing, plant: int, start: Sequence[Plan], share: float, points: int
    ) -> SiteStep:
        job, site = self.job, self.layer.site(sourcing, plant)
        iterations = job.options.iterations and max(
            math.ceil(share * job.options.iterations), _FEWEST_ITERATIONS
        )
        options = replace(
            job.options,
            objectives=job.objectives if points > 1 or job.wants_one_plan else job.objectives[:1],
            method=job.options.method if find_method(job.options).baseline else "search",
            points=points if len(sourcing.serving) == 1 else min(points, _SITE_POINTS),
            iterations=iterations,
            seed=int(job.random(self.count, plant).integers(2**31)),
            min_served=self._least_served(sourcing, plant, site, is_front=points > 1),
        )
        shares = [self.layer.share(sourcing, plant, plan) for plan in start]
        return SiteStep(site, options, shares, job.keeps_orders, between=job.between is not None)

    def _least_served(
        self, sourcing: Sourcing, plant: int, site: Scenario, *, is_front: bool
    ) -> float | None:
        """Each site keeps to its own part of the whole's floor."""
        floor = self.job.floor
        if (
            "lost" not in floor.followed
            or floor.reference is None
            or not (is_front or floor.money != self.job.objectives[0])
        ):
            return self.job.options.min_served if floor.asked or not self.job.options.min_served else None
        short = floor.reference.plan.shortages
        lost = short["lost"][sourcing.served_from[short["site"]] == plant].sum() / (site.demand.sum() or 1.0)
        return float(np.clip(1 - lost - 0.9 * LEEWAY["lost"], 1e-9, 1))

    def _compile(self, sites: list[Scenario]) -> None:
        """Here, where it stops the whole's clock."""
        job = self.job
        if job.scenario.settings.transport == "routes" and not find_method(job.options).baseline:
            kernels = {kernel for site in sites for kernel in Parameters().kernels(site)}
            compile_once(job, ["tours"] if is_weekly(job.objectives) else sorted(kernels))

    def _offer(self, sourcing: Sourcing, chosen: dict[int, Solution]) -> Solution | None:
        job, started = self.job, time.monotonic()
        solution = job.check(self.layer.join(sourcing, {plant: one.plan for plant, one in chosen.items()}))
        if solution is not None:
            self.sourcings[solution] = sourcing
            job.keep(solution)
        self._join_seconds = time.monotonic() - started
        return solution

    def _offer_sums(self, sourcing: Sourcing, outcomes: dict[int, SiteFront], points: int) -> None:
        """The first shows what the sums leave out, such as shared runs, and so which others may gain."""
        job, fronts = self.job, [outcome.solutions for outcome in outcomes.values()]
        demands = [float(job.scenario.demand[sourcing.sites_of(plant)].sum()) for plant in outcomes]
        choices, losses = best_sums(fronts, demands, job.objectives if points > 1 else job.objectives[:1])

        def offer(index: int) -> Solution | None:
            picks = zip(outcomes, fronts, choices[index], strict=True)
            return self._offer(sourcing, {plant: front[pick] for plant, front, pick in picks})

        first = offer(0)
        if points == 1:
            return
        known = job.archive.everything.losses()
        if first is not None:
            losses = losses - losses[0] + first.losses(job.objectives)
        inside = np.arange(1, len(losses))
        if job.between:
            ends = np.array([solution.losses(job.objectives) for solution in job.between])
            inside, known = inside[(losses[1:] <= ends.max(axis=0)).all(axis=1)], ends
        waiting = iter(inside[worth_joining(losses[inside], known, points)])

        def work(_: int) -> None:
            for index in waiting:
                if not job.over:
                    offer(index)

        job.in_lanes(work)
