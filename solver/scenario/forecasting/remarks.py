"""Says what the forecast assumed."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from solver.forecast.causes import AFTER_HOLIDAY, BEFORE_HOLIDAY
from solver.forecast.sales import WEEK
from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.problems import Choice
from solver.inputs.schema.types import Bools
from solver.inputs.tables.cells import Cells, listed, quoted
from solver.inputs.tables.references import Ids
from solver.scenario.forecasting.past import earlier_names

if TYPE_CHECKING:
    from solver.forecast.predict import HistoryFindings

_BY_HAND = "To plan for it, give its figures in overrides."


def remark_on(
    tidy: Tidy,
    ids: Ids,
    findings: "HistoryFindings",
    past: Sequence[date],
    coming: Sequence[date],
    horizon: slice,
    planned: Bools,
) -> None:
    """`planned` is [shop, product]: whether anything is forecast, or given by the planner."""
    cells, start = tidy["history"], coming[horizon][0]
    if (gap := (start - past[-1]).days) > WEEK + 1:
        message = f"The last sales are of {past[-1]}, which is {gap:,} days before the first day to plan."
        cells.remark(message, "Add newer sales for a better forecast.", severity="warning")
    by_order = np.asarray(tidy["retailers"]["forecast"] == "no")
    _on_range(cells, ids, findings, past, planned, by_order, earlier_names(tidy["products"], ids))
    _on_days(cells, np.array(ids.retailer), findings, coming, horizon, planned | by_order[:, None])
    if findings.freaks:
        lines = [
            f"{quantity:,.0f} of {ids.product[product]} at {ids.retailer[shop]} on {past[day]}"
            for day, shop, product, quantity in reversed(findings.freaks)
        ]
        message = f"Far more than on any other day, so counted as a usual day: {listed(lines, 3)}."
        cells.remark(message, "If it was real and will recur, add an event for it.", severity="note")
    if findings.early_days:
        cells.note(
            f"On {findings.early_days:,} days a product last sold so early that it is taken as sold out."
        )
    _on_causes(tidy, findings, coming[horizon], horizon)


def _on_range(
    cells: Cells,
    ids: Ids,
    findings: "HistoryFindings",
    past: Sequence[date],
    planned: Bools,
    by_order: Bools,
    replaced: Collection[str],
) -> None:
    shops, products = np.array(ids.retailer), np.array(ids.product)
    for names, axis in ((shops, 1), (products, 0)):
        never = findings.never_sold.all(axis) & ~planned.any(axis) & ~findings.borrowed.any(axis)
        if (never := never & ~np.isin(names, list(replaced) if axis == 0 else shops[by_order])).any():
            message = f"There are no sales of {listed(names[never].tolist())}, so the forecast is 0."
            remedy = "Name one that it sells like, or give its figures in overrides."
            cells.remark(message, remedy, severity="warning")
        if (lent := findings.never_sold.all(axis) & findings.borrowed.any(axis)).any():
            cells.note(
                f"Not sold yet, so forecast as the one that it is like: {listed(names[lent].tolist())}."
            )
    stopped = findings.discontinued & ~planned & ~by_order[:, None]
    for old, new, day in findings.renames:
        stopped[:, old] = False
        message = (
            f"{quoted(ids.product[old])} stopped selling as {quoted(ids.product[new])} started "
            f"on {past[day]}, so it is no longer forecast."
        )
        remedy = "If it was renamed, name it under the new product's replaces."
        cells.remark(message, remedy, severity="warning")
    if stopped.any():
        pairs = [f"{products[product]} at {shops[shop]}" for shop, product in np.argwhere(stopped)]
        cells.remark(f"No longer selling, so the forecast is 0: {listed(pairs)}.", _BY_HAND, severity="note")


def _on_days(
    cells: Cells,
    shops: np.ndarray,
    findings: "HistoryFindings",
    coming: Sequence[date],
    horizon: slice,
    planned: Bools,
) -> None:
    gaps = findings.gaps
    gone, shut = gaps.shut_weekdays.all(0), gaps.shut[-len(coming) :] & findings.unmarked
    if (unplanned := gone & ~planned.any(1)).any():
        message = f"No sales for weeks from {listed(shops[unplanned].tolist())}, so the forecast is 0."
        cells.remark(message, _BY_HAND, severity="warning")
    for day in range(WEEK):
        if (silent := gaps.shut_weekdays[day] & ~gone & shut[day::WEEK].any(0)).any():
            cells.note(
                f"Taken as closed on {coming[day]:%A}s, with no sales: {listed(shops[silent].tolist())}."
            )
    for when, closed in zip(coming[horizon], gaps.shut_holidays[horizon], strict=True):
        if closed.any():
            message = f"Taken as closed on {when}, as on earlier holidays: {listed(shops[closed].tolist())}."
            cells.remark(message, "For one that opens, add the event “open” on that day.", severity="warning")
    if gaps.occasional.any():
        choice = Choice.of(
            "missing_days", "zero", zero="No order on those days", unknown="Missing from the export"
        )
        names = listed(shops[gaps.occasional].tolist())
        cells.offer(f"Many days have no line from {names}. They count as days without an order.", choice)


def _on_causes(tidy: Tidy, findings: "HistoryFindings", dates: Sequence[date], horizon: slice) -> None:
    for kind, there in findings.unlearnt.items():
        if there[horizon].any() and kind not in (BEFORE_HOLIDAY, AFTER_HOLIDAY):
            message = (
                f"There are no past sales on a day with {quoted(kind)}, so it does not change the forecast."
            )
            remedy = "Give the uplift that you expect, or add its past days."
            tidy["events"].remark(message, remedy, severity="warning")
    for name in findings.unvaried:
        message = f"{quoted(name)} did not vary on past days, so it does not change the forecast."
        tidy["factors"].remark(message, "Add its values for past days.", severity="note")
    for name, missing in findings.assumed.items():
        if days := [str(day) for day, blank in zip(dates, missing[horizon], strict=True) if blank]:
            when = "the days to plan" if len(days) == len(dates) else listed(days, 3)
            message = f"Values of {quoted(name)} are missing for {when}, so the usual ones are assumed."
            tidy["factors"].remark(message, "Add those that you know to the factors.", severity="note")
