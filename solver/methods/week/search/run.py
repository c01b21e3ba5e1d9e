"""The search for standing weeks.

It starts from today's rounds and from plain patterns of delivery days. Each step then anneals a week's days
and rounds, or tries other runs and buffers, at the prices of some point of the front. Trading the week
decides what is kept.
"""

import math
import threading
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.problems import InputError
from solver.inputs.schema.types import Bools
from solver.methods.job.job import Job
from solver.methods.search.annealing import Heat
from solver.methods.search.run import compile_once
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.loads import covers_for
from solver.methods.week.costs.patterns import nearest_patterns, pattern_table, plain_weeks
from solver.methods.week.costs.prices import Prices, cheapest_equipment, loss, prices_at
from solver.methods.week.search.as_driven import as_driven
from solver.methods.week.search.drafts import (
    WeekDraft,
    draft_of,
    first_draft,
    tuned,
    week_of,
    with_best_runs,
)
from solver.methods.week.search.offering import Offering
from solver.methods.week.search.rounds import Leeway, better_rounds, routes_in
from solver.methods.week.search.targets import Target, Targets
from solver.methods.week.touring import network_for
from solver.plans.evaluator.day.dispatch import usual_crate
from solver.plans.evaluator.week.figures import WeekFigures, week_figures
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.week import Week, visit_changes, visits_of
from solver.plans.wording import amount, counted
from solver.scenario.scenario import Round
from solver.scenario.usual_week import WEEK

_STARTS, _BEST_END = (
    0.4,
    0.5,
)  # shares of the time: of the best end's for plain weeks, and of all for the best end
_MOVES_PER_VISIT = {
    "first": 15,
    "start": 150,
    "front": 60,
    "deep": 600,
}  # without a clock, and the most for the first
_SHARE_OF_TIME = {"first": 0.02, "start": 0.045, "front": 0.02, "deep": 0.12}
_STALLED = 40  # steps without a gain, which end a search that has spent most of its time on them
_KEPT = 60  # weeks to start further steps from


@dataclass(frozen=True, eq=False)
class Traded:
    draft: WeekDraft
    week: Week
    figures: WeekFigures
    target: Target


