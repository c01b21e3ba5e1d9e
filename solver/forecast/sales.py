"""Past sales as arrays, and which of their days say something about demand.

Arrays are [day, shop, product], in single precision because a year of a large chain has millions of cells.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.forecast.parameters import Parameters
from solver.inputs.schema.types import Bools, Ints

Amounts = NDArray[np.float32]
WEEK = 7
CLOSED = "closed"


@dataclass(frozen=True, eq=False)
class Sales:
    """Whole weeks, up to the day before the first that is forecast."""

    quantity: Amounts
    sold_out: Bools
    reported: Bools  # [day, shop]: whether the shop has any line
    sold_before: Bools  # [shop, product]: whether it had a sale before these days


Events = Mapping[str, Bools]
"""By kind, over the days of the sales and then those to forecast. Shop and product may have length 1."""


def known_days(sales: Sales, closed: Bools) -> Bools:
    """Where the quantity, be it 0, is what was sold on an open day."""
    begun = np.logical_or.accumulate((sales.quantity > 0) | sales.sold_out) | sales.sold_before
    return begun & sales.reported[:, :, None] & ~closed[: len(begun)]


def off_range(sales: Sales, known: Bools, parameters: Parameters) -> tuple[Bools, Bools]:
    """The runs of days without a sale that are too long for chance, and [shop, product] those that go on."""
    selling = known & ((sales.quantity > 0) | sales.sold_out)
    idle = known & ~selling
    run, days, hits = np.zeros((3, *known.shape[1:]), np.float32)
    too_long = np.zeros(known.shape, bool)
    for day in range(len(known)):
        days += (run + 1) * selling[day]
        hits += selling[day]
        run = (run + idle[day]) * ~selling[day]
        chance = run * np.log1p(-hits / (days + 2))
        too_long[day] = (run >= parameters.idle_days) & (chance < np.log(parameters.idle_chance))
    for day in range(len(known) - 2, -1, -1):
        too_long[day] |= too_long[day + 1] & ~selling[day]
    return too_long & idle, too_long[-1]


def silent_weekdays(sales: Sales, closed: Bools, parameters: Parameters) -> Bools:
    """[weekday, shop]: where a shop has stopped reporting, or never did, though it is not marked closed."""
    reported, shops = sales.reported, sales.reported.shape[1]
    by_week = (-1, WEEK, shops)
    # A week that is missing for all shops is a gap in the export.
    in_export = np.repeat(reported.reshape(-1, WEEK * shops).any(1), WEEK)[:, None]
    due = in_export & np.logical_or.accumulate(reported) & ~closed[: len(reported)].all(2)
    heard_since = np.logical_or.accumulate(reported.reshape(by_week)[::-1])[::-1]
    missed: Ints = (due.reshape(by_week) & ~heard_since).sum(0)
    weeks = np.where(heard_since[0], parameters.silent_days // WEEK, 2)
    return missed >= weeks
