"""What a day without sales means: unknown, no order, a closed shop, or a product that is off the range."""

from dataclasses import dataclass

import numpy as np

from solver.forecast import parameters
from solver.forecast.causes import Causes
from solver.forecast.sales import WEEK, Sales, by_week
from solver.inputs.schema.types import Bools, Floats, Ints

_OFTEN = 0.2  # of a shop's days
_FEWEST_GAPS = 4
_LONG_GAP = 14  # days
_BY_CHANCE = 0.002
_NEVER_BY_CHANCE = 0.03  # for a weekday without any sale so far
_MARKED_WEEKS = 8
_MOSTLY = 0.75


@dataclass(frozen=True, eq=False)
class DaysWithoutSales:
    reported: Bools  # [day, shop]: the past days whose sales are known
    shut: Bools  # [day, shop]: the past and coming days that are taken as closed, though not marked so
    shut_weekdays: Bools  # [weekday, shop], from the weekday of the first day
    shut_holidays: Bools  # [coming day, shop]
    occasional: Bools  # [shop]: whether its days without a line count as 0


def read_gaps(sales: Sales, causes: Causes, missing_days: str) -> DaysWithoutSales:
    """`missing_days` is the setting: `zero`, `unknown`, or else each shop's own lines decide."""
    traded, days = np.asarray(sales.selling.any(2)), len(sales.quantity)
    closed, shops = np.asarray(causes.closed.all(2)), traded.shape[1]
    begun = np.logical_or.accumulate(traded) | sales.sold_before.any(1)
    # A week that is missing for all shops is a gap in the export.
    due = begun & ~closed[:days] & np.repeat(by_week(sales.reported).any((1, 2)), WEEK)[:, None]
    exported = sales.reported.any(1, keepdims=True) | (shops < 3)
    ordinary = due & exported & ~_long_runs(due & ~traded) & _usual_weekdays(traded, due)
    skips = (ordinary & ~traded).sum(0) / (ordinary.sum(0) + 2)

    silent = by_week(due) & ~np.logical_or.accumulate(by_week(traded)[::-1])[::-1]
    weeks = silent.sum(0)
    fewest = np.where(by_week(traded).any(0), parameters.SILENT_DAYS // WEEK, 2)
    gone = (weeks >= fewest).all(0) & (skips ** weeks.sum(0) < _BY_CHANCE)
    earlier = by_week(due) & ~silent
    chance = np.maximum(skips, (earlier & ~by_week(traded)).sum(0) / (earlier.sum(0) + 1)) ** weeks
    weekdays = (weeks >= fewest) & (
        chance < np.where(earlier.any(0), _BY_CHANCE / WEEK, _NEVER_BY_CHANCE)
    ) | gone
    stopped = (silent & weekdays).reshape(days, shops)

    missing = ordinary & ~sales.reported & ~stopped
    scattered = (missing[1:] & ~missing[:-1]).sum(0) >= _FEWEST_GAPS
    occasional = scattered & (missing.sum(0) > _OFTEN * ordinary.sum(0)) & (missing_days != "unknown")
    # The longer a customer's usual wait, the longer a gap must be to count as a pause.
    lengths = np.maximum(np.log(_BY_CHANCE) / np.log(skips.clip(0.01, 0.99)), _LONG_GAP)
    zeros = due & exported & ~_long_runs(due & ~traded, lengths) & occasional
    if missing_days == "zero":
        zeros = due
    reported = (sales.reported | zeros) & ~stopped

    marked, weekday = _marked_until_now(closed, traded), np.arange(len(closed)) % WEEK
    unlisted = np.arange(len(closed))[:, None] > max(causes.last_closure, days - 1)
    shut = weekdays[weekday] | marked[weekday] & unlisted
    shut[:days] &= ~reported
    holidays = _shut_on_holidays(causes, traded, due & ~shut[:days], skips) & ~shut
    shut = (shut | holidays) & ~causes.opened
    return DaysWithoutSales(
        reported,
        shut,
        weekdays | marked,
        (holidays & shut & ~closed)[days:],
        occasional & (missing_days != "zero"),
    )


def _usual_weekdays(traded: Bools, due: Bools) -> Bools:
    """[day, shop]: those that have seen trade at least a third as often as the shop's days in general."""
    seen = by_week(traded).sum(0) / np.maximum(by_week(due).sum(0), 1)
    return np.tile(seen > seen.mean(0) / 3, (len(traded) // WEEK, 1))


def _long_runs(idle: Bools, length: Floats | int = _LONG_GAP) -> Bools:
    position = np.arange(len(idle))[:, None]
    before = np.maximum.accumulate(np.where(idle, -1, position))
    after = np.minimum.accumulate(np.where(idle, len(idle), position)[::-1])[::-1]
    return idle & (after - before > length)


def _marked_until_now(closed: Bools, traded: Bools) -> Bools:
    """[weekday, shop]: closed date by date for weeks, in a shop that is open on other days."""
    days = len(traded)
    if days < _MARKED_WEEKS * WEEK:
        return np.zeros((WEEK, traded.shape[1]), bool)
    marked: Bools = np.asarray(by_week(closed[:days] & ~traded)[-_MARKED_WEEKS:].all(0))
    return marked & traded[-2 * WEEK :].any(0)


def _shut_on_holidays(causes: Causes, traded: Bools, due: Bools, skips: Floats) -> Bools:
    """[day, shop]: a shop does as on that holiday the last time, or else as on nearly all holidays."""
    shut, days = np.zeros((len(causes.closed), traded.shape[1]), bool), len(traded)
    if (event := causes.events.get(causes.holiday)) is None or event.occasion is None:
        return shut
    holiday = np.broadcast_to(event.where.all(2), shut.shape)
    seen = holiday[:days] & due & (skips < _OFTEN)
    shut[:days] = seen & ~traded
    for day in days + np.flatnonzero(holiday[days:].any(1)):
        shut[day] = shut[:days].sum(0) > np.maximum(_MOSTLY * seen.sum(0), 1)
        for earlier in np.flatnonzero(event.occasion[:days] == event.occasion[day]):
            shut[day] = np.where(seen[earlier], shut[earlier], shut[day])
    return shut & holiday


def off_range(sales: Sales, known: Bools) -> tuple[Bools, Bools]:
    """The runs of days without a sale that are too long for chance, and [shop, product] those that go on."""
    selling = known & sales.selling
    idle = known & ~selling
    run, days, hits = np.zeros((3, *known.shape[1:]), np.float32)
    too_long = np.zeros(known.shape, bool)
    for day in range(len(known)):
        days += (run + 1) * selling[day]
        hits += selling[day]
        run = (run + idle[day]) * ~selling[day]
        chance = run * np.log1p(-hits / (days + 2))
        too_long[day] = (run >= parameters.IDLE_DAYS) & (chance < np.log(parameters.IDLE_CHANCE))
    for day in range(len(known) - 2, -1, -1):
        too_long[day] |= too_long[day + 1] & ~selling[day]
    return too_long & idle, too_long[-1]


def last_days(selling: Bools) -> Ints:
    """Along the first axis: the last position that is true, or -1."""
    return np.where(selling.any(0), len(selling) - 1 - selling[::-1].argmax(0), -1)
