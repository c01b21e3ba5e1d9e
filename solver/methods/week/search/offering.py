"""Makes plans of the weeks that would gain a place on the front."""

import threading
from dataclasses import replace
from weakref import WeakSet

import numpy as np

from solver.methods.job.job import Job
from solver.methods.week.coming.days import ComingDays
from solver.methods.week.coming.searched_days import SEARCHED, searched_days
from solver.methods.week.costs.prices import prices_at
from solver.methods.week.search.targets import ROUND_NUMBERS, WeekTarget
from solver.plans.evaluator.week.figures import WeekFigures
from solver.plans.front.front import Solution, noise
from solver.plans.plan import Plan
from solver.plans.week import Week

_PATIENCE = 3  # weeks whose coming days break a rule, before those days are left to the general search


class Offering:
    def __init__(self, job: Job, notes: list[str]) -> None:
        self.job, self._notes, self._noted = job, notes, dict[str, str]()
        self.targets: dict[Solution, WeekTarget] = {}  # at which each plan of the front was found
        self.least_missed = 0.0  # the price of a missed sale at which weeks serve as much as was asked for
        self._days = ComingDays(job.scenario)
        self._refused: WeakSet[Week] = WeakSet()
        self._failures, self._searched, self._lock = 0, list[Plan | None](), threading.Lock()

    def refused(self, week: Week) -> bool:
        return week in self._refused

    def note(self, subject: str, text: str) -> None:
        """It takes the place of an earlier one on the subject."""
        with self._lock:
            self._notes[:] = [*(note for note in self._notes if note != self._noted.get(subject)), text]
            self._noted[subject] = text

    def offer(self, week: Week, figures: WeekFigures, target: WeekTarget) -> bool:
        job = self.job
        if figures.measures.keys() >= set(job.objectives):
            losses = Solution(Plan(), figures.measures).losses(job.objectives)
            if (job.archive.everything.losses() <= losses + noise(losses)).all(axis=1).any():
                return False
        solution = job.check(self._days.plan(week)) or self._with_searched_days(week)
        if solution is None or job.floor.excesses(solution):
            self._refused.add(week)
        if solution is None:
            return False
        if job.floor.excesses(solution):
            unit = prices_at(job.scenario, ["availability"], np.ones(1)).missed
            self.least_missed = max(2 * week.prices.get("missed", 0.0), self.least_missed, 0.2 * unit)
        self.targets[solution] = target
        if kept := job.keep(solution):
            if target.most_changes in (0, *ROUND_NUMBERS) and "changes" in job.objectives:
                job.archive.protect(solution)
            self.targets = {
                found: self.targets[found] for found in job.archive.everything if found in self.targets
            } | {solution: target}
        return kept

    def _with_searched_days(self, week: Week) -> Solution | None:
        """Where bending the week finds no valid days, all weeks share those of the general search."""
        self._failures += 1
        if not self._searched and (
            self._failures < _PATIENCE
            and self.job.fraction < 0.3
            and self.job.timed
            or len(self.job.archive.everything)
        ):
            return None
        with self._lock:
            if not self._searched:
                self._searched.append(searched_days(self.job))
        if (days := self._searched[0]) is None or (found := self.job.check(replace(days, week=week))) is None:
            return None
        self.note("searched", SEARCHED)
        return found
