"""What changes from morning to morning: firm orders, vehicles by day, and goods on their way."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from solver.forecast.result import BEYOND
from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables.cells import EACH, UNKNOWN, Cells, convert, distinct, listed, quoted
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.periods import Calendar
from solver.inputs.tables.references import Ids, exact_ids
from solver.inputs.tables.weekdays import ASK_WEEKDAYS, SHORT, listed_periods, names_weekdays
from solver.scenario.by_weekday import by_period
from solver.scenario.forecasting.causes import build_causes
from solver.scenario.quantities import product_positions
from solver.scenario.resolve import Axis, filled_in, id_axis, resolve
from solver.scenario.scenario import PLANT, FirmOrders, Fleet, Settings, Uncertainty

_WEEK = len(SHORT)


def with_vehicle_days(fleet: Fleet, tidy: Tidy) -> Fleet:
    given, periods = tidy["vehicle_days"], tidy.calendar.labels
    if not len(given):
        return fleet
    exact = exact_ids(distinct(given["vehicle"])[1], fleet.ids)
    if "vehicle" in given.text:
        given.text["vehicle"] = convert(given["vehicle"], lambda text: exact.get(text, text))

    def describe(i: int) -> tuple[str, str]:
        remedy = did_you_mean(given["vehicle"][i], fleet.ids, "Correct it, or add it to the vehicles table.")
        return f"There is no vehicle type {quoted(given['vehicle'][i])}.", remedy

    given.report(given.positions("vehicle", fleet.ids) == UNKNOWN, "vehicle", describe)
    cells = by_period(given, tidy.calendar)
    axes: list[Axis] = [id_axis(cells, "vehicle", fleet.ids), id_axis(cells, "period", periods)]
    counts = filled_in(resolve(cells, "count", axes), fleet.count[:, None], (len(fleet.ids), len(periods)))
    most = counts.max(axis=1)
    fewer = counts < most[:, None]
    return replace(fleet, count=most, fewer=np.where(fewer, counts, np.inf) if fewer.any() else None)


def build_inbound(tidy: Tidy, ids: Ids, shelf_life: Floats, settings: Settings) -> Floats | None:
    """[site, product, period, age], with no more ages than arrive."""
    cells, periods = tidy["inbound"], tidy.calendar.labels
    if not len(cells):
        return None
    site, product = cells.positions("site", ids.site), product_positions(cells, ids)
    site = np.where(site == EACH, PLANT, site)
    period, quantity = cells.positions("period", periods), cells.numbers("quantity")
    fault = ("Goods arrive once, so a weekday will not do.", "Write the date or the period's number.")
    cells.flag(cells.positions("period", SHORT) >= 0, "period", *fault)
    life = shelf_life[np.maximum(product, 0)]
    age = np.where(np.isfinite(life), cells.numbers("age"), 0).astype(np.int64)
    known = (site >= 0) & (product >= 0) & (period >= 0) & (quantity > 0) & np.isfinite(quantity)
    fault = ("At this age, the goods are past their shelf life.", "Correct the age, or delete the row.")
    cells.flag(known & (age >= life), "age", *fault)
    check_whole(cells, settings)
    if not (known := known & (age >= 0) & (age < life)).any():
        return None
    inbound = np.zeros((len(ids.site), len(ids.product), len(periods), age[known].max() + 1))
    np.add.at(inbound, (site[known], product[known], period[known], age[known]), quantity[known])
    return inbound


def check_whole(cells: Cells, settings: Settings) -> None:
    if settings.whole_units:
        fault = ("This is not a whole number, but whole_units is on.", "Round it.")
        cells.flag(cells.given("quantity") % 1 > 0, "quantity", *fault)


def build_orders(tidy: Tidy, ids: Ids, settings: Settings) -> FirmOrders | None:
    cells, calendar = tidy["firm_orders"], tidy.calendar
    if not len(cells):
        return None
    check_whole(cells, settings)
    site, product = cells.positions("retailer", ids.site), product_positions(cells, ids)
    quantity, written = cells.numbers("quantity"), cells.accepted("date")
    known = (site >= ids.n_plants) & (product >= 0) & np.isfinite(quantity)
    labels = _days_ahead(calendar)
    standing = np.zeros((len(ids.site), len(ids.product), _WEEK))
    dated = np.full((*standing.shape[:2], len(labels)), np.nan)
    for text in filter(None, distinct(written[known])[1]):
        rows = known & (written == text)
        shelves = site[rows], product[rows]
        if names_weekdays(text):
            np.add.at(standing, shelves, quantity[rows, None] * listed_periods(text, _WEEK, range(_WEEK)))
            if calendar.weekdays is None:
                cells.flag(
                    rows, "date", f"{quoted(text)} is a weekday, but the periods have none.", ASK_WEEKDAYS
                )
        elif not text.isdigit() and not calendar.dates:
            cells.flag(
                rows, "date", "This is a date, but the periods have none.", "Write the period's number."
            )
        elif text in labels or (text.isdigit() and int(text) <= len(labels)):
            day = dated[..., labels.index(text) if text in labels else int(text) - 1]
            day[shelves] = np.nan_to_num(day[shelves]) + quantity[rows]
        elif labels[0] < text < labels[-1] and calendar.dates and not text.isdigit():
            cells.flag(rows, "date", "No period starts on this date.", "Write it as the demand does.")
    repeated = standing[..., (np.arange(len(labels)) + (calendar.weekdays or (0,))[0]) % _WEEK]
    repeated = repeated * _open(tidy, ids, labels)
    return FirmOrders(np.where(np.isnan(dated), repeated, dated), standing)


def _open(tidy: Tidy, ids: Ids, labels: list[str]) -> Bools | bool:
    """[site, product, period]: a standing order lapses while its retailer is closed."""
    if not len(tidy["events"]) or not tidy.calendar.dates:
        return True
    closed = build_causes(tidy["events"], ids, {}, list(map(date.fromisoformat, labels))).closed
    return ~np.pad(closed.transpose(1, 2, 0), ((ids.n_plants, 0), (0, 0), (0, 0)))


def _days_ahead(calendar: Calendar) -> list[str]:
    """The periods' labels, and those of the days after them."""
    count = len(calendar.labels) + BEYOND
    if not calendar.dates:
        return [str(period + 1) for period in range(count)]
    if calendar.weekdays is None:
        return [*calendar.labels, *calendar.labels[-1:] * BEYOND]
    return [str(calendar.dates[0] + timedelta(day)) for day in range(count)]


