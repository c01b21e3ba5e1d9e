"""The city networks of Rahimi 2017: tables 3 to 5."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from solver.inputs.schema.types import Floats
from solver.scenario.generators import parts
from solver.scenario.generators.parts import Draft, Numbers, table

OPENS = 6 * 60


class PublishedVehicle(NamedTuple):
    name: str
    capacity: int
    fixed_cost: int
    cost_per_km: tuple[int, int]
    speed_kmh: tuple[int, int]
    co2_per_km: float


VEHICLES = (
    PublishedVehicle("small diesel", 75, 30, (10, 15), (30, 34), 0.374),
    PublishedVehicle("small electric", 75, 60, (15, 20), (35, 38), 0),
    PublishedVehicle("medium diesel", 150, 80, (20, 25), (30, 34), 0.603),
    PublishedVehicle("medium electric", 150, 160, (30, 35), (35, 38), 0),
    PublishedVehicle("large diesel", 250, 150, (30, 35), (30, 34), 0.870),
    PublishedVehicle("large electric", 250, 300, (50, 55), (35, 38), 0),
)


def service_and_emissions(
    random: Generator, retailers: int, periods: int, products: int, vehicle_types: int, shelf_life: int | None
) -> Draft:
    shops = parts.site_ids(retailers)[1:]
    names = np.array([f"product {number}" for number in range(1, products + 1)])
    days = np.arange(1, periods + 1)
    demand = random.integers(1, 7, (retailers, products, periods))
    low, high = _estimates(random, demand)
    cautious = (demand + high) / 2  # the most that any caution plans for
    room = np.ceil(random.uniform(1, 2, (retailers, products)) * cautious.max(axis=2))
    opening = np.minimum(random.integers(0, 4, (retailers, products)), room)
    closes = OPENS + random.integers(30, 301, retailers)
    lives = 1 + (random.uniform(0.05, 0.25, products) * periods).round()
    return {"currency": "EUR", "objectives": "profit service co2", "time_windows": "soft"}, {
        **parts.site_tables(
            random.uniform(0, 25, (retailers + 1, 2)).round(1),
            plant={"capacity": 0, "opens": parts.clock(OPENS)},
            retailers={
                "opens": parts.clock(OPENS),
                "closes": parts.clock(closes),
                "order_cost": random.integers(40, 61, retailers),
            },
        ),
        "demand": table(
            retailer=shops[:, None, None],
            product=names[:, None],
            period=days,
            quantity=demand,
            low=low,
            high=high,
        ),
        "products": table(
            product=names,
            shelf_life=shelf_life or lives,
            weight_kg=random.integers(50, 301, products),
            waste_cost=random.integers(5, 31, products),
            waste_co2=3.7,
            backorder_cost=random.integers(10, 21, products),
        ),
        "prices": table(
            product=names[:, None], period=days, price=random.integers(100, 201, (products, periods))
        ),
        "stock": table(site=shops[:, None], product=names, age=0, quantity=opening),
        "holding": _stepped_holding(random, shops, names, room),
        "vehicles": _fleet(random, VEHICLES[:vehicle_types], cautious.sum(axis=1)),
        "equipment": table(
            equipment=["electric loader", "gas loader", "electric unloader", "gas unloader"],
            use=["loading", "loading", "unloading", "unloading"],
            cost=[2.5, 2, 2.5, 2],
            co2_per_kg=[0, 0.003, 0, 0.003],
        ),
    }


def _estimates(random: Generator, likely: Numbers) -> tuple[Floats, Floats]:
    below, above = random.uniform(0.2, 0.8, (2, *likely.shape))
    return ((1 - below) * likely).round(2), ((1 + above) * likely).round(2)


def _stepped_holding(random: Generator, shops: Numbers, names: Numbers, room: Floats) -> pd.DataFrame:
    """A base rate, and one twice as high once a shelf is more than half full."""
    blank = np.full_like(room, np.nan)
    return table(
        site=shops[:, None, None],
        product=names[:, None],
        above=np.stack([blank, room / 2], axis=-1),
        cost=random.uniform(2, 5, (*room.shape, 1)).round(2) * [1, 2],
        capacity=np.stack([room, blank], axis=-1),
    )


def _fleet(random: Generator, vehicles: tuple[PublishedVehicle, ...], loads: Floats) -> pd.DataFrame:
    """Enough of each type that the largest type alone could carry the [retailer, period] loads."""
    names, capacity, fixed_cost, cost_range, speed_range, co2 = map(np.array, zip(*vehicles, strict=True))
    capacity = capacity * int(np.ceil(loads.max() / capacity.max()))
    count = int(np.ceil(loads.sum(axis=0).max() / capacity.max()))
    while parts.capacity_that_packs(loads, count) > capacity.max():
        count = int(np.ceil(count * 1.1))
    cost, speed = random.uniform(*cost_range.T).round(2), random.uniform(*speed_range.T).round(1)
    cost_low, cost_high = _estimates(random, cost)
    speed_low, speed_high = _estimates(random, speed)
    return table(
        vehicle=names,
        count=count,
        capacity=capacity,
        fixed_cost=fixed_cost,
        cost_per_km=cost,
        cost_per_km_low=cost_low,
        cost_per_km_high=cost_high,
        co2_per_km=co2,
        speed_kmh=speed,
        speed_kmh_low=speed_low,
        speed_kmh_high=speed_high,
        unload_minutes_per_unit=1.8,
    )
