"""An invented chain with past sales: weekly patterns, drift, promotions, holidays and sold-out days."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from solver.inputs.tables.history import categorical


def invented_sales(
    shops: list[str], rates: dict[str, float], start: date, days: int, seed: int = 0
) -> dict[str, pd.DataFrame]:
    """The history of so many days before `start`, and the events of those and the next 28.

    `rates` are each product's daily sales in a middling shop. As from a till, there is no line for a 0.
    """
    draw, products, shape = np.random.default_rng(seed), list(rates), (days + 28, len(shops), len(rates))
    calendar = [start + timedelta(day - days) for day in range(shape[0])]
    week = np.array([0.9, 0.85, 0.9, 0.95, 1.15, 1.45, 0.8])[:, None] * draw.lognormal(0, 0.12, (7, shape[1]))
    by_shop = week[[day.weekday() for day in calendar]] * np.exp(draw.normal(0, 0.012, shape[:2]).cumsum(0))
    by_shop *= draw.lognormal(0, 0.35, shape[1]) * draw.lognormal(0, 0.05, (shape[0], 1))
    promoted = np.repeat(draw.random((shape[0] // 7 + 1, shape[2])) < 0.08, 7, axis=0)[: shape[0]]
    closed = np.array([(day.month, day.day) in ((12, 25), (12, 26), (1, 1)) for day in calendar])
    by_product = np.array(list(rates.values())) * (1 + promoted * draw.uniform(0.3, 0.7, shape[2]))
    by_product *= (~closed * (1 + 0.4 * np.roll(closed, -1)))[:, None]
    own = draw.lognormal(0, 0.25, shape[1:])
    sold, short = np.zeros((days, *shape[1:]), np.int32), np.zeros((days, *shape[1:]), bool)
    for day in range(days):
        mean = by_shop[day, :, None] * by_product[day] * own
        wanted, stocked = (
            draw.poisson(mean * draw.gamma(50, 1 / 50, mean.shape)),
            np.ceil(1.25 * mean + 2 * mean**0.5),
        )
        sold[day], short[day] = np.minimum(wanted, stocked), (wanted >= stocked) & (wanted > 0)

    dates, lines = [day.isoformat() for day in calendar], np.nonzero(sold)
    history = {
        "date": categorical(lines[0], dates),
        "retailer": categorical(lines[1], shops),
        "product": categorical(lines[2], products),
        "quantity": sold[lines],
        "sold_out": categorical(short[lines].astype(np.int8), ["", "yes"]),
    }
    events = [(dates[day], products[product], "promotion") for day, product in np.argwhere(promoted)]
    events += [(dates[day], "", "closed") for day in np.flatnonzero(closed)]
    return {
        "history": pd.DataFrame(history),
        "events": pd.DataFrame(sorted(events), columns=["date", "product", "event"]),
    }
