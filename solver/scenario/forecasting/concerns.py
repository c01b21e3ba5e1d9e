"""The few shops and products whose forecast a person should look at."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from solver.forecast.result import DoubtfulSeries

if TYPE_CHECKING:
    from solver.forecast.predict import HistoryFindings

_MOST = 50
_SPREADS, _SHARE = 4.0, 0.3  # by both of which two weeks must have been missed
_SOLD_OUT_DAYS = 9
_RECENT_DAYS = 28


def concerns(findings: "HistoryFindings", past: Sequence[date], n_plants: int) -> tuple[DoubtfulSeries, ...]:
    """One for a shop and product, and those with the most units at stake first."""
    sold, forecast, spread = findings.lately
    found: dict[tuple[int, int], tuple[float, str]] = {}
    for shop, product in np.argwhere(findings.sold_out >= _SOLD_OUT_DAYS).tolist():
        days = findings.sold_out[shop, product]
        found[shop, product] = (
            sold[shop, product] * days / 50,
            f"Sold out on {days:.0f} of the last 14 days",
        )
    missed = np.abs(sold - forecast)
    for shop, product in np.argwhere(missed > np.maximum(_SPREADS * spread, _SHARE * forecast + 5)).tolist():
        demand, expected = sold[shop, product], forecast[shop, product]
        reason = f"Demand of {demand:,.0f} in the last two weeks, for a forecast of {expected:,.0f}"
        found[shop, product] = (missed[shop, product], reason)
    stopped = findings.stopped_lately
    for shop, product in np.argwhere(stopped > 0).tolist():
        found[shop, product] = (stopped[shop, product], "Has stopped selling, so the forecast is 0")
    for day, shop, product, quantity in findings.freaks:
        if day >= len(past) - _RECENT_DAYS:
            when = f"{past[day].day} {past[day]:%b}"
            found[shop, product] = (quantity, f"{quantity:,.0f} sold on {when} is taken as a mistake")
    renamed = {rename.old for rename in findings.renames}  # those are asked about apart
    others = [item for item in found.items() if item[0][1] not in renamed]
    worst = sorted(others, key=lambda item: -item[1][0])[:_MOST]
    return tuple(DoubtfulSeries(shop + n_plants, product, reason) for (shop, product), (_, reason) in worst)
