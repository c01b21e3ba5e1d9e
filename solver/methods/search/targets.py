"""Decides where on the front the search works next."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.job.job import Job
from solver.methods.model.goal import Goal
from solver.methods.search.aim import Aim
from solver.plans.front.front import Solution
from solver.plans.front.thinning import LONGEST_STEPS, scaled, step_shares
from solver.plans.measures import MEANS, MONEY

BOUNDED_WEIGHT = 2.5  # times the front's slope, on an objective that counts only above its limit
_OVERRIDING = 300.0  # the weight of an objective that comes first, against cost, each relative to its size
_TIE = 1e-6
_REFERENCE_SHARE = 0.15  # of the steps, those for the plan that sets the floor, if no end looks after it
_REVISITS = (0.3, 0.6)  # the shares of the time at which the first objective's end surely has its turn
_LONG_GAP = 0.8  # a gap has extra odds from this share of the longest step that a front should have ...
_LONG_GAP_TRIES = 6  # ... which halve after so many tries: the front may really have no plan there
_FILLING_FROM = 0.6  # from this share of the time, steps may all have to go to the gaps ...
_STEPS_FOR_A_PLAN, _SPARE_PLANS = 3, 2  # ... counting some more plans, since a late gain may displace several
_PRESSURES = (0.02, 1000.0)  # the surcharges' range, in what the aim's weights put on a unit of demand


class Target(NamedTuple):
    aim: Aim
    parent: Solution | None
    bounded: bool = False  # whether the tours themselves should keep to the aim's limit
    end: str | None = None  # the objective, if the aim is that end of the front
    foremost: bool = False  # the end that planners look at first, which gets its turn whatever the dice say
    first: bool = False  # that end has no plan yet
    lender: Solution | None = None  # whose routes the parent is to try
    gap: tuple[Solution, Solution] | None = None  # between these a plan is wanted
    filling: bool = False  # time is short, and one more plan counts for more than a better one

    @property
    def goal(self) -> Goal:
        return self.aim.limited() if self.bounded else self.aim.weighted()


class Targets:
    """Weights are in money, so that the kernel's temperatures mean the same for every aim."""

    def __init__(self, job: Job) -> None:
        self.job, self.objectives = job, job.objectives
        self.money = next((name for name in self.objectives if name in MONEY), None)
        self.others = [name for name in self.objectives if name != self.money]
        self._ends_due = [] if job.between else list(self.others)
        self._revisits = [] if job.between else list(_REVISITS)
        self._demand = float(job.scenario.demand.sum()) or 1.0
        self._pressure = {"lost": 1.0, "waste": 1.0}
        self._judged, self._refused = 0, Counter[str]()  # what the floor had seen at the last target
        self._tries = Counter[tuple[float, ...]]()  # in each long gap, by its rough place

    def _sizes(self, solutions: Sequence[Solution]) -> tuple[float, Floats]:
        """The usual cost, and what counts as a lot of each objective."""
        cost = max(float(np.median([solution.measures["cost"] for solution in solutions])), 1e-3)
        usual = dict.fromkeys((*MEANS, "service"), 1.0) | {"waste": self.job.scenario.demand.sum()}
        usual |= dict.fromkeys((*MONEY, "transshipment"), cost)
        largest = np.abs([solution.losses(self.objectives) for solution in solutions]).max(0)
        sizes = [usual.get(name, size) for name, size in zip(self.objectives, largest, strict=True)]
        return cost, np.maximum(sizes, 1e-3)

    def _aim(self, weights: Floats, solutions: Sequence[Solution], side: str | None = None) -> Target:
        """Scales weights on the objectives' losses, and picks the solution that is best under them."""
        cost, sizes = self._sizes(solutions)
        relative = weights * sizes / cost
        relative = relative * _OVERRIDING / relative.max()
        if self.money:
            relative = relative / max(relative[self.objectives.index(self.money)], 1.0)
        named = dict(zip(self.objectives, np.maximum(relative, _TIE) * cost / sizes, strict=True))
        named[self.money or "cost"] = 1.0
        named = {"age": _TIE * cost / 10} | ({"cost": 1e-4} if self.money == "own_cost" else {}) | named
        parent = min(solutions, key=lambda solution: Aim(named).value(solution.measures))
        around = {name: parent.losses([name])[0] for name in MEANS}
        return Target(Aim(named, side, around=around), parent)

    def _end(self, name: str, solutions: Sequence[Solution]) -> Target:
        return self._aim((np.array(self.objectives) == name).astype(float), solutions)._replace(end=name)

    def _shown(self, solutions: Sequence[Solution]) -> list[Solution]:
        shown = self.job.archive.front(max(self.job.options.points, 2))
        return list(shown if len(shown) > 1 else solutions)  # another lane may just have emptied the front

    def _in_gap(self, solutions: Sequence[Solution], random: np.random.Generator) -> Target:
        """Between two plans, more often where they are far apart, at about the slope between them."""
        shown = self._shown(solutions)
        if self.job.between:
            ends = np.sort([solution.losses(self.objectives)[0] for solution in self.job.between])
            inside = [s for s in solutions if ends[0] < s.losses(self.objectives)[0] < ends[1]]
            shown = sorted([*self.job.between, *inside], key=lambda s: s.losses(self.objectives)[0])
        losses = np.array([solution.losses(self.objectives) for solution in shown])
        points = scaled(losses)
        steps = np.abs(np.diff(points, axis=0))
        odds = np.sqrt(steps.prod(1)) + 0.15 * steps.sum(1) + 1e-12  # mostly by the area to be gained
        places = [tuple(place) for place in np.hstack([points[:-1], points[1:]]).round(1).tolist()]
        tries = np.array([self._tries[place] for place in places])
        too_long = np.maximum(step_shares(losses) / LONGEST_STEPS[0] - _LONG_GAP, 0)
        odds = odds / odds.sum() + too_long / (1 + (tries / _LONG_GAP_TRIES) ** 2)
        gap = random.choice(len(odds), p=odds / odds.sum())
        self._tries[places[gap]] += 1
        reach = random.choice((0, 0, 1, 3))  # the further plans on each side over which the slope is taken
        spans = np.ptp(losses[max(gap - reach, 0) : gap + 2 + reach], axis=0) + 1e-9
        side = self.objectives.index(self.others[-1])
        bounded = random.random() < 0.5
        weights = 1 / spans
        slope = dict(zip(self.objectives, weights, strict=True))
        weights[side] *= random.lognormal(0, 0.3) * (BOUNDED_WEIGHT if bounded else 1)
        target = self._aim(weights, solutions, self.others[-1])
        low, high = np.sort(losses[gap : gap + 2, side])
        limit = low + (high - low) * random.choice([random.uniform(0.25, 0.75), 1.0], p=[0.8, 0.2])
        # A gap that resists is tried from better plans near it, since its own two may be weak.
        further = 2 * (random.random() < tries[gap] / (tries[gap] + 1))
        left, right = (
            min(plans, key=lambda solution: Aim(slope).value(solution.measures))
            for plans in (shown[max(gap - further, 0) : gap + 1], shown[gap + 1 : gap + 2 + further])
        )
        parent = (left, right)[random.integers(2)] if bounded or self.job.between else target.parent
        aim = Aim(target.aim.weights, target.aim.side, limit, target.aim.around)
        return Target(aim, parent, bounded, gap=(left, right))

    def _must_fill(self, solutions: Sequence[Solution]) -> bool:
        """Whether the steps that are left, at the pace so far, are all needed for the front's gaps."""
        job, done = self.job, self.job.fraction
        if not job.timed or job.between or len(self.objectives) != 2 or done < _FILLING_FROM:
            return False
        shown = self._shown(solutions)
        shares = step_shares(np.array([solution.losses(self.objectives) for solution in shown]))
        longest = max(LONGEST_STEPS[1], 2 / job.options.points)
        missing = max(job.options.points - len(shown), (shares // longest).sum()) + _SPARE_PLANS
        return bool(job.rounds * (1 - done) / done < _STEPS_FOR_A_PLAN * missing)

    def _anywhere(self, solutions: Sequence[Solution], random: np.random.Generator) -> Target:
        """Random weights for three objectives, with a limit on one of them."""
        losses = np.array([solution.losses(self.objectives) for solution in self.job.between or solutions])
        spans = np.maximum(np.ptp(losses, axis=0), 1e-4 * self._sizes(solutions)[1])
        side = self.others[random.integers(len(self.others))]
        weights = random.dirichlet(np.ones(len(spans))) + 0.01
        target = self._aim(weights / spans, solutions, side)
        column = losses[:, self.objectives.index(side)]
        aim = Aim(target.aim.weights, side, random.uniform(column.min(), column.max()), target.aim.around)
        parent = self.job.between[random.integers(2)] if self.job.between else target.parent
        return Target(aim, parent, random.random() < 0.4)

    def _adapt(self) -> None:
        """Surcharges rise while the floor refuses plans, and sink back while it does not."""
        floor = self.job.floor
        judged, refused = floor.judged, floor.refused.copy()
        for name, pressure in self._pressure.items():
            missed = refused[name] - self._refused[name]
            change = 1.6 ** min(missed, 10) * 0.9 ** max(judged - self._judged - missed, 0)
            self._pressure[name] = float(np.clip(pressure * change, *_PRESSURES))
        self._judged, self._refused = judged, refused

    def _within_floor(self, target: Target, solutions: Sequence[Solution], least: float = 0.0) -> Target:
        """The plan that sets the floor is held only to the planner's own."""
        floor, aim = self.job.floor, target.aim
        limits = floor.asked if target.end == floor.money or not solutions else floor.limits
        if solutions:
            cost, sizes = self._sizes(solutions)
            named = zip(self.objectives, sizes, strict=True)
            lure = sum(aim.weights.get(name, 0.0) * size for name, size in named if name != self.money)
        else:
            production = self.job.scenario.production
            cost, lure = production.unit_cost.mean() * self._demand + production.setup_cost.sum() + 1, 0.0
        surcharges = dict.fromkeys(floor.followed, 20 * _TIE * cost / self._demand)
        for name in limits:
            pressure = max(self._pressure[name], least)
            surcharges[name] = pressure * (lure + cost * (name in floor.asked)) / self._demand
        return target._replace(aim=replace(aim, floor=limits, surcharges=surcharges))

    def next(self, random: np.random.Generator, end_share: float) -> Target:
        solutions = self.job.archive.everything.solutions
        self._adapt()
        return self._within_floor(self._choose(solutions, random, end_share), solutions)

    def end(self, name: str) -> Target:
        solutions = self.job.archive.everything.solutions
        return self._within_floor(self._end(name, solutions), solutions)

    def pressed(self, aim: Aim, pressure: float) -> Aim:
        """With surcharges of at least this pressure. See `_PRESSURES`."""
        return self._within_floor(Target(aim, None), self.job.archive.everything.solutions, pressure).aim

    def across(self, one: Solution, other: Solution) -> Target:
        """At the slope between the two."""
        solutions = self.job.archive.everything.solutions
        spans = np.abs(one.losses(self.objectives) - other.losses(self.objectives)) + 1e-9
        return self._within_floor(self._aim(1 / spans, solutions), solutions)

    def _choose(self, solutions: Sequence[Solution], random: np.random.Generator, end_share: float) -> Target:
        floor = self.job.floor
        if not solutions:
            return Target(Aim({floor.money if floor.followed else self.money or "cost": 1.0}), None)
        neglected = self.money is None or (self.job.wants_one_plan and self.money != self.objectives[0])
        if floor.followed and neglected and random.random() < _REFERENCE_SHARE:
            return Target(Aim({floor.money: 1.0}), floor.reference, end=floor.money)
        if self.job.wants_one_plan:
            return self._end(self.objectives[0], solutions)
        if self._ends_due:
            return self._end(self._ends_due.pop(), solutions)._replace(first=True)
        if self._revisits and self.job.fraction > self._revisits[0]:
            self._revisits.pop(0)
            return self._end(self.objectives[0], solutions)._replace(foremost=True)
        if len(solutions) > 1 and self._must_fill(solutions):
            return self._in_gap(solutions, random)._replace(filling=True)
        if len(solutions) == 1 or (random.random() < end_share and not self.job.between):
            return self._end(
                str(random.choice([*self.objectives, self.money or self.objectives[0]])), solutions
            )
        return (
            self._in_gap(solutions, random)
            if len(self.objectives) == 2
            else self._anywhere(solutions, random)
        )
