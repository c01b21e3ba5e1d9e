"""The networks of Li 2016 and Li 2018, which differ in prices and time windows."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from solver.inputs.schema.types import Floats, Ints
from solver.scenario.generators import parts
from solver.scenario.generators.parts import Draft, table

DAY_MINUTES = 1200
KM_PER_MINUTE = 10


def cost_and_freshness(random: Generator, retailers: int, periods: int, shelf_life: int | None) -> Draft:
    published = 2 if periods <= 3 else 5 if periods >= 12 else 4 if periods == 5 or periods >= 9 else 3
    position, demand = _shops(random, retailers, periods)
    count, capacity = _fleet(demand)
    tables = _network(random, position, demand, shelf_life or published)
    tables["vehicles"] = table(vehicle="truck", count=count, capacity=capacity, cost_per_km=1)
    return {"objectives": "cost age", "capacity_rule": "end_of_period"}, tables


def time_windows(random: Generator, retailers: int, periods: int, shelf_life: int | None) -> Draft:
    shelf_life = shelf_life or (2 if periods <= 3 else 3 if periods < 10 else 5)
    position, demand = _shops(random, retailers, periods)
    tables = _network(random, position, demand, shelf_life)

    # Rounded up, so that the windows hold whether or not the distances are rounded.
    minutes = np.ceil(parts.straight_km(position)) / KM_PER_MINUTE
    service = random.integers(60, 121, retailers)
    earliest = np.ceil(minutes[0, 1:]).astype(int)
    latest = DAY_MINUTES - earliest - service
    centre = random.integers(earliest, latest + 1)
    half_width = (DAY_MINUTES * random.uniform(1 / 8, 1 / 4, retailers) / 2).astype(int)
    opens, closes = np.maximum(centre - half_width, earliest), np.minimum(centre + half_width, latest)
    tables["plant"] = tables["plant"].assign(opens=parts.clock(0), closes=parts.clock(DAY_MINUTES))
    hours = table(opens=parts.clock(opens), closes=parts.clock(closes), service_minutes=service)
    tables["retailers"] = tables["retailers"].join(hours)

    count, capacity = _fleet(demand)
    count = max(count, _routes_that_keep_windows(minutes, opens, closes, service, demand, capacity))
    tables["vehicles"] = table(
        vehicle="truck", count=count, capacity=capacity, cost_per_km=1, speed_kmh=60 * KM_PER_MINUTE
    )
    price = parts.price_by_age(random.uniform(10, 20, retailers), random.uniform(4, 7, retailers), shelf_life)
    tables["prices"] = table(retailer=parts.site_ids(retailers)[1:, None], age=range(shelf_life), price=price)
    return {"objectives": "profit", "capacity_rule": "end_of_period"}, tables


def _shops(random: Generator, retailers: int, periods: int) -> tuple[Ints, Ints]:
    return random.integers(0, 1001, (retailers + 1, 2)), random.integers(30, 211, (retailers, periods))


def _fleet(demand: Ints) -> tuple[int, int]:
    count = max(1, len(demand) // 10)
    share = int(np.ceil(1.25 * demand.sum(axis=0).max() / count))
    return count, max(share, parts.capacity_that_packs(demand, count))


def _network(random: Generator, position: Ints, demand: Ints, shelf_life: int) -> dict[str, pd.DataFrame]:
    retailers, periods = demand.shape
    totals = demand.sum(axis=0)
    capacity = max(round(random.uniform(2, 4) * totals.mean()), totals.max())
    ages = np.arange(shelf_life)
    base, ageing = random.uniform(0, 1, (retailers + 1, 1)), random.uniform(0, 0.7, (retailers + 1, 1))
    return {
        **parts.site_tables(
            position,
            plant={"capacity": round(random.uniform(1.5, 2) * capacity)},
            retailers={"capacity": random.integers(2, 4, retailers) * demand.max(axis=1)},
        ),
        "demand": parts.demand_table(demand),
        "products": table(product="food", shelf_life=shelf_life),
        "production": table(
            period=range(1, periods + 1),
            capacity=capacity,
            setup_cost=(random.uniform(0.3, 0.5, periods) * capacity).round(),
            unit_cost=np.round(random.uniform(4, 7, periods), 2),
        ),
        "holding": table(
            site=parts.site_ids(retailers)[:, None],
            age=ages,
            cost=np.round(base + ageing * ages / (1 + ages), 3),
        ),
        **parts.whole_distances(position, np.round),
    }


def _routes_that_keep_windows(
    minutes: Floats, opens: Ints, closes: Ints, service: Ints, demand: Ints, capacity: int
) -> int:
    """How many routes visit every shop on time in every period, taking shops as their windows close."""
    most = len(demand)
    last, free_at, load = np.zeros(most, int), np.zeros(most), np.zeros_like(demand)
    used = 0
    for shop in np.argsort(closes, kind="stable"):
        arrival = free_at[:used] + minutes[last[:used], shop + 1]
        fits = (arrival <= closes[shop]) & (load[:used] + demand[shop] <= capacity).all(axis=1)
        route = int(np.argmax(np.where(fits, free_at[:used], -1))) if fits.any() else used
        used = max(used, route + 1)
        free_at[route] = max(free_at[route] + minutes[last[route], shop + 1], opens[shop]) + service[shop]
        last[route] = shop + 1
        load[route] += demand[shop]
    return used
