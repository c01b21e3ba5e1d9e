"""The moves for uncertain demand: they keep a draft's routes, and size its deliveries for the spread."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from numpy.random import Generator

from solver.methods.job.job import Job
from solver.methods.search.draft import Draft, Found, Penalties
from solver.methods.search.pool import Move, Pool
from solver.methods.search.targets import Target
from solver.methods.search.uncertain_demand.penalties import PenaltyRange
from solver.methods.search.uncertain_demand.quantities import for_real_demand, on_routes, quotas, solved_anew
from solver.methods.search.uncertain_demand.setups import better_setups
from solver.methods.search.uncertain_demand.sizing import Sizer, Sizes
from solver.methods.search.uncertain_demand.terms import draft_for_sizing
from solver.plans.front.front import Solution
from solver.plans.plan import Plan

_SMALLER_BUFFERS = (0.5, 0.15)  # the parts of them that are tried in turn when the whole ones break a rule
_TRIES_ON_ROUTES = 8  # after so many failures for each success, steps solve their scenario anew


class UncertainDemand:
    def __init__(self, pool: Pool, solve: Callable[[Job], None]) -> None:
        """`solve` is a method for known demand."""
        self.job, self.pool, self.solve = pool.job, pool, solve
        self.range = PenaltyRange(self.job.scenario, self.job.objectives)
        self.sizer = Sizer(self.job.scenario, self.range.with_revenue, self.job.random(0, 1))
        self.queued: list[Draft] = []
        self._tries = self._successes = 0
        self.moves = [
            Move("size new routes", lambda *_: bool(self.queued), self.size_queued),
            Move("size again", lambda *_: True, self.size_again),
        ]

    def queue(self, plans: Sequence[Plan], ladder: Sequence[Penalties]) -> None:
        drafts = [draft_for_sizing(self.job.scenario, plan) for plan in plans]
        self.queued += [replace(draft, penalties=penalties) for draft in drafts for penalties in ladder]

    def size_queued(self, target: Target, random: Generator) -> Iterator[Found]:
        with self.pool.lock:
            drafts = [self.queued.pop(0)] if self.queued else []  # another lane may have taken the last
        for draft in drafts:
            yield from self._completed(draft, self.sizer.size(draft))

    def size_again(self, target: Target, random: Generator) -> Iterator[Found]:
        """For other penalties, and often with other setups. Filling the front comes before those."""
        if target.parent is None:
            return
        draft, job = self._aimed(target, target.parent, random), self.job
        sizes, chance = self.sizer.size(draft), 0.6 if self.pool.is_full else 0.18
        while job.scenario.production.setup_cost.any() and random.random() < chance and not job.over:
            if (better := better_setups(self.sizer, draft, sizes, random)) is not draft:
                draft, sizes = better, self.sizer.size(better)
        yield from self._completed(draft, sizes)

    def _aimed(self, target: Target, parent: Solution, random: Generator) -> Draft:
        """The target's penalties, on a neighbour's draft or on the one that has done best at about those."""
        job, known = self.job, self.job.archive.everything.solutions
        if target.end:
            penalties = self.range.ends[
                job.objectives.index(target.end) if target.end in job.objectives else 0
            ]
        else:
            pair = [self._draft(one) for one in target.gap or (parent, known[random.integers(len(known))])]
            middle = self.range.between(pair[0].penalties, pair[1].penalties, random.uniform(0.2, 0.8))
            penalties = self.range.near(middle, random)
            if random.random() < 0.5:
                return replace(pair[random.integers(2)], penalties=penalties)
        best = max(known, key=lambda solution: self.range.value(solution.measures, penalties))
        return replace(self._draft(best), penalties=penalties)

    def _draft(self, solution: Solution) -> Draft:
        """The penalties of a plan from elsewhere are guessed from its place on the front."""
        if (draft := self.pool.drafts.get(solution)) is None:
            plans, ends = self.job.archive.everything.solutions, self.range.ends
            share = plans.index(solution) / max(len(plans) - 1, 1) if solution in plans else 0.5
            penalties = self.range.between(ends[0], ends[-1], share)
            draft = replace(draft_for_sizing(self.job.scenario, solution.plan), penalties=penalties)
        return draft

    def _completed(self, draft: Draft, sizes: Sizes) -> Iterator[Found]:
        """What the plant cannot make is shared out by price. If a rule is still broken, buffers shrink."""
        job = self.job
        plan, found = self._tried(draft, sizes)
        yield from found
        limits = quotas(job.scenario, sizes, plan) if plan else None
        for part in (1.0,) * (limits is not None) + _SMALLER_BUFFERS:
            if (part == 1 or not found) and not job.over:
                yield from (more := self._tried(draft, self.sizer.size(draft, limits, part))[1])
                found += more

    def _tried(self, draft: Draft, sizes: Sizes) -> tuple[Plan | None, list[Found]]:
        """The plan for the derived scenario, and the real one if it keeps the rules."""
        job = self.job
        routed = job.scenario.settings.transport == "routes" and bool(draft.routes)
        if routed := routed and self._tries < _TRIES_ON_ROUTES * (1 + self._successes):
            self._tries += 1
            plan = on_routes(job, draft, sizes)
        else:
            plan = solved_anew(job, sizes, self.solve, share=1 / min(job.options.points + 1, 8))
        solution = job.check(for_real_demand(job.scenario, plan)) if plan else None
        self._successes += routed and solution is not None
        return plan, [Found(solution.plan, draft, solution)] if solution else []
