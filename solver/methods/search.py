"""The search: many short annealing steps, each aimed at some part of the front, on all cores."""

import threading
import time
from collections import Counter
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from solver.front.front import Solution
from solver.methods.exact import count_arcs
from solver.methods.job import Infeasible, Job
from solver.methods.targets import Target, Targets
from solver.model.build import build_model
from solver.model.program import Program
from solver.plan.plan import Plan, Route
from solver.scenario.problems import InputError, Problem
from solver.scenario.scenario import Bools
from solver.search.polish import Polisher
from solver.search.prices import Guesses
from solver.search.step import Draft, Recipe, Stepper
from solver.search.tinker import tinker
from solver.search.tours import Heat
from solver.search.warmup import is_compiled, load_kernel

_EASY_ARCS = 200  # polishing is quick up to here; beyond, only a clock keeps it in bounds
_MOST_PRICES = 3e7  # retailers times periods squared; a price takes 32 bytes, in several copies
_ELITE = 6
_LEAST_CREDIT = 0.6  # of its first share of the time, that polishing keeps when it finds nothing

# Temperatures, in typical detours: to start afresh, to rework a parent deeply or lightly, and to end on.
_HOT, _DEEP, _WARM, _COLD = 5.0, 1.3, 0.6, 0.04
_DEEP_FROM, _DEEP_UNTIL = 0.1, 0.85  # of the time; short steps first sketch the front, and last fill its gaps
_MANY_CELLS = 1200  # retailers times periods, from which most of that time goes to deep steps
_MOVES_PER_VISIT = 400  # in a step of full length, per retailer and period
_STEPS_PER_POINT = 8  # of full length, that the time limit would allow
_EXPLORING = 0.3  # with one objective, the share of the time for fresh starts


class _Search:
    def __init__(self, job: Job) -> None:
        self.job, self.targets, self.stepper = job, Targets(job), Stepper(job.scenario)
        self.cells = job.scenario.n_retailers * job.scenario.n_periods
        self.single = len(job.objectives) == 1 or job.options.points == 1
        self.drafts: WeakKeyDictionary[Solution, Draft] = WeakKeyDictionary()
        self.elite: list[Solution] = []  # with one objective: good plans besides the best
        self.failures = 0  # steps without any plan, before the first
        self.last_gain = (0, time.monotonic())
        self.polisher: Polisher | None = None
        self.polish_seconds, self.polish_credit = 0.0, 1.0
        self.turns: Counter[str] = Counter()  # at polishing each end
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
            if self.single:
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

    def heat(self, hot: float, length: float, seconds: float | None = None) -> Heat:
        """By default long enough to outweigh the linear solves, and short enough to cover the front."""
        job = self.job
        moves = int(length * _MOVES_PER_VISIT * self.cells)
        if not job.timed:
            return Heat(hot, _COLD, moves // 5)
        if seconds is None:
            steps = _STEPS_PER_POINT * (1 if self.single else job.options.points)
            seconds = max(job.options.time_limit * job.lanes / steps, self.stepper.quantity_seconds) * length
        left = job.effort().seconds - 2.5 * self.stepper.quantity_seconds
        return Heat(hot, _COLD, moves, max(min(seconds, 0.9 * left), 0.005))

    def deep_heat(self, target: Target, random: np.random.Generator) -> Heat | None:
        """In a large network, one long and hot step gains more than many short ones in the same time."""
        job, size = self.job, min(self.cells / _MANY_CELLS, 1)
        odds = 1 if target.foremost else size * (0.45 if self.single else 0.85)
        if not (job.timed and _DEEP_FROM < job.fraction < _DEEP_UNTIL and random.random() < odds):
            return None
        hot, even_share = (
            _DEEP * random.lognormal(0, 0.3),
            job.options.time_limit * job.lanes / job.options.points,
        )
        if self.single or target.foremost:
            return self.heat(1.5 * hot, 4, job.options.time_limit * (0.25 if self.single else 0.14 * size))
        return self.heat(hot, 0.4, even_share / 2)

    def first_steps(self, random: np.random.Generator) -> tuple[Draft, Recipe]:
        """A quick plan to show. Each failure tries harder, and in a more careful way."""
        draft, tries = self.stepper.blank(), self.failures
        heat = self.heat(0.3, 0.02 * 2 ** min(tries, 7))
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
        if self.single and self.elite:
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
        if self.single and random.random() < (1 if progress < _EXPLORING else 0.1 * (progress < 0.8)):
            setups = random.choice(["choose", "nudge", "keep"], p=[0.45, 0.45, 0.1])
            return replace(draft, nodes=None, levels=None), Recipe(self.heat(_HOT, 0.4), setups, "scatter")

        length = 0.25 + progress if self.single else (0.1 + progress) * (2 if target.end else 1)
        heat = self.heat(_WARM * random.lognormal(0, 0.5), length * 0.5)
        if deep := self.deep_heat(target, random):
            heat = deep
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
        thorough = self.cells <= 60 and random.random() < 0.15
        return draft, Recipe(heat, setups, shake, None, thorough, mate)

    def wants_polish(self, random: np.random.Generator) -> bool:
        """Polishing gets over half of the time at first, and less of it while it finds nothing."""
        job = self.job
        size = count_arcs(job.scenario) / _EASY_ARCS
        if size > (4 if job.timed else 1) or job.rounds < 6:
            return False
        share = 0.6 * self.polish_credit / max(size, 1)
        if not job.timed:
            return random.random() < share
        return self.polish_seconds < share * job.lanes * (time.monotonic() - job.started)

    def next_period(self, target: Target) -> int | None:
        """An end of the front has each two neighbouring periods solved anew, in turn, in every other round."""
        if target.end is None:
            return None
        with self.lock:
            self.turns[target.end] += 1
            rounds, behind = divmod(self.turns[target.end] - 1, max(self.job.scenario.n_periods - 1, 1))
        return None if rounds % 2 else max(self.job.scenario.n_periods - 2, 0) - behind

    def polish(self, target: Target, random: np.random.Generator) -> None:
        """Reworks a plan's routes on the model itself: by many small changes, or by freeing some arcs."""
        started, stepper, effort, parent = time.monotonic(), self.stepper, self.job.effort(), target.parent
        goal = target.aim.limited() if target.bounded else target.aim.weighted()
        polished: tuple[list[Route], Bools] | None
        affordable = self.job.timed or count_arcs(self.job.scenario) <= _EASY_ARCS / 4
        period = self.next_period(target) if self.job.timed else None
        if parent is not None and period is None and not (affordable and random.random() < 0.15):
            setups, heat = stepper.setups_of(parent.plan), 0.1 * random.random() * stepper.detour
            polished = tinker(stepper.model, parent.plan.routes, setups, goal, heat, effort, random), setups
        else:
            self.polisher = self.polisher or Polisher(self.job.scenario)
            routes = parent.plan.routes if parent else ()
            part = effort.share(0.2, most=1.0 if period is None else 2.0)
            polished = self.polisher.polish(routes, goal, part, random, period)
        plan = None if polished is None else stepper.complete(polished[0], goal, polished[1], effort)
        gained = plan is not None and self.keep(plan, stepper.draft_of(plan), target)
        self.polish_credit = 1.0 if gained else max(0.9 * self.polish_credit, _LEAST_CREDIT)
        self.polish_seconds += time.monotonic() - started

    def quantities_first(self) -> None:
        """Where limits are tight, fixing the quantities and then routing them can succeed instead."""
        from solver.methods.slack import stretch_routes  # PyVRP is slow to import, and seldom needed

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
                polishing = self.wants_polish(random)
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
