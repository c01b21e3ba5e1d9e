"""Small scenarios with a history."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

START = date(2027, 3, 1)  # a Monday
WEEK = np.array([1.0, 0.8, 0.8, 1.0, 1.2, 1.6, 0.6])


def day(offset):
    return (START + timedelta(offset)).isoformat()


def lines(sales):
    """From [day, shop, product], which ends the day before START. There is no line for a 0."""
    at = np.nonzero(sales)
    return pd.DataFrame(
        {
            "date": [day(int(offset) - len(sales)) for offset in at[0]],
            "retailer": [f"S{shop + 1}" for shop in at[1]],
            "product": [f"P{product + 1}" for product in at[2]],
            "quantity": sales[at],
        }
    )


def means(weeks=16, shops=4, rates=(60, 20)):
    return np.tile(WEEK, weeks)[:, None, None] * np.ones((shops, 1)) * np.array(rates)


def drawn(mean, seed=0):
    return np.random.default_rng(seed).poisson(mean)


def chain(sales, **tables):
    shops, products = sales.shape[1:]
    return {
        "plant": {"id": "W", "x": 0, "y": 0},
        "retailers": [{"id": f"S{shop + 1}", "x": 2 + shop, "y": 3 * (shop % 2)} for shop in range(shops)],
        "products": [
            {"product": f"P{index + 1}", "shelf_life": 1 + 2 * index, "price": 1, "lost_sale_cost": 0}
            for index in range(products)
        ],
        "production": {"unit_cost": 0.4},
        "vehicles": {"vehicle": "van", "cost_per_km": 0.05},
        "settings": {"whole_units": "yes"},
        "history": lines(sales),
    } | tables
