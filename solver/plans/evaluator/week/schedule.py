"""The visits and runs of some days, and the level to which each visit tops a shelf up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.forecast.result import BEYOND
from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.evaluator.week.outlook import Outlook, running_sums
from solver.plans.plan import Route
from solver.plans.week import Week
from solver.scenario.scenario import PLANT, Round
from solver.scenario.usual_week import WEEK

NEVER = 10_000
"""The age of goods that are never made, in days."""


@dataclass(frozen=True, eq=False)
class Schedule:
    """A visit's *cover* is the days that it supplies: until the next, or until the goods expire."""

    outlook: Outlook
    routes: tuple[Route, ...]  # their periods are the outlook's days
    visits: Bools  # [site, day]
    runs: Floats  # [product, day], as a week's
    buffers: Floats  # [site, product, day], as a week's
    first_ages: Ints  # [product]: of the plant's newest goods on the first day, unless it has a run
    crate: int = 0

    @cached_property
    def ages(self) -> Ints:
        """[product, day]: of the plant's newest goods."""
        made = newest_ages(~np.isnan(self.runs), self.first_ages)
        return np.minimum(made, self.outlook.inbound_ages).astype(np.int64)

    @cached_property
    def days(self) -> Ints:
        """[site, product, day]: the length of the cover, and 0 without a delivery."""
        products = self.outlook.scenario.products
        left = products.shelf_life[:, None] - self.ages
        stocked = ~np.isnan(self.buffers) | self.outlook.has_orders[..., None]
        brings = self.visits[:, None] & (left >= products.min_life[:, None]) & stocked
        return (np.minimum(days_to_next(brings), np.minimum(left, BEYOND)) * brings).astype(np.int64)

    @cached_property
    def _covers(self) -> tuple[Ints, Ints]:
        """Where each starts and ends in running sums, whose days come first in memory."""
        days = self.days.transpose(2, 0, 1).ravel()
        first = np.flatnonzero(days)
        return first, first + days[first] * self.days[..., 0].size

    def over_cover(self, sums: Floats) -> Floats:
        """[site, product, day], from running sums."""
        (first, after), by_day = self._covers, sums.transpose(2, 0, 1)
        found = np.zeros(by_day[1:].shape)
        found.ravel()[first] = by_day.take(after) - by_day.take(first)
        return found.transpose(1, 2, 0)

    @cached_property
    def demand(self) -> Floats:
        """[site, product, day]: the forecast for the cover, or the load that is pinned."""
        return self.outlook.as_pinned(self.over_cover(self.outlook.sums[0]))

    @cached_property
    def spread(self) -> Floats:
        return np.sqrt(np.maximum(self.over_cover(self.outlook.sums[1]), 0.0))

    @cached_property
    def safety_stock(self) -> Floats:
        return self.outlook.scenario.sites.safety_stock[:, None, None] * (self.days > 0)

    @cached_property
    def levels(self) -> Floats:
        """[site, product, day]"""
        return np.maximum(self.demand + np.nan_to_num(self.buffers) * self.spread, 0.0) + self.safety_stock

    @cached_property
    def lowest_levels(self) -> Floats | None:
        """[site, product, day]: what the rules and firm orders demand. None if that is nothing."""
        outlook = self.outlook
        if not outlook.due.any() and not self.safety_stock.any() and not outlook.has_orders.any():
            return None
        lowest = self.over_cover(running_sums(outlook.due))
        site, day = (self.visits & outlook.has_orders.any(axis=1, keepdims=True)).nonzero()
        ordered = outlook.for_orders(site, day, self.days[site, :, day])
        lowest[site, :, day] = np.maximum(lowest[site, :, day], ordered)
        return lowest + self.safety_stock

    @cached_property
    def lot_days(self) -> Ints:
        """[product, day]: for how many days a run supplies the vehicles."""
        products = self.outlook.scenario.products
        most = np.minimum(products.shelf_life - products.min_life + 1, BEYOND)[:, None]
        return np.minimum(days_to_next(~np.isnan(self.runs)), most).astype(np.int64)

    @cached_property
    def made_ahead(self) -> Floats:
        """[product, day]: what a run makes for the next one, which lacks the capacity or the line time."""
        outlook, running = self.outlook, ~np.isnan(self.runs)
        scenario, rules = outlook.scenario, outlook.scenario.production
        sent, days = running_sums(self.demand.sum(axis=0)), np.arange(outlook.n_days)
        needs = np.take_along_axis(sent, days + self.lot_days, axis=1) - sent[:, :-1]
        lasts = scenario.products.shelf_life[:, None] - scenario.products.min_life[:, None] >= self.lot_days
        on_line = np.arange(len(scenario.lines.ids))[:, None] == scenario.products.line
        ahead, owed = np.zeros(running.shape), np.zeros(len(running))
        for day, period in reversed(list(enumerate(outlook.periods.tolist()))):
            ahead[:, day] = owed * (running & lasts)[:, day]
            wanted = (needs[:, day] + ahead[:, day]) * running[:, day]
            made = np.minimum(wanted, outlook.capacity[:, day])
            free = outlook.line_minutes[:, day] - on_line @ (rules.setup_minutes[:, period] * running[:, day])
            used = on_line @ (made * rules.minutes_per_unit[:, period])
            made *= 1 - (1 - np.clip(free / np.maximum(used, 1e-9), 0, 1)) @ on_line
            owed = np.where(running[:, day], wanted - made, owed)
        return ahead


def days_to_next(marked: Bools) -> Ints:
    """For each day along the last axis: until the next marked one after it, or else until the end."""
    n_days = marked.shape[-1]
    later = np.full(marked.shape, n_days)
    later[..., :-1] = np.where(marked[..., 1:], np.arange(1, n_days), n_days)
    return np.minimum.accumulate(later[..., ::-1], axis=-1)[..., ::-1] - np.arange(n_days)


def newest_ages(running: Bools, first_ages: Ints) -> Ints:
    days = np.arange(running.shape[-1])
    return days - np.maximum.accumulate(np.where(running, days, -first_ages[..., None]), axis=-1)


def weekly_ages(running: Bools) -> Ints:
    """[..., weekday]: the days since the last run, in a week that repeats."""
    ages = newest_ages(np.concatenate([running, running], axis=-1), np.full(running.shape[:-1], NEVER))
    return np.minimum(ages[..., WEEK:], NEVER)


def routes_on(rounds: tuple[Round, ...], weekday: int, period: int) -> list[Route]:
    return [Route(period, one.vehicle, one.stops, one.number) for one in rounds if one.weekday == weekday]


def schedule_of(week: Week, outlook: Outlook) -> Schedule:
    """The week as it stands, whatever the days ahead allow."""
    weekdays = outlook.weekdays
    periods = enumerate(weekdays.tolist())
    visits = week.visits[:, weekdays]
    visits[PLANT] = False
    return Schedule(
        outlook=outlook,
        routes=tuple(route for period, day in periods for route in routes_on(week.rounds, day, period)),
        visits=visits,
        runs=week.runs[:, weekdays],
        buffers=week.buffers[..., weekdays],
        first_ages=weekly_ages(~np.isnan(week.runs))[:, weekdays[0] - 1] + 1,
        crate=week.crate,
    )
