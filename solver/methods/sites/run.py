"""The search for several sites: a first plan, then the best plan on the first objective, then the front."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import count, cycle

import numpy as np

from solver.inputs.schema.types import Bools, Ints
from solver.methods.job.job import Job, NoPlan
from solver.methods.registry import find_method
from solver.methods.sites.layer import Layer
from solver.methods.sites.rounds import Rounds
from solver.methods.sites.shops.assignment import assigned
from solver.methods.sites.shops.borders import Borders
from solver.methods.sites.shops.closing import worth_closing
from solver.methods.sites.shops.costs import ShopCosts
from solver.methods.sites.shops.usual_day import by_usual_day, can_route
from solver.methods.sites.side_by_side import SideBySide
from solver.methods.sites.supply import grants
from solver.methods.sites.weeks import WeekLayer
from solver.plans.front.front import Solution
from solver.plans.front.thinning import step_shares
from solver.plans.measures import EXPECTED, MONEY, WEEKLY
from solver.plans.objectives import is_weekly
from solver.plans.plan import Plan
from solver.plans.wording import counted
from solver.scenario.sourcing.sourcing import Sourcing, demand_by_site, plain_sourcing

# Shares of the budget.
_FIRST_TRY = 0.35  # of what is left, at most
_BEST_END = 0.45
_TRIAL, _BEST_ROUND, _FRONT_ROUND = 0.05, 0.1, 0.11
_USUAL_DAY, _ONLY_DAY = 0.04, 0.8  # for routing from all sites at once

_SECONDS_A_VISIT = 0.02  # that a round may take, so that a small network gets many
_FEW_SHOPS = 12  # among which shops are also moved at random
_ROOM = 1.5  # grants of so many times a site's demand leave room for other shops
_STALLED_ROUNDS = 20
_FRESHEST = 30.0  # the highest price on age, in usual ones
_PRICE_STEP = 3.0  # between the prices on age that a week tries


def run(job: Job, notes: list[str], scheduler: str | None = None) -> None:
    layer = WeekLayer(job) if is_weekly(job.objectives) else Layer(job)
    with closing(SideBySide(job, scheduler)) as places:
        rounds = Rounds(job, layer, places)
        SiteSearch(rounds).run()
    notes += dict.fromkeys(note for own in rounds.notes.values() for note in own)
    notes += [f"{counted(places.lost, 'step')} of a lost Dask worker had to be made here."] * bool(
        places.lost
    )
    if rounds.failure and not len(job.archive.everything):
        raise NoPlan(
            f"No plan was found with the shops and supplies that each site was given. {rounds.failure}"
        )


class SiteSearch:
    def __init__(self, rounds: Rounds) -> None:
        self.rounds, self.job, self.layer = rounds, rounds.job, rounds.layer
        self.scenario, self.random = self.job.scenario, self.job.random()
        self.costs = ShopCosts(self.layer.terms, self.job.objectives[0])
        self.usual = assigned(self.costs, np.ones(self.scenario.n_plants, bool), self.job.effort().share(0.1))
        self.has_choice = bool((self.costs.allowed.sum(axis=1) > 1).any())
        self.weekly = self.layer.terms.repeats
        self.age_price = self.layer.terms.age_price / _PRICE_STEP if self.weekly else self.costs.age_price
        self._closed, self._tried = set[int](), set[bytes]()
        self._fruitless, self._last_gain = 0, time.monotonic()

    def run(self) -> None:
        job = self.job
        if find_method(job.options).baseline:
            if not self.rounds.run(self._plain(self.usual), [], 0.6):
                self.rounds.run(self._pooled(self.usual, None), [], 1.0)
        elif self.scenario.n_plants == 1:
            start = [solution.plan for solution in job.between or job.archive.front(job.options.points)]
            self.rounds.run(self._pooled(self.usual, None), start, 1.0, front=not job.wants_one_plan)
            self._first_plan()
        elif self._first_plan():
            if not job.between:
                self._best_end(1.0 if job.wants_one_plan else _BEST_END)
            if not job.wants_one_plan:
                self._front()

    def _goes_on(self, until: float) -> bool:
        job = self.job
        long_ago = time.monotonic() - self._last_gain > 2 * (self._last_gain - job.started)
        stalled = job.timed and long_ago and self._fruitless > _STALLED_ROUNDS
        return not (job.over or stalled or job.fraction >= until - 0.02 * job.timed)

    def _round(self, sourcing: Sourcing, start: list[Plan], share: float, *, front: bool = False) -> bool:
        visits = self.scenario.n_retailers * self.scenario.n_periods
        most = (0.2 + _SECONDS_A_VISIT * visits * (1 + front)) * 1.1**self._fruitless
        share, most = share * self.layer.pace, most * self.layer.pace
        if gained := self.rounds.run(sourcing, start, share, front=front, most_seconds=most):
            self._last_gain = time.monotonic()
        self._fruitless = 0 if gained else self._fruitless + 1
        return gained

    def _plain(self, served_from: Ints) -> Sourcing:
        return plain_sourcing(self.layer.terms.scenario, served_from, repeats=self.layer.terms.repeats)

    def _pooled(
        self, served_from: Ints, plan: Plan | None, age_price: float | None = None, *, hasty: bool = False
    ) -> Sourcing:
        """For the plan's visits. The price on age is the search's own, unless one is given."""
        price, effort = self.age_price if age_price is None else age_price, self.job.effort().share(0.3)
        return grants.sourcing(
            self.layer.terms, served_from, self.layer.visits(plan), price, effort, hasty=hasty
        )

    def _served_from(self, plan: Plan) -> Ints:
        served_from = self.usual.copy()
        for route in plan.routes:
            served_from[list(route.stops)] = self.scenario.homes[route.vehicle]
        return served_from

    def _sourcing(self, solution: Solution) -> Sourcing:
        """A plan that the solve started from has none yet."""
        if solution not in self.rounds.sourcings:
            self.rounds.sourcings[solution] = self._pooled(self._served_from(solution.plan), solution.plan)
        return self.rounds.sourcings[solution]

    def _first_plan(self) -> bool:
        """After a failure, the sites order as they like, or their shops change."""
        job, served_from = self.job, self.usual
        for tries in count():
            if len(job.archive.everything) or job.over or (job.fraction >= 1 and tries > 3):
                break
            if tries > _STALLED_ROUNDS or (tries > 2 and not self.has_choice and self.rounds.failure):
                break
            start: list[Plan] = []
            if tries == 2 and can_route(self.costs):
                served_from, start = self._usual_day(served_from, self.layer.visits(None), 2 * _USUAL_DAY)
            elif tries > 1:
                served_from = self._shaken(self.usual)
            freshest = _FRESHEST * self.layer.terms.age_price if tries % 3 == 2 else None
            sourcing = (
                self._plain(served_from)
                if tries % 3 == 1
                else self._pooled(served_from, None, freshest, hasty=True)
            )
            share = (
                _FIRST_TRY * (1 - job.fraction) * (0.2 if self.scenario.n_periods == 1 and tries < 2 else 1)
            )
            self.rounds.run(sourcing, start, share, hurried=True)
        return len(job.archive.everything) > 0

    def _usual_day(self, served_from: Ints, visits: Bools, share: float) -> tuple[Ints, list[Plan]]:
        """The shops' sites, and that day's routes for all these visits."""
        job = self.job
        effort = job.effort().share(1.0, share * job.options.time_limit)
        served_from, routes = by_usual_day(job, self.costs, served_from, visits, effort)
        repeated = [
            route._replace(period=period, stops=stops)
            for period in range(min(visits.shape[1], self.scenario.n_periods))
            for route in routes
            if (stops := tuple(shop for shop in route.stops if visits[shop, period]))
        ]
        return served_from, [Plan(tuple(repeated))]

    def _shaken(self, served_from: Ints) -> Ints:
        """Some shops, or all of one site's, go to another that may serve them."""
        random, allowed, first = self.random, self.costs.allowed, self.scenario.n_plants
        other = random.choice(np.unique(self.scenario.homes))
        rough = self.costs.driving + self.costs.goods
        regret = (rough[:, other] - rough[np.arange(len(rough)), served_from]) * random.lognormal(
            0, 1, len(rough)
        )
        free = (
            allowed[:, other] & (served_from != other) & ~np.isin(np.arange(len(rough)), self.costs.together)
        )
        shops = np.flatnonzero(free)[np.argsort(regret[free], kind="stable")]
        if random.random() < 0.3:
            shops = shops[served_from[shops] == random.choice(served_from[first:])]
        else:
            shops = shops[: 1 + int(random.exponential(0.05 * self.scenario.n_retailers + 0.5))]
        shaken = served_from.copy()
        shaken[shops] = other
        return shaken

    def _best_end(self, until: float) -> None:
        if self.weekly:
            self._find_age_price(until)
        job, first = self.job, self.job.archive.everything[0]
        self._close_a_site(first)
        moves: list[Callable[[Solution], object]] = [self._pool_again, self._carry_on]
        if self.scenario.n_retailers <= _FEW_SHOPS:
            moves = [self._carry_on, self._order_freely, self._pool_again, self._move_borders]
            moves = [one for move in moves for one in (self._shake,) * self.has_choice + (move,)]
        else:
            self._trials(first, job.archive.everything[0], until)
            moves[1:] = [self._move_borders] if self.has_choice else moves[1:]
        # A slower layer's last round would take this much more, from the front's time.
        overrun = _BEST_ROUND * (self.layer.pace - 1) * (not job.wants_one_plan)
        for move in cycle(moves):
            if not self._goes_on(until - overrun):
                return
            move(job.archive.everything[0])

    def _find_age_price(self, until: float) -> None:
        """The pooled model knows only the means, and without a price leaves no life for what stays unsold.

        Higher prices are tried for as long as they gain, and else lower ones.
        """
        archive, usual = self.job.archive, self.age_price
        for factor in (_PRICE_STEP, 1 / _PRICE_STEP):
            while self._goes_on(until):
                best, price = archive.everything[0], self.age_price * factor
                self._trial(self._pooled(self._sourcing(best).served_from, None, price, hasty=True), [])
                if archive.everything[0] is best:
                    break
                self.age_price = price
            if self.age_price != usual:
                return

    def _trial(self, sourcing: Sourcing, start: list[Plan]) -> None:
        """Weeks are slow to improve, so sourcings are compared by each site's first week, from no `start`."""
        if self.weekly:
            self.rounds.run(sourcing, [], _TRIAL * self.layer.pace, hurried=True)
        else:
            self._round(sourcing, start, _TRIAL)

    def _trials(self, first: Solution, best: Solution, until: float) -> None:
        """Other ways to give out the shops get as much work as the best plan's, before that gets any more."""
        one_day, served_from = self.scenario.n_periods == 1, self._sourcing(best).served_from
        with ThreadPoolExecutor(1) as pool:
            rivals = [] if one_day else list(dict.fromkeys((best, first)))
            careful = [
                pool.submit(self._pooled, self._sourcing(one).served_from, None) for one in rivals or [best]
            ]
            if can_route(self.costs):
                share = until * _ONLY_DAY if one_day else _USUAL_DAY
                served_from, start = self._usual_day(served_from, self.layer.visits(best.plan), share)
                self._trial(self._for_shops(careful[0].result(), served_from), start)
            for rival, sourcing in zip(rivals, careful, strict=False):
                if self._goes_on(1.0):
                    self._trial(sourcing.result(), [rival.plan])

    def _close_a_site(self, best: Solution) -> None:
        """And another, for as long as that pays."""
        served_from = self._sourcing(best).served_from
        quick_trials = self.weekly and self.job.fraction < _BEST_END / 3
        for plant in worth_closing(self.costs, served_from, best.plan, every=quick_trials):
            if plant in self._closed or self.job.over:
                continue
            self._closed.add(plant)
            in_use = np.isin(np.arange(self.scenario.n_plants), served_from[self.scenario.n_plants :])
            in_use[plant] = False
            fewer = self._pooled(assigned(self.costs, in_use, self.job.effort().share(0.1)), None, hasty=True)
            self.rounds.run(fewer, [], _TRIAL, hurried=True)
            if self.job.archive.everything[0] is not best:
                return self._close_a_site(self.job.archive.everything[0])
        return None

    def _carry_on(self, best: Solution, share: float = _BEST_ROUND) -> None:
        self._round(self._sourcing(best), [best.plan], share)

    def _order_freely(self, best: Solution) -> None:
        self._round(self._plain(self._sourcing(best).served_from), [best.plan], _TRIAL)

    def _pool_again(self, best: Solution) -> None:
        self._round(self._pooled(self._sourcing(best).served_from, best.plan), [best.plan], _BEST_ROUND)

    def _move_borders(self, best: Solution) -> None:
        sourcing = self._sourcing(best)
        borders = Borders(self.costs, sourcing.served_from, best.plan)
        borders.move_those_that_gain(self.random)
        self._round(self._for_shops(sourcing, borders.served_from), [borders.result()], _BEST_ROUND)

    def _for_shops(self, sourcing: Sourcing, served_from: Ints) -> Sourcing:
        """The same runs and trips, unless a site closes, or the amounts that are agreed leave no room."""
        moved, scenario = replace(sourcing, served_from=served_from), self.layer.terms.scenario
        wanted = demand_by_site(scenario, served_from).sum(axis=2)
        granted = [sourcing.granted[sourcing.ways_to(plant)].sum(axis=(0, 2)) for plant in range(len(wanted))]
        fits = moved.serving == sourcing.serving and not len(moved.lots) and (_ROOM * wanted <= granted).all()
        return moved if fits else self._pooled(served_from, None)

    def _shake(self, best: Solution) -> None:
        """What has been tried gets another turn only when nothing new comes up."""
        now = self._sourcing(best).served_from
        self._tried.add(now.tobytes())
        shaken = min(
            (self._shaken(now) for _ in range(_FEW_SHOPS)), key=lambda one: one.tobytes() in self._tried
        )
        self._tried.add(shaken.tobytes())
        self._round(self._pooled(shaken, None), [], _TRIAL)

    def _front(self) -> None:
        """Rounds at the best plan's sourcing, at the freshest, and then for the widest gaps.

        Each round's sourcing is worked out during the round before.
        """
        job, first = self.job, 2 * bool(self.job.between)
        with ThreadPoolExecutor(1) as pool:
            ahead = self._prepared(pool, first)
            for turn in count(first + 1):
                sourcing, start = ahead[0].result(), ahead[1]
                ahead = self._prepared(pool, turn)
                self._round(sourcing, start, _FRONT_ROUND, front=True)
                if not self._goes_on(1.0) and (job.timed or turn > 1):
                    return

    def _prepared(self, pool: ThreadPoolExecutor, turn: int) -> tuple[Future[Sourcing], list[Plan]]:
        job = self.job
        near = job.between or self._near(job.archive.front(job.options.points).solutions, turn)
        start, sourcing = [solution.plan for solution in near], self._sourcing(near[0])
        if turn and not {"age", "waste", *EXPECTED, *WEEKLY}.isdisjoint(job.objectives):
            visiting, price = start[-1] if turn > 2 else None, self._age_price(near, turn)
            return pool.submit(self._pooled, sourcing.served_from, visiting, price, hasty=turn == 1), start
        if turn > 1 and self.has_choice and self.scenario.n_retailers <= _FEW_SHOPS:
            return pool.submit(self._pooled, self._shaken(sourcing.served_from), None), []
        return pool.submit(lambda: sourcing), start

    def _age_price(self, near: tuple[Solution, ...], turn: int) -> float:
        """That of the far end, or the slope between two plans where that is in money and age."""
        objectives, usual = self.job.objectives, self.layer.terms.age_price
        if turn == 1:
            return 0.0 if objectives[0] == "age" else _FRESHEST * usual
        money = [name for name in objectives if name in MONEY]
        if turn > 2 - bool(self.job.between) and len(near) == 2 and money and "age" in objectives:
            cost, age = abs(np.subtract(*(one.losses([money[0], "age"]) for one in near)))
            return float(
                cost / max(age, 1e-9) / (self.scenario.demand.sum() or 1.0) * self.random.lognormal(0, 0.2)
            )
        return usual * self.random.lognormal(0, 0.5)

    def _near(self, shown: tuple[Solution, ...], turn: int) -> tuple[Solution, ...]:
        """The plans to start from: at one end, then at the other, and then around a gap, more often a wide
        one.
        """
        if turn < 2 or len(shown) < 2:
            return (shown[-turn if turn < 2 else 0],)
        odds = (
            step_shares(np.array([solution.losses(self.job.objectives) for solution in shown])) ** 2 + 1e-12
        )
        gap = self.random.choice(len(odds), p=odds / odds.sum())
        return shown[gap : gap + 2]
