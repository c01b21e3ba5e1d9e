"""The forecast: a level, times a weekly pattern, times trends, times the effects of events and factors."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.forecast.baseline import estimate_baseline
from solver.forecast.causes import Causes, Likes
from solver.forecast.effects import estimate_effects
from solver.forecast.freaks import without_freaks
from solver.forecast.gaps import DaysWithoutSales, off_range, read_gaps
from solver.forecast.likes import with_likes
from solver.forecast.renames import Rename, find_renames
from solver.forecast.result import LEVEL, TREND, WEEKDAY, SharedErrors
from solver.forecast.sales import TINY, WEEK, Amounts, Sales, by_week, known_days
from solver.forecast.shared_errors import shared_errors
from solver.forecast.sold_out import SoldOutDays
from solver.forecast.spreads import estimate_spread
from solver.forecast.time_of_day import empty_shelves
from solver.inputs.schema.types import Bools

_LATELY = 2 * WEEK
_STOPPED_DAYS = 3 * WEEK


@dataclass(frozen=True)
class RangeFacts:
    """What the planner has said of the shops and products."""

    names: Sequence[str]  # of the products
    likes: Likes = field(default_factory=Likes)
    missing_days: str = ""


@dataclass(frozen=True, eq=False)
class HistoryFindings:
    """What was made of the history, for the planner to check. Arrays are [shop, product]."""

    gaps: DaysWithoutSales
    renames: list[Rename]
    freaks: list[tuple[int, int, int, float]]  # day, shop, product and quantity
    never_sold: Bools
    discontinued: Bools
    stopped_lately: Amounts  # the units of the last weeks, where it has just been discontinued
    borrowed: Bools
    unmarked: Bools  # [coming day, shop]: not closed by an event
    early_days: int  # taken as sold out for their last sale's time alone
    sold_out: Amounts  # days of the last two weeks
    lately: Amounts  # [3, shop, product]: those weeks' demand, their forecast, and the spread of that
    events: dict[str, float]  # the mean effect of each kind; nan if it has no past
    unlearnt: dict[str, Bools]  # by kind, [coming day]: whether it is there with no past and no uplift
    unvaried: list[str]  # the factors from which nothing could be learnt
    assumed: dict[str, Bools]  # by factor, [coming day]: whether a value is missing


@dataclass(frozen=True, eq=False)
class Prediction:
    """Arrays are [day, shop, product], and weekdays count from that of the first coming day."""

    quantity: Amounts
    spread: Amounts
    usual: Amounts  # [weekday, shop, product]
    usual_spread: Amounts
    closed: Bools  # as the events say
    parts: dict[str, Amounts]  # the level, and the factors on it that give the quantity of an open day
    shared: SharedErrors
    findings: HistoryFindings


def predict(sales: Sales, causes: Causes, said: RangeFacts) -> Prediction:
    """For the days that the causes have beyond the sales, which are at least two weeks."""
    days, given = len(sales.quantity), sales
    gaps = read_gaps(sales, causes, said.missing_days)
    gaps = _shut_as_their_likes(gaps, said.likes, sales, causes)
    closed = causes.closed | gaps.shut[..., None]
    quantity, freaks = without_freaks(sales.quantity, _with_cause(causes, sales))
    sales = replace(sales, quantity=quantity, reported=gaps.reported)
    known = known_days(sales, closed)
    idle, discontinued = off_range(sales, known)
    renames = find_renames(sales, said.names)
    discontinued[:, [rename.old for rename in renames]] = True
    known &= ~idle

    empty, share = empty_shelves(sales)
    sold_out = SoldOutDays(quantity, empty & known, share)
    effects = estimate_effects(quantity, known, sold_out, replace(causes, closed=closed))
    baseline = estimate_baseline(effects, known)
    exposure = effects.total[:days] * known
    baseline, doubt = with_likes(baseline, said.likes, effects.demand, exposure, discontinued)

    usual = baseline.usual * ~_always_closed(causes.closed, days) * ~gaps.shut_weekdays[..., None]
    lift = np.ones_like(baseline.coming)
    for effect in effects.coming.values():
        lift *= effect
    coming = baseline.coming * lift * ~closed[days:]
    first = days - len(baseline.before)
    demand = sold_out.drawn(effects.demand)[first:]
    forecasts = np.concatenate([baseline.before, usual, coming])
    lifts = np.concatenate([effects.total[first:days], np.ones_like(usual), lift])
    spread = estimate_spread(forecasts, demand, known[first:], lifts, baseline.seen)
    spread = np.hypot(spread, doubt * forecasts[len(demand) :])

    never_sold = given.quantity.max(0) == 0
    findings = HistoryFindings(
        gaps=gaps,
        renames=renames,
        freaks=[(t, s, p, float(given.quantity[t, s, p])) for t, s, p in np.argwhere(freaks).tolist()],
        never_sold=never_sold,
        discontinued=discontinued & ~never_sold,
        stopped_lately=quantity[-_STOPPED_DAYS:].sum(0) * discontinued,
        borrowed=doubt > 0,
        unmarked=np.asarray(~causes.closed[days:].all(2)),
        early_days=0 if given.sold_out.any() else len(sold_out.at),
        sold_out=(empty & known)[-_LATELY:].sum(0, dtype=np.float32),
        lately=_lately(effects.demand[first:], baseline.before, spread[:WEEK]),
        events={name: kind.mean for name, kind in effects.events.items()},
        unlearnt={name: kind.unlearnt(days) for name, kind in effects.events.items()},
        unvaried=[name for name, factor in effects.factors.items() if not factor.varied],
        assumed={
            name: (factor.missing & (coming > 0) & ~np.isnan(factor.usual)).sum((1, 2)) > 0
            for name, factor in effects.factors.items()
            if factor.varied
        },
    )
    weekly = baseline.usual[np.arange(len(coming)) % WEEK]
    level = usual.sum(0, keepdims=True) / np.maximum((usual > 0).sum(0, dtype=np.float32), 1)
    level = np.where(level > 0, level, baseline.usual.mean(0))
    parts = {
        LEVEL: level,
        WEEKDAY: weekly / np.maximum(level, TINY),
        TREND: baseline.coming / np.maximum(weekly, TINY),
        **effects.coming,
    }
    marked, shared = causes.closed[days:], shared_errors(baseline.before, demand)
    return Prediction(coming, spread[WEEK:], usual, spread[:WEEK], marked, parts, shared, findings)


def _with_cause(causes: Causes, sales: Sales) -> Bools:
    found = np.zeros(sales.quantity.shape, bool)
    for event in causes.events.values():
        found |= event.where[: len(found)]
    return found


def _always_closed(closed: Bools, days: int) -> Bools:
    """[weekday, shop, product]: closed lately and in all coming weeks, unlike the other weekdays."""
    weeks = by_week(closed[days - WEEK : len(closed) // WEEK * WEEK])
    always, partly = weeks.all(0), ~weeks.all(1, keepdims=True)
    return always & (partly.sum(0) > 1) | closed.all(0)


def _shut_as_their_likes(
    gaps: DaysWithoutSales, likes: Likes, sales: Sales, causes: Causes
) -> DaysWithoutSales:
    """A new shop is closed on the other's closed weekdays, until it sells on one."""
    shut, weekdays, days = gaps.shut.copy(), gaps.shut_weekdays.copy(), len(sales.quantity)
    marked = _always_closed(causes.closed, days).all(2)
    for new, other in likes.shops.items():
        lent = (weekdays | marked)[:, other] & ~by_week(sales.quantity[:, new]).any((0, 2))
        if not lent.all():
            weekdays[:, new] |= lent
            shut[days:, new] |= np.resize(lent, len(shut) - days) & ~causes.opened[days:, new]
    return replace(gaps, shut=shut, shut_weekdays=weekdays)


def _lately(demand: Amounts, forecast: Amounts, spread: Amounts) -> Amounts:
    demand, forecast = demand[-_LATELY:], forecast[-_LATELY:]
    variance = (by_week(forecast > 0) * np.square(spread)).sum((0, 1)) if len(forecast) else 0 * spread[0]
    return np.stack([(demand * (forecast > 0)).sum(0), forecast.sum(0), np.sqrt(variance)])
