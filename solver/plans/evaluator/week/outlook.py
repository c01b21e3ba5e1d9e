"""What a morning knows of the days ahead. It looks past the horizon, so that closing stock has a use."""

import threading
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from solver.forecast.result import BEYOND, SharedErrors
from solver.inputs.schema.types import Bools, Floats, Ints
from solver.scenario.scenario import PLANT, Scenario
from solver.scenario.usual_week import WEEK, usual_week


@dataclass(frozen=True, eq=False)
class Outlook:
    """The last axis is the day: the scenario's periods, and then `BEYOND` days more."""

    scenario: Scenario
    weekdays: Ints
    mean: Floats  # [site, product, day]
    spread: Floats
    due: Floats  # the demand that the rules do not allow to go unmet
    open: Bools  # [site, day]: whether a vehicle can call
    capacity: Floats  # [product, day], of production
    line_minutes: Floats  # [line, day]
    errors: SharedErrors
    firm: Floats | None = None  # the part of the mean that is firm orders
    pinned: Floats | None = None  # the loads, and nan where they are free

    @property
    def n_days(self) -> int:
        return len(self.weekdays)

    @cached_property
    def periods(self) -> Ints:
        """[day]: the period whose prices and costs stand for the day's."""
        days, periods = np.arange(self.n_days), self.scenario.n_periods
        return np.where(days < periods, days, np.minimum(days % WEEK, periods - 1))

    @cached_property
    def sums(self) -> tuple[Floats, Floats]:
        """[site, product, day + 1]: the mean and the variance of the demand before each day."""
        return running_sums(self.mean), running_sums(self.spread**2)

    @cached_property
    def planned(self) -> Floats:
        """[site, product, day]: the mean, but within the horizon as the plan has it."""
        demand = self.scenario.demand
        return np.concatenate([demand, self.mean[..., demand.shape[2] :]], axis=2)

    @cached_property
    def has_orders(self) -> Bools:
        """[site, product]: firm ones, or pinned loads."""
        ordered = np.zeros(self.mean.shape[:2], bool) if self.firm is None else self.firm.sum(axis=2) > 0
        return ordered if self.pinned is None else ordered | (self.pinned > 0).any(axis=2)

    def as_pinned(self, loads: Floats, cells: Any = np.s_[:]) -> Floats:
        """`loads` are for these cells of [site, product, day]."""
        if self.pinned is None:
            return loads
        return np.where(np.isnan(self.pinned[cells]), loads, self.pinned[cells])

    def for_orders(self, site: Ints, day: Ints, days: Ints) -> Floats:
        """[cover, product]: the level that meets the firm orders of so many `days` [cover, product].

        Shoppers cannot be kept from the shelf, so that is all the demand before the last order too.
        """
        level, before = np.zeros((2, *days.shape))
        for ahead in range(days.max(initial=0) if self.firm is not None else 0):
            assert self.firm is not None
            on = np.minimum(day + ahead, self.n_days - 1)
            firm = self.firm[site, :, on] * (ahead < days)
            level, before = np.where(firm > 0, before + firm, level), before + self.planned[site, :, on]
        return level

    @cached_property
    def inbound_ages(self) -> Floats:
        """[product, day]: of the newest goods that have reached the plant by themselves, or inf."""
        made, inbound = np.full(self.mean.shape[1:], -np.inf), self.scenario.inbound
        if inbound is not None:
            there, periods = inbound[PLANT] > 0, inbound.shape[2]
            made[:, :periods] = np.where(
                there.any(axis=2), np.arange(periods) - there.argmax(axis=2), -np.inf
            )
        return np.arange(float(self.n_days)) - np.maximum.accumulate(made, axis=1)


_usual: WeakKeyDictionary[Scenario, Outlook] = WeakKeyDictionary()
_lock = threading.Lock()


def running_sums(values: Floats) -> Floats:
    """Along the last axis, from 0. In memory that axis comes first, so a day's figures lie together."""
    sums = np.zeros((values.shape[-1] + 1, *values.shape[:-1]))
    np.cumsum(np.moveaxis(values, -1, 0), axis=0, out=sums[1:])
    return np.moveaxis(sums, 0, -1)


