"""From the history, events and overrides to a forecast of the days to plan."""

import threading
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.forecast.result import BEYOND, Forecast
from solver.forecast.sales import CLOSED, WEEK, Events, Sales
from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema import limits
from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables import history as packed
from solver.inputs.tables.cells import EACH, UNKNOWN, Cells, convert, distinct, listed, quoted
from solver.inputs.tables.references import Ids
from solver.inputs.tables.weekdays import SHORT
from solver.scenario.resolve import id_axis, resolve
from solver.scenario.scenario import Uncertainty

DECIMALS = 3
_MOST_WEEKS = 110  # the leanings are fitted on a year, each week of which looks a year further back
_FEWEST_WEEKS = 12
_MOST_CELLS = 8_000_000
_KEPT = 3
_CLOSED = ("closed", "close", "closure", "shut", "geschlossen", "fermé", "cerrado", "gesloten")

_recent: dict[Any, Any] = {}  # the pages build a scenario after each edit, which seldom changes the forecast
_lock = threading.Lock()


def build_forecast(tidy: Tidy, ids: Ids) -> Uncertainty:
    from solver.forecast.predict import predict  # scipy takes a moment to import

    history, dates = tidy.history, tidy.calendar.dates
    assert history is not None and dates
    before = packed.between(history, "", dates[0].isoformat())
    last = date.fromisoformat(before["date"].iloc[-1])
    # The forecast starts the day after the last sale, and the days before `start` are then left out.
    gap = (dates[0] - last).days - 1
    _check_gap(tidy["history"], gap, last)
    gap = min(gap, limits.PERIODS + (gap - limits.PERIODS) % WEEK)
    key = (
        packed.digest(before),
        repr([column.tolist() for column in tidy["events"].text.values()]),
        ids,
        dates,
    )
    with _lock:
        prediction = _recent.get(key)
    if prediction is None:
        weeks = (last - date.fromisoformat(before["date"].iloc[0])).days // WEEK + 1
        room = max(_MOST_CELLS // (WEEK * len(ids.retailer) * len(ids.product)), _FEWEST_WEEKS)
        days = WEEK * min(weeks, _MOST_WEEKS, room)
        first = last - timedelta(days - 1)
        calendar = [first + timedelta(day) for day in range(days)]
        calendar += [dates[0] + timedelta(day) for day in range(-gap, len(dates) + BEYOND)]
        prediction = predict(past_sales(before, ids, first, days), past_events(tidy["events"], ids, calendar))
        with _lock:
            _recent[key] = prediction
            for old in list(_recent)[:-_KEPT]:
                del _recent[old]
    _remark(tidy, ids, prediction, last)
    labels = [str(dates[0] + timedelta(day)) for day in range(len(dates) + BEYOND)]
    found = Uncertainty(_by_site(prediction.quantity[gap:]), _by_site(prediction.spread[gap:]))
    found = _overruled(tidy["overrides"], ids, labels, found)
    usual, usual_spread = (
        _by_site(np.roll(part, last.weekday() + 1, 0)) for part in (prediction.usual, prediction.usual_spread)
    )
    forecast = Forecast(found.mean, found.spread, usual, usual_spread, prediction.shared)
    mean, spread = (part[..., : len(dates)].copy() for part in (found.mean, found.spread))
    return Uncertainty(mean, spread, prediction.effects, forecast)


def _by_site(part: Floats) -> Floats:
    return np.pad(part.transpose(1, 2, 0), ((1, 0), (0, 0), (0, 0))).round(DECIMALS)


def past_sales(history: pd.DataFrame, ids: Ids, first: date, days: int) -> Sales:
    """The days from `first` on. A line for an unlisted product still shows that its shop was open."""
    offsets = (pd.to_datetime(packed.texts(history, "date")) - pd.Timestamp(first)).days
    day = offsets.to_numpy(np.int32)[packed.codes(history, "date")]
    shop, product = (_positions(history, key, getattr(ids, key)) for key in ("retailer", "product"))
    shape, amounts = (days, len(ids.retailer), len(ids.product)), packed.quantities(history).clip(0)
    sales = Sales(
        np.zeros(shape, np.float32), *(np.zeros(size, bool) for size in (shape, shape[:2], shape[1:]))
    )
    within = (day >= 0) & (day < days) & (shop >= 0)
    sales.reported[day[within], shop[within]] = True
    within &= product >= 0
    cells = (day[within], shop[within], product[within])
    sales.quantity[cells], sales.sold_out[cells] = amounts[within], packed.sold_out(history)[within]
    earlier = (day < 0) & (shop >= 0) & (product >= 0) & (amounts > 0)
    sales.sold_before[shop[earlier], product[earlier]] = True
    return sales


def _positions(history: pd.DataFrame, key: str, ids: Sequence[str]) -> NDArray[np.int16]:
    index = {name: position for position, name in enumerate(ids)} | {"": 0}
    return np.array([index.get(text, -1) for text in packed.texts(history, key)], np.int16)[
        packed.codes(history, key)
    ]


def past_events(cells: Cells, ids: Ids, calendar: Sequence[date]) -> Events:
    kinds = convert(
        cells["event"],
        lambda text: CLOSED if text.casefold() in _CLOSED else " ".join(text.casefold().split()),
    )
    day = cells.positions("date", [*(day.isoformat() for day in calendar), *SHORT])
    shop, product = cells.positions("retailer", ids.retailer), cells.positions("product", ids.product)
    usable = (day != UNKNOWN) & (shop != UNKNOWN) & (product != UNKNOWN) & (kinds != "")
    weekdays = np.array([day.weekday() for day in calendar])
    names = sorted(distinct(kinds[usable])[1])
    limits.refuse_over(
        len(names), limits.EVENT_KINDS, "kinds of event", "Give like events one name.", "events"
    )
    events: dict[str, Bools] = {CLOSED: np.zeros((len(calendar), len(ids.retailer), 1), bool)}
    for name in names:
        keys = np.stack([day, shop, product], axis=1)[usable & (kinds == name)]
        shape = (len(calendar), len(ids.retailer), len(ids.product) if (keys[:, 2] != EACH).any() else 1)
        where = np.zeros((len(calendar) + WEEK, *shape[1:]), bool)
        for pattern in np.unique(keys == EACH, axis=0):
            rows = keys[((keys == EACH) == pattern).all(1)]
            where[tuple(slice(None) if each else rows[:, axis] for axis, each in enumerate(pattern))] = True
        events[name] = where[: len(calendar)] | where[len(calendar) + weekdays]
    return events


def _overruled(cells: Cells, ids: Ids, periods: Sequence[str], found: Uncertainty) -> Uncertainty:
    """A figure without a spread of its own gets one in proportion."""
    if not len(cells):
        return found
    axes = [
        id_axis(cells, "retailer", ids.site),
        id_axis(cells, "product", ids.product),
        id_axis(cells, "date", periods),
    ]
    quantity, spread = (
        np.broadcast_to(resolve(cells, name, axes), found.mean.shape) for name in ("quantity", "spread")
    )
    mean = np.where(np.isnan(quantity), found.mean, quantity)
    mean[0] = 0
    power = 0.7
    usual = found.spread.sum() / max((found.mean**power).sum(), 1e-9)
    scale = np.divide(found.spread, found.mean**power, out=np.full(mean.shape, usual), where=found.mean > 0)
    scaled = np.where(np.isnan(quantity), found.spread, (scale * mean**power).round(DECIMALS))
    return Uncertainty(mean, np.where(np.isnan(spread), scaled, spread) * (mean > 0), found.effects)


def _check_gap(cells: Cells, gap: int, last: date) -> None:
    if gap > WEEK:
        message = f"The last sales are of {last}, which is {gap + 1:,} days before the first day to plan."
        cells.remark(message, "Add newer sales for a better forecast.", severity="warning")


def _remark(tidy: Tidy, ids: Ids, prediction: Any, last: date) -> None:
    cells, shops, products = tidy["history"], np.array(ids.retailer), np.array(ids.product)
    by_hand = "To plan for it, give its figures in overrides."
    for names, never in ((shops, prediction.never_sold.all(1)), (products, prediction.never_sold.all(0))):
        if never.any():
            message = f"There are no sales of {listed(names[never].tolist())}, so the forecast is 0."
            cells.remark(message, by_hand, severity="warning")
    gone = prediction.silent.all(0)
    if gone.any():
        message = (
            f"There have been no lines for weeks from {listed(shops[gone].tolist())}, so the forecast is 0."
        )
        cells.remark(message, by_hand, severity="warning")
    for day, silent in enumerate(prediction.silent & ~gone):
        if silent.any():
            weekday = f"{last + timedelta(day + 1):%A}s"
            cells.remark(
                f"Taken as closed on {weekday}, for want of any line: {listed(shops[silent].tolist())}.",
                severity="note",
            )
    stopped = [
        f"{products[product]} at {shops[shop]}" for shop, product in np.argwhere(prediction.discontinued)
    ]
    if stopped:
        cells.remark(f"No longer selling, so the forecast is 0: {listed(stopped)}.", by_hand, severity="note")
    for kind, factor in prediction.effects.items():
        if np.isnan(factor):
            message = (
                f"There are no past sales on a day with {quoted(kind)}, so it does not change the forecast."
            )
            tidy["events"].remark(
                message, "Add its past days, or give figures in overrides.", severity="warning"
            )
