"""The steps of the search for weeks. Each ends by adding a week to the pool."""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.problems import InputError
from solver.inputs.schema.types import Bools
from solver.methods.search.annealing import Heat
from solver.methods.week.costs.patterns import nearest_patterns, pattern_table, plain_weeks
from solver.methods.week.pinned_week import routes_in
from solver.methods.week.search.as_driven import as_driven
from solver.methods.week.search.drafts import draft_of, first_draft, tuned, with_best_runs
from solver.methods.week.search.pool import TradedWeek, WeekPool
from solver.methods.week.search.rounds import Leeway, better_rounds
from solver.methods.week.search.targets import WeekTarget
from solver.methods.week.touring import network_for
from solver.plans.week import Week, visit_changes, visits_of
from solver.scenario.scenario import Round
from solver.scenario.usual_week import WEEK

FIRST, BRIEF, MIDDLING, DEEP = (0.02, 15), (0.02, 60), (0.045, 150), (0.12, 600)
"""Lengths of annealing: a share of the time limit, and moves for each shop and weekday."""

_BUSY_FILL = 0.97  # of the vehicles in a usual week, to begin with, where some weeks are busier

Length = tuple[float, int]


class WeekSteps:
    def __init__(self, pool: WeekPool, start: list[Week]) -> None:
        """Raises InputError if today's rounds are to be kept and break a rule."""
        self.pool, self.job, self.usual = pool, pool.job, pool.usual
        self.today: tuple[Round, ...] = ()
        if self.usual.rounds:
            self.today, problems = as_driven(self.job.scenario)
            errors = [problem for problem in problems if problem.severity == "error"]
            if errors and pool.keeps_rounds:
                raise InputError(errors)
            if errors:
                pool.offering.note("today", f"Today's rounds cannot stay as they are. {errors[0].message}")
            elif problems and pool.keeps_rounds:
                pool.offering.note("today", " ".join(f"{one.message} {one.remedy}" for one in problems[:3]))
        self.base = network_for(
            self.usual, routes_in(self.today), *(routes_in(week.rounds) for week in start)
        )
        kept = (week for week in start if not (pool.keeps_rounds and visit_changes(self.today, week.rounds)))
        pool.weeks += [pool.traded(draft_of(week), week, pool.target_of(week)) for week in kept]
        self.plain_starts = 0
        self._plain: list[tuple[int, Bools]] = []

    def _heat(self, length: Length, hot: float) -> Heat:
        """With a clock, the moves only keep a small scenario from using all its time."""
        job, (share, moves) = self.job, length
        moves *= self.usual.n_retailers * WEEK
        if not job.timed:
            return Heat(hot, 0.02, max(moves // 4, 2000))
        seconds = min(share * job.options.time_limit, 0.6 * job.effort().seconds)
        return Heat(hot, 0.02, moves if length is FIRST else 10 * moves, max(seconds, 0.02))

    def from_today(self, random: Generator) -> None:
        pool = self.pool
        target = pool.targets.first._replace(most_changes=0 if pool.targets.counts_changes else None)
        covers, daily = pool.covers(target), np.ones((self.usual.n_products, WEEK), bool)
        found = pool.add(
            with_best_runs(first_draft(self.today, daily), covers)[0], covers, target, free=False
        )
        if pool.keeps_rounds:
            pool.free.append(found)
        elif found.figures.broken:
            self.reroute(found, target, MIDDLING, random)

    def from_plain(self, random: Generator) -> None:
        """All shops get the same days, and then each its own."""
        pool, target = self.pool, self.pool.targets.first
        covers = pool.covers(target)
        with pool.lock:
            nothing = [(0, np.zeros((self.usual.n_products, WEEK), bool))]
            self._plain = self._plain or plain_weeks(covers, self.job.random(0)) or nothing
            turn, self.plain_starts = self.plain_starts, self.plain_starts + 1
        pattern, running = self._plain[turn % len(self._plain)]
        usual_fill = _BUSY_FILL if self.usual.has_spread else 1.0
        fill = usual_fill if turn < len(self._plain) else random.uniform(0.85, 1.0)
        draft = replace(first_draft((), running), fill=fill)
        heat = self._heat(MIDDLING if pool.free else FIRST, 1.0)
        table, effort = pattern_table(covers, running, draft.caution), self.job.effort()
        alike = Leeway(fill, nearest_patterns(pattern, pool.outlook.open[:, :WEEK]))
        rounds = better_rounds(self.base, covers, table, (), alike, heat.shorter(3), effort, random)
        own = better_rounds(
            self.base, covers, table, rounds or (), Leeway(fill), heat._replace(hot=0.5), effort, random
        )
        if (rounds := rounds if own is None else own) is not None:
            pool.add(with_best_runs(replace(draft, rounds=rounds), covers)[0], covers, target, free=True)

    def reroute(self, parent: TradedWeek, target: WeekTarget, length: Length, random: Generator) -> None:
        """Anneals days and rounds.

        Trading decides how full vehicles should be planned, so deep steps vary that.
        """
        crate = parent.week.crate if random.random() < 0.7 else int(random.integers(self.usual.n_crates))
        covers, draft = self.pool.covers(target, crate), parent.draft
        if target.weights != parent.target.weights:
            draft = with_best_runs(draft, covers)[0]
        fill = draft.fill + random.choice([0, 0, -1, 1]) * random.uniform(0.01, 0.05) * (length is DEEP)
        leeway = Leeway(float(np.clip(fill, 0.6, 1.0 if covers.rigid else 1.3)), None, target.most_changes)
        heat = self._heat(length, 0.15 if length is BRIEF else math.exp(random.uniform(-1.6, 0.2)))
        table = pattern_table(covers, draft.running, draft.caution)
        rounds = better_rounds(
            self.base, covers, table, draft.rounds, leeway, heat, self.job.effort(), random
        )
        if rounds is None:
            return
        before, after = (visits_of(each, self.usual.n_sites) for each in (draft.rounds, rounds))
        draft = replace(draft, rounds=rounds, fill=leeway.fill)
        if (before != after).sum() > 0.1 * before.sum():
            draft = with_best_runs(draft, covers)[0]
        self.pool.add(draft, covers, target, free=True)

    def reprice(self, parent: TradedWeek, target: WeekTarget) -> None:
        """The same rounds, with the runs and buffers that suit the target."""
        covers = self.pool.covers(target, parent.week.crate)
        self.pool.add(with_best_runs(parent.draft, covers)[0], covers, target, free=False)

    def tune(self, parent: TradedWeek, target: WeekTarget, random: Generator) -> None:
        """Tries other runs and buffers by trading them."""
        pool, covers = self.pool, self.pool.covers(target, parent.week.crate)
        draft = tuned(self.job.scenario, covers, parent.draft, random, lambda: self.job.over)
        pool.add(draft, covers, target, free=False)
        if pool.keeps_rounds and pool.free:  # so that free rounds are compared like for like
            free = pool.ranked(pool.free, target)[0].draft
            pool.add(replace(free, caution=draft.caution, spare=draft.spare), covers, target, free=True)
