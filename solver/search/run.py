"""The search: many annealing steps, each aimed at some part of the front, on all cores."""

import threading
import time
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from solver.front.front import Solution
from solver.job.job import Infeasible, Job
from solver.model.build import build_model
from solver.model.program import Program
from solver.plan.plan import Plan
from solver.schema.problems import InputError, Problem
from solver.search.few_products.pacing import Pacing
from solver.search.few_products.polishing import Polishing
from solver.search.few_products.prices import Guesses
from solver.search.few_products.step import Draft, Recipe, Stepper
from solver.search.kernels.cache import is_compiled
from solver.search.targets import Target, Targets
from solver.search.warmup import load_kernel

_MOST_PRICES = 3e7  # retailers times periods squared; a price takes 32 bytes, in several copies
_ELITE = 6


class _Search:
    def __init__(self, job: Job) -> None:
        self.job, self.targets, self.stepper = job, Targets(job), Stepper(job.scenario)
        self.pacing, self.polishing = Pacing(job, self.stepper), Polishing(job, self.stepper)
        self.drafts: WeakKeyDictionary[Solution, Draft] = WeakKeyDictionary()
        self.elite: list[Solution] = []  # with one objective: good plans besides the best
        self.failures = 0  # steps without any plan, before the first
        self.last_gain = (0, time.monotonic())
        self.lock = threading.Lock()

    @property
    def finished(self) -> bool:
        """Also when nothing has improved for many steps and for most of the time spent."""
        job, (rounds, moment) = self.job, self.last_gain
        if job.options.iterations is not None:
            return job.over or job.rounds >= job.options.iterations
        stalled = job.rounds - rounds > 400 and time.monotonic() - moment > 2 * (moment - job.started)
        return job.over or stalled

    def keep(self, plan: Plan, draft: Draft, target: Target) -> bool:
        solution = self.job.check(plan)
        if solution is None:
            return False
        with self.lock:
            self.drafts[solution] = draft
            if self.job.wants_one_plan:
                values = {round(target.aim.value(s.measures), 4): s for s in (solution, *self.elite)}
                self.elite = [values[value] for value in sorted(values)[:_ELITE]]
        if not self.job.keep(solution) or solution not in self.job.archive.front(self.job.options.points):
            return False
        self.last_gain = (self.job.rounds, time.monotonic())
        return True

    def draft(self, parent: Solution | None) -> Draft:
        if parent is None:
            return self.stepper.blank()
        return self.drafts.get(parent) or self.stepper.draft_of(parent.plan)

    def first_steps(self, random: np.random.Generator) -> tuple[Draft, Recipe]:
        """A quick plan to show. Each failure tries harder, and in a more careful way."""
        draft, tries = self.stepper.blank(), self.failures
        heat = self.pacing.first(tries)
        if tries > 1:
            rent, margin = random.choice([1, 30]), random.choice([-1, 0, 1])
            required = draft.required | (random.random() < 0.3) & (self.job.scenario.demand.sum(1) > 0)
            draft = replace(draft, guesses=Guesses(rent, margin, random.random() < 0.5), required=required)
        return draft, Recipe(heat, "keep" if tries % 3 == 2 else "choose", "scatter" if tries > 3 else "none")

    def choose(self, target: Target, random: np.random.Generator) -> tuple[Draft, Recipe]:
        parent, progress = target.parent, self.job.fraction
        if parent is None:
            return self.first_steps(random)
        mate = None
        if self.elite:
            elite = self.elite
            parent = elite[int(len(elite) * random.random() ** (1 + 4 * progress))]
            if random.random() < 0.3:
                mate = self.draft(elite[random.integers(len(elite))])
        draft = self.draft(parent)
        if random.random() < 0.3:
            guesses = draft.guesses._replace(
                crate_rent=random.exponential(), bundles_wait=random.random() < 0.4
            )
            draft = replace(draft, guesses=guesses, required=draft.required & (random.random() < 0.5))
        elif draft.tempting is not None and draft.tempting.any() and random.random() < 0.4:
            # Duals overstate what many such visits save together, so only some are tried.
            worth = draft.tempting * (random.random(draft.tempting.shape) < random.random())
            draft = replace(draft, required=draft.required | (worth > random.lognormal()), levels=None)
        if fresh := self.pacing.fresh(random):
            setups = random.choice(["choose", "nudge", "keep"], p=[0.45, 0.45, 0.1])
            return replace(draft, nodes=None, levels=None), Recipe(fresh, setups, "scatter")

        deep = self.pacing.deep(target, random)
        heat = deep or self.pacing.light(target, random)
        if deep and self.elite:  # too dear to risk on worse setups than the best so far
            best = self.draft(self.elite[0])
            return draft if (draft.setups == best.setups).all() else best, Recipe(deep, mate=mate)
        shake = random.choice(["close", "open"]) if random.random() < 0.5 * (1.2 - progress) else "none"
        if target.bounded and target.aim.side:
            change = target.aim.limit - parent.losses([target.aim.side])[0]
            return draft, Recipe(heat, random.choice(["keep", "nudge"], p=[0.8, 0.2]), shake, change)
        early = progress < 0.15 or parent not in self.drafts
        setups = random.choice(["choose", "nudge", "keep"], p=[0.7, 0.1, 0.2] if early else [0.15, 0.35, 0.5])
        if self.job.rounds <= len(self.job.objectives) + self.job.lanes:
            setups, shake = "choose", "none"
        if deep and target.end and not early:  # short steps have tried the setups, and this one is dear
            setups, shake = random.choice([setups, "keep"]), "none"
        thorough = self.pacing.cells <= 60 and random.random() < 0.15
        return draft, Recipe(heat, setups, shake, None, thorough, mate)

    def polish(self, target: Target, random: np.random.Generator) -> None:
        plan = self.polishing.rework(target, random)
        self.polishing.record(plan is not None and self.keep(plan, self.stepper.draft_of(plan), target))

    def quantities_first(self) -> None:
        """Where limits are tight, fixing the quantities and then routing them can succeed instead."""
        from solver.no_plan.slack import stretch_routes  # PyVRP is slow to import, and seldom needed

        found = stretch_routes(self.job.scenario, replace(self.job.effort().share(0.7), nodes=200), beat=1e-6)
        if found is not None and not found.needs:
            self.job.offer(found.plan)

    def rule_out(self) -> None:
        """Raises `Infeasible` if there is no plan even without routes."""
        if len(self.job.archive.everything):
            return
        program = Program(build_model(self.job.scenario, "visits"))
        program.objective = program.objective.times(0)
        if program.solve(replace(self.job.effort().share(0.2), nodes=200), sure=True).infeasible:
            raise Infeasible

    def work(self, lane: int) -> None:
        job, random = self.job, self.job.random(lane)
        while not self.finished:
            with self.lock:
                job.rounds += 1
                polishing = self.polishing.is_due(random)
                target = self.targets.next(random, end_share=0.55 if polishing else 0.25)
            if polishing:
                self.polish(target, random)
                continue
            draft, recipe = self.choose(target, random)
            for plan, result in self.stepper.step(target.aim, draft, recipe, job.effort(), random):
                self.keep(plan, result, target)
            if not len(job.archive.everything):
                with self.lock:
                    self.failures += 1
                    doubtful = self.failures == 3
                if doubtful:
                    self.quantities_first()
                    self.rule_out()


def run(job: Job) -> None:
    scenario = job.scenario
    if scenario.n_sites * scenario.n_periods**2 > _MOST_PRICES:
        message = (
            f"{scenario.n_retailers} retailers over {scenario.n_periods} periods are too many to search."
        )
        raise InputError(Problem(message, "Plan fewer periods at a time."))
    if not is_compiled():
        with job.off_the_clock("Compiling the search, which happens only once. The time limit waits for it."):
            load_kernel()
    job.in_lanes(_Search(job).work)
