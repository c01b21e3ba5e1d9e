"""What the days of one kind of event do to demand."""

import numpy as np

from solver.forecast import parameters
from solver.forecast.causes import AFTER_HOLIDAY, BEFORE_HOLIDAY, Event
from solver.forecast.sales import TINY, WEEK, Amounts
from solver.inputs.schema.types import Bools, Floats, Ints

_USUAL_WEEKS = 8  # a closure is out of the ordinary if the shop was open on most of so many such weekdays
_SAMPLE = 20_000  # cells
_CLEARLY = 1.05
_BOUNDS = (0.02, 50.0)
_BRIDGED = 3  # closed days between a holiday and the day that counts as next to it


class EventEffect:
    """A factor for each cell of the event. `at` holds their flat positions, with the past ones first."""

    def __init__(self, event: Event, shape: tuple[int, ...], days: int) -> None:
        self.event, self.shape = event, shape
        self.at = np.flatnonzero(np.broadcast_to(event.where, shape))
        self.past = self.at[: self.at.searchsorted(days * shape[1] * shape[2])]
        self.factor = np.ones(len(self.at), np.float32)
        self.mean = np.nan  # over the past days
        self._counted = np.zeros(len(self.past), bool)

    def learn(self, sold: Amounts, usual: Amounts, profile: Amounts) -> None:
        """From what the past cells sold, and would have without this event."""
        if usual.any():
            shift = _like_another_weekday(self.at, profile, sold, usual)
            self._counted = usual > 0
            self.factor = shift * self._refined(sold, usual * shift[: len(sold)])
            self.mean = float(np.average(self.factor[: len(sold)], weights=usual))

    def with_uplift(self) -> Amounts:
        """For the coming cells. The planner's figure gives way as the product gathers days of its own."""
        past, learnt = len(self.past), self.factor[len(self.past) :]
        if self.event.uplift is None:
            return learnt
        day, shop, product = cells = np.unravel_index(self.at, self.shape)
        stated = np.log(np.broadcast_to(self.event.uplift, self.shape)[cells].clip(*_BOUNDS))
        dates = _dates(day[:past][self._counted], product[:past][self._counted], self.shape[2])
        trust = (dates / (dates + parameters.UPLIFT_DAYS))[product[past:]]
        # An offer that is expected to do better than the earlier ones is taken to do so.
        compared = self._counted & ~np.isnan(stated[:past])
        total, count = (
            np.bincount(product[:past][compared], part, self.shape[2])
            for part in (stated[:past][compared], None)
        )
        ahead = np.where(
            count[product[past:]] > 0, stated[past:] - (total / np.maximum(count, 1))[product[past:]], 0
        )
        blended = np.exp(trust * (np.log(learnt) + ahead) + (1 - trust) * stated[past:])
        return np.where(np.isnan(stated[past:]), learnt, blended).astype(np.float32)

    def unlearnt(self, days: int) -> Bools:
        """[coming day]: whether the event is there, with neither a past nor an uplift to go by."""
        where, uplift = self.event.where[days:], self.event.uplift
        unstated = where if uplift is None else where & np.isnan(uplift[days:])
        return unstated.any((1, 2)) & np.isnan(self.mean)

    def _refined(self, sold: Amounts, usual: Amounts) -> Amounts:
        """The factor of all cells together, then of ever fewer."""
        factors, past, counted = np.ones(len(self.at)), len(sold), self._counted
        day, shop, product = np.unravel_index(self.at, self.shape)
        weekday, products, doubt = day % WEEK, self.shape[2], parameters.EVENT_DAYS
        groups = [(0 * day, 0.1), (product, doubt), (weekday, doubt), (shop, doubt)]
        if self.event.occasion is not None:
            occasion = self.event.occasion[day]
            groups += [(occasion, parameters.HOLIDAY_DAYS), (occasion * products + product, doubt / 2)]
        groups += [(shop * WEEK + weekday, doubt), (shop * products + product, doubt)]
        for group, half in groups:
            size, expected = int(group.max()) + 1, usual * factors[:past]
            got, wanted, count = (np.bincount(group[:past], part, size) for part in (sold, expected, counted))
            # Shops err together, so many of them on one day are little more evidence than one.
            dates = _dates(day[:past][counted], group[:past][counted], size)
            evidence = 1 / (1 / (dates**0.75 * count**0.25 + TINY) + 10 / (wanted + TINY))
            factors *= (1 + evidence / (evidence + half) * (got / (wanted + TINY) - 1))[group]
        return factors.clip(*_BOUNDS).astype(np.float32)