class WeekSearch:
    def __init__(self, job: Job, notes: list[str], fixed_prices: Prices | None = None) -> None:
        """With `fixed_prices` it looks for one week, in any rounds, and offers the job nothing."""
        self.fixed_prices = fixed_prices
        self.job, self.notes, scenario = job, notes, job.scenario
        self.outlook = usual_outlook(scenario)
        self.usual, self.targets = self.outlook.scenario, Targets(job.objectives, job.between)
        self.offering, self.lock = Offering(job, notes), threading.Lock()
        self.keeps = (
            bool(scenario.rounds) and scenario.settings.keep_rounds and not self.targets.counts_changes
        )
        self.keeps &= fixed_prices is None
        self.today: tuple[Round, ...] = ()
        self.weeks: list[Traded] = []  # those that may be offered
        self.free: list[Traded] = [] if self.keeps else self.weeks  # those whose rounds may be changed
        self._plain: list[tuple[int, Bools]] | None = None
        self._started, self._redrawn, self._last_gain = 0, False, (0, 0.0)

    def prepare(self, start: list[Week]) -> None:
        if self.job.scenario.rounds:
            self.today, problems = as_driven(self.job.scenario)
            errors = [problem for problem in problems if problem.severity == "error"]
            if errors and self.keeps:
                raise InputError(errors)
            self.notes += [f"{problem.message} {problem.remedy}" for problem in problems if self.keeps]
            if errors:
                self.notes.append(f"Today's rounds cannot stay as they are. {errors[0].message}")
        self.base = network_for(
            self.usual, *(routes_in(each) for each in (self.today, *(week.rounds for week in start)))
        )
        for week in start:
            if not self.keeps or not visit_changes(self.today, week.rounds):
                figures = week_figures(
                    self.job.scenario,
                    week,
                    cheapest_equipment(self.usual, self.covers(self.targets.first).prices),
                )
                self.weeks.append(Traded(draft_of(week), week, figures, self.targets.first))

    def prices(self, target: Target) -> Prices:
        prices = self.fixed_prices or prices_at(self.usual, self.job.objectives, np.array(target.weights))
        return replace(prices, missed=max(prices.missed, self.offering.least_missed))

    def covers(self, target: Target, crate: int | None = None) -> Covers:
        return covers_for(
            self.outlook, self.prices(target), usual_crate(self.usual) if crate is None else crate
        )

    def ranked(self, weeks: list[Traded], target: Target) -> list[Traded]:
        prices, most = self.prices(target), math.inf if target.most_changes is None else target.most_changes

        def worth(one: Traded) -> tuple[bool, float, float]:
            excess = max(one.figures.measures.get("changes", 0.0) - most, 0.0)
            return (
                self.offering.refused(one.week),
                excess,
                loss(self.usual, prices, one.figures, one.week.crate),
            )

        return sorted(weeks, key=worth)

    def trade(self, draft: WeekDraft, covers: Covers, target: Target, *, free: bool) -> Traded:
        week, weeks = week_of(draft, covers), self.free if free else self.weeks
        found = Traded(
            draft,
            week,
            week_figures(self.job.scenario, week, cheapest_equipment(self.usual, covers.prices)),
            target,
        )
        if found.figures.broken:
            self.job.rejected.append(str(found.figures.broken[0]))
            return found
        with self.lock:
            weeks.append(found)
            if len(weeks) > _KEPT:
                best = {self.ranked(weeks, one.target)[0] for one in weeks} | set(
                    self.ranked(weeks, self.targets.first)[:5]
                )
                weeks[:] = [one for one in weeks if one in best][-_KEPT + 10 :] + [
                    self.ranked(weeks, self.targets.first)[0]
                ]
        if weeks is self.weeks and not self.fixed_prices and self.offering.offer(week, found.figures, target):
            self._last_gain = self.job.rounds, self.job.fraction
        if self.keeps:
            self._compare_with_free()
        return found

    def _compare_with_free(self) -> None:
        if not (self.weeks and self.free):
            return
        kept, free = (
            self.ranked(weeks, self.targets.first)[0].figures.measures for weeks in (self.weeks, self.free)
        )
        gain, currency = free["weekly_profit"] - kept["weekly_profit"], self.usual.settings.currency
        note = "No week with other rounds was found that earns more."
        if gain >= 0.5:
            note = (
                f"With other rounds, a week could earn {amount(round(gain), currency)} more, "
                f"for {counted(round(free['changes']), 'changed visit')}. "
                "Choose changes as an objective to see which earn the most."
            )
        self.offering.note("free", note)

    def heat(self, kind: str, hot: float) -> Heat:
        job, visits = self.job, self.usual.n_retailers * WEEK
        if not job.timed:
            return Heat(hot, 0.02, max(_MOVES_PER_VISIT[kind] * visits // 4, 2000))
        left = min(_SHARE_OF_TIME[kind] * job.options.time_limit, 0.6 * job.effort().seconds)
        return Heat(
            hot, 0.02, _MOVES_PER_VISIT[kind] * visits * (1 if kind == "first" else 10), max(left, 0.02)
        )

    def from_today(self) -> None:
        target = self.targets.first._replace(most_changes=0.0 if self.targets.counts_changes else None)
        covers = self.covers(target)
        draft = with_best_runs(first_draft(self.today, np.ones((self.usual.n_products, WEEK), bool)), covers)[
            0
        ]
        found = self.trade(draft, covers, target, free=False)
        if self.keeps:
            self.free.append(found)
        elif found.figures.broken:
            self.reroute(
                found, target._replace(most_changes=target.most_changes), "start", self.job.random(0)
            )

    def from_plain(self, random: Generator) -> None:
        """All shops get the same days, and then each its own."""
        target, effort = self.targets.first, self.job.effort()
        covers = self.covers(target)
        with self.lock:
            if self._plain is None:
                self._plain = plain_weeks(covers, self.job.random(0)) or [
                    (0, np.zeros((self.usual.n_products, WEEK), bool))
                ]
            turn, self._started = self._started, self._started + 1
        pattern, running = self._plain[turn % len(self._plain)]
        draft = replace(
            first_draft((), running), fill=1.0 if turn < len(self._plain) else random.uniform(0.85, 1.0)
        )
        table, visits = (
            pattern_table(covers, running, draft.caution),
            nearest_patterns(pattern, self.outlook.open[:, :WEEK]),
        )
        heat = self.heat("start" if self.free else "first", 1.0)
        rounds: tuple[Round, ...] | None = None
        for leeway, part in (
            (Leeway(draft.fill, visits), heat.shorter(3)),
            (Leeway(draft.fill), heat._replace(hot=0.5)),
        ):
            rounds = (
                better_rounds(self.base, covers, table, rounds or (), leeway, part, effort, random) or rounds
            )
        if rounds is not None:
            self.trade(with_best_runs(replace(draft, rounds=rounds), covers)[0], covers, target, free=True)

    def reroute(self, parent: Traded, target: Target, kind: str, random: Generator) -> None:
        crate = parent.week.crate if random.random() < 0.7 else int(random.integers(self.usual.n_crates))
        covers, draft = self.covers(target, crate), parent.draft
        if target != parent.target:
            draft = with_best_runs(draft, covers)[0]
        fill = draft.fill + random.choice([0, 0, -1, 1]) * random.uniform(0.01, 0.05) * (kind == "deep")
        fill = float(np.clip(fill, 0.6, 1.0 if covers.rigid else 1.3))
        heat = self.heat(kind, math.exp(random.uniform(-1.6, 0.2)) if kind != "front" else 0.15)
        table, leeway = (
            pattern_table(covers, draft.running, draft.caution),
            Leeway(fill, None, target.most_changes),
        )
        rounds = better_rounds(
            self.base, covers, table, draft.rounds, leeway, heat, self.job.effort(), random
        )
        if rounds is not None:
            before, after = (visits_of(each, self.usual.n_sites) for each in (draft.rounds, rounds))
            draft = replace(draft, rounds=rounds, fill=fill)
            if (before != after).sum() > 0.1 * before.sum():
                draft = with_best_runs(draft, covers)[0]
            self.trade(draft, covers, target, free=True)

    def step(self, random: Generator) -> None:
        job, first = self.job, self.targets.first
        best_end = 1.0 if job.wants_one_plan else _BEST_END * (not job.between)
        with self.lock:
            turn, job.rounds = job.rounds, job.rounds + 1
            progress = job.fraction / best_end if best_end else math.inf
            if progress > 1 and not self._redrawn:
                self._redrawn = True
                self.targets.again()
            sketching = (
                not job.wants_one_plan and bool(self.weeks) and 2 <= turn < 2 + len(self.targets.sketch)
            )
            on_front = bool(self.weeks) and not job.wants_one_plan and (sketching or progress > 1)
            target = (
                self.targets.next(job.archive.everything, self.offering.targets, random)
                if on_front
                else first
            )
            weeks, free = self.ranked(self.weeks, target), self.ranked(self.free, target)
        if self.today and turn == 0:
            self.from_today()
        elif on_front:
            parent = weeks[0]
            if target.most_changes is not None:
                self.reroute(parent, target, "start", random)
            elif self.keeps or sketching or random.random() < 0.5:
                covers = self.covers(target, parent.week.crate)
                self.trade(with_best_runs(parent.draft, covers)[0], covers, target, free=False)
            else:
                self.reroute(parent, target, "front", random)
        elif first.most_changes == 0 and weeks:
            job.cancel()  # nothing is better than no change
        elif not free or (progress < _STARTS and self._started < 8):
            self.from_plain(random)
        elif random.random() < (0.5 if self.keeps else 0.35) and self.usual.has_spread and weeks:
            covers = self.covers(first, weeks[0].week.crate)
            draft = tuned(job.scenario, covers, weeks[0].draft, random, lambda: job.over)
            self.trade(draft, covers, first, free=False)
            if (latest := self.ranked(self.free, first)[0]).draft.rounds is not draft.rounds:
                self.trade(
                    replace(latest.draft, caution=draft.caution, spare=draft.spare), covers, first, free=True
                )
        else:
            rivals = progress < 0.6 and random.random() < 0.4
            self.reroute(free[random.integers(min(3, len(free))) if rivals else 0], first, "deep", random)

    @property
    def finished(self) -> bool:
        job, (turn, fraction) = self.job, self._last_gain
        if job.options.iterations is not None:
            return job.over or job.rounds >= job.options.iterations
        return job.over or (
            job.rounds - turn > _STALLED and job.fraction > 2 * fraction and bool(len(job.archive.everything))
        )

    def work(self, lane: int) -> None:
        random = self.job.random(lane)
        while not self.finished:
            self.step(random)


def run(job: Job, notes: list[str]) -> None:
    """`notes` gets what the result should say besides its count of plans, as soon as that is known."""
    compile_once(job, ["tours"])
    search = WeekSearch(job, notes)
    search.prepare([found.plan.week for found in job.archive.everything if found.plan.week])
    job.in_lanes(search.work)


def best_week(job: Job, prices: Prices, start: Week | None = None) -> Week | None:
    """The best that is found at these prices, whatever its rounds and its coming days."""
    compile_once(job, ["tours"])
    search = WeekSearch(job, [], prices)
    search.prepare([start] if start else [])
    job.in_lanes(search.work)
    return next((found.week for found in search.ranked(search.weeks, search.targets.first)), None)