def with_orders(
    tidy: Tidy, orders: FirmOrders | None, demand: Floats, uncertainty: Uncertainty | None
) -> tuple[Floats, Uncertainty | None]:
    """The demand of the retailers that have any besides their firm orders, and those orders on top."""
    retailers, first = tidy["retailers"], len(tidy["plant"])
    has_other = np.append([True] * first, retailers["forecast"] != "no")[:, None, None]
    if orders is None and has_other.all():
        return demand, uncertainty
    idle = ~has_other[first:, 0, 0] & (orders is None or _none(orders)[first:])
    if idle.any():
        message = (
            f"With no forecast and no firm orders, {listed(retailers['id'][idle].tolist())} gets nothing."
        )
        retailers.remark(message, "Add its orders to firm_orders.", "forecast", "warning")
    firm = None if orders is None else orders.ahead[..., : demand.shape[2]]
    extra = 0.0 if firm is None else firm
    if uncertainty:
        if forecast := uncertainty.forecast:
            parts = ("mean", "spread", "usual_mean", "usual_spread")
            forecast = replace(forecast, **{name: getattr(forecast, name) * has_other for name in parts})
        mean, spread = uncertainty.mean * has_other + extra, uncertainty.spread * has_other
        uncertainty = replace(uncertainty, mean=mean, spread=spread, forecast=forecast, certain=firm)
    return demand * has_other + extra, uncertainty


def _none(orders: FirmOrders) -> Bools:
    return np.asarray(orders.ahead.sum(axis=(1, 2)) + orders.standing.sum(axis=(1, 2)) == 0)