def _dates(day: Ints, group: Ints, size: int) -> Floats:
    present = np.zeros((day.max(initial=0) + 1, size), bool)
    present[day, group] = True
    return present.sum(0, dtype=float)


def _like_another_weekday(at: Ints, profile: Amounts, sold: Amounts, usual: Amounts) -> Amounts:
    """A holiday may sell like a Sunday, whichever day it falls on. Its factors, if that fits better."""
    patterns, past = profile.reshape(WEEK, -1), len(sold)

    def shift(cells: Ints, weekday: int, share: float) -> Amounts:
        own, other = profile.ravel()[cells % profile.size], patterns[weekday, cells % patterns.shape[1]]
        return np.where((own > 0) & (other > 0), other / (own + TINY), 1) ** np.float32(share)

    some = np.arange(0, past, past // _SAMPLE + 1)

    def error(choice: tuple[int, float]) -> float:
        expected = usual[some] * shift(at[some], *choice)
        misses = np.abs(sold[some] - expected * sold[some].sum() / (expected.sum() + TINY))
        return float(misses.sum()) * (_CLEARLY if choice[1] else 1)

    return shift(
        at, *min([(0, 0.0), *((day, share) for day in range(WEEK) for share in (0.5, 1.0))], key=error)
    )


def around_holidays(holiday: Event, shut: Bools) -> dict[str, Event]:
    """Each shop's last open day before a holiday, and its first one after. `shut` is [day, shop]."""
    found, days = {}, np.broadcast_to(holiday.where.all(2), shut.shape)
    for name, step in ((BEFORE_HOLIDAY, -1), (AFTER_HOLIDAY, 1)):
        where, pending = np.zeros(shut.shape, bool), days
        occasion = np.zeros(len(shut), int)
        for distance in range(1, _BRIDGED + 1):
            pending = np.roll(pending, step, 0) & ~days
            pending[min(step, 0)] = False
            if holiday.occasion is not None:
                new = (pending & ~shut).any(1) & ~where.any(1)
                occasion[new] = np.roll(holiday.occasion, step * distance)[new]
            where, pending = where | pending & ~shut, pending & shut
        found[name] = Event(where[..., None], occasion=None if holiday.occasion is None else occasion)
    return found


def around_closures(closed: Bools) -> list[Event]:
    """Shoppers stock up before a closure, and those of a shut shop go to the ones that are open."""
    shut = np.asarray(closed.all(2, keepdims=True))
    earlier = np.zeros(shut.shape)
    for week in range(1, _USUAL_WEEKS + 1):
        earlier[week * WEEK :] += shut[: -week * WEEK]
    unusual = shut & (earlier < _USUAL_WEEKS / 2)
    unusual[: 2 * WEEK] = False
    holiday = unusual.sum(1, keepdims=True) > (earlier < _USUAL_WEEKS / 2).sum(1, keepdims=True) / 3
    before, after = np.zeros((2, *holiday.shape), bool)
    before[:-1], after[1:] = holiday[1:], holiday[:-1]
    own_before = np.zeros(shut.shape, bool)
    own_before[:-1] = unusual[1:]
    return list(map(Event, (before & ~holiday, own_before & ~shut, after & ~holiday, holiday & ~shut)))