def usual_outlook(scenario: Scenario) -> Outlook:
    """From a Monday, over weeks that are all the scenario's usual one."""
    with _lock:
        if scenario not in _usual:
            _usual[scenario] = _usual_outlook(scenario)
        return _usual[scenario]


def _usual_outlook(scenario: Scenario) -> Outlook:
    usual, days = usual_week(scenario), np.arange(WEEK + BEYOND) % WEEK
    assert usual.uncertainty
    mean, firm = usual.uncertainty.mean[..., days], usual.orders.ahead if usual.orders else None
    return Outlook(
        scenario=usual,
        weekdays=days,
        mean=mean,
        spread=usual.uncertainty.spread[..., days],
        due=mean * _must_be_met(usual),
        open=usual.may_visit[:, days] & (~_shut(scenario, mean, firm) | usual.required_visits[:, days]),
        capacity=usual.production.capacity[:, days],
        line_minutes=np.broadcast_to(usual.lines.minutes, (len(usual.lines.ids), WEEK))[:, days],
        errors=scenario.forecast.shared_errors if scenario.forecast else SharedErrors(),
        firm=firm,
        pinned=None if (pinned := usual.pinned_loads) is None else pinned[..., days],
    )


def coming_outlook(scenario: Scenario) -> Outlook:
    usual = usual_outlook(scenario)
    assert scenario.weekdays
    weekdays = (scenario.weekdays[0] + np.arange(scenario.n_periods + BEYOND)) % WEEK
    later, given = weekdays[scenario.n_periods :], scenario.uncertainty

    def then_usual(values: Floats, usual_values: Floats) -> Floats:
        return np.concatenate([values, usual_values[..., later]], axis=-1)

    firm = scenario.orders.ahead if scenario.orders and scenario.orders.ahead.any() else None
    if forecast := scenario.forecast:
        mean, spread = forecast.mean, forecast.spread
    else:
        other = (given.mean if given else scenario.demand) - scenario.firm
        mean = then_usual(other, usual.mean if usual.firm is None else usual.mean - usual.firm)
        spread = then_usual(given.spread if given else 0 * scenario.demand, usual.spread)
    mean = mean if firm is None else mean + firm
    minutes = np.broadcast_to(scenario.lines.minutes, (len(scenario.lines.ids), scenario.n_periods))
    may_visit = np.concatenate([scenario.may_visit, usual.scenario.may_visit[:, later]], axis=1)
    required = np.concatenate([scenario.required_visits, usual.scenario.required_visits[:, later]], axis=1)
    pinned = scenario.pinned_loads
    if pinned is not None or usual.pinned is not None:
        own = np.full(scenario.demand.shape, np.nan) if pinned is None else pinned
        pinned = then_usual(own, np.full(usual.mean.shape, np.nan) if usual.pinned is None else usual.pinned)
    return Outlook(
        scenario=scenario,
        weekdays=weekdays,
        mean=mean,
        spread=spread,
        due=np.concatenate([scenario.demand, mean[..., scenario.n_periods :]], axis=2)
        * _must_be_met(scenario),
        open=may_visit & (~_shut(scenario, mean, firm) | required),
        capacity=then_usual(scenario.production.capacity, usual.capacity),
        line_minutes=then_usual(minutes, usual.line_minutes),
        errors=usual.errors,
        firm=firm,
        pinned=pinned,
    )


def _must_be_met(scenario: Scenario) -> Bools:
    """[product, 1]"""
    other_ways = scenario.products.lost_sale_cost, scenario.production.outsourcing_cost.max(axis=1)
    return np.isinf(np.minimum(*other_ways))[:, None]


def _shut(scenario: Scenario, mean: Floats, firm: Floats | None) -> Bools:
    """[site, day]: a forecast of nothing at all means that nobody is there to take a delivery.

    That does not hold for a customer who has only firm orders.
    """
    shut = ~mean.any(axis=1) & scenario.is_forecast & (np.arange(len(mean)) != PLANT)[:, None]
    if firm is None:
        return shut
    return shut & ~np.asarray(firm.any(axis=(1, 2)) & (mean <= firm).all(axis=(1, 2)))[:, None]
