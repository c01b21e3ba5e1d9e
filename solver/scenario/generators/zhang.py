"""The three crate networks of Zhang 2019: tables 3.11, 4.11 and 5.8."""

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Ints
from solver.scenario.generators import parts
from solver.scenario.generators.parts import Draft, table

COMMON = {"currency": "CNY", "capacity_rule": "end_of_period"}


def one_retailer(random: Generator, periods: int, shelf_life: int | None) -> Draft:
    shelf_life = shelf_life or (5 if periods < 150 else 10)
    demand = random.integers(800, 1601, (1, periods))
    holding = round(random.uniform(1, 3), 2)
    crate_holds, crate_price = random.integers(20, 51), random.integers(30, 51)
    return_cost = round(random.uniform(1, 2), 2)
    fresh, stale = random.uniform(60, 70), random.uniform(50, 55)
    unit_cost = random.uniform(20, 30, periods).round(2)
    # A crate is away for two periods, so this budget falls on either side of what full supply needs.
    budget = round(random.uniform(1.5, 2.5) * demand.mean() / crate_holds) * crate_price
    settings = {
        **COMMON,
        "objectives": "profit",
        "transport": "direct",
        "crate_holding_from": "next_period",
        "crate_budget": budget,
    }
    return settings, {
        "plant": table(id="P", holding_cost=holding),
        "retailers": table(
            id="R1",
            capacity=random.integers(2000, 3001),
            holding_cost=1.5 * holding,
            crate_capacity=random.integers(800, 1001),
        ),
        "demand": parts.demand_table(demand),
        "products": table(product="food", shelf_life=shelf_life),
        "prices": table(age=range(shelf_life), price=parts.price_by_age(fresh, stale, shelf_life)),
        "production": table(
            period=range(1, periods + 1),
            capacity=random.integers(1600, 2001, periods),
            setup_cost=random.integers(1500, 5001, periods),
            unit_cost=unit_cost,
            outsourcing_cost=random.uniform(unit_cost, stale).round(2),
        ),
        "vehicles": table(
            vehicle="truck",
            count=random.integers(4, 9),
            crate_capacity=random.integers(10, 31),
            fixed_cost=random.integers(200, 401),
        ),
        "crates": table(
            crate="box",
            capacity=crate_holds,
            purchase_cost=crate_price,
            delivery_cost=4 * return_cost,
            return_cost=return_cost,
        ),
        "crate_holding": table(site=["P", "R1"], empty_cost=[0.5 * holding, 0.75 * holding]),
    }


def direct_trips(random: Generator, retailers: int, periods: int, shelf_life: int) -> Draft:
    ids = parts.site_ids(retailers)
    demand = random.integers(1000, 8001, (retailers, periods))
    peak = demand.max(axis=1)
    capacity = (random.uniform(1.5, 5, periods) * demand.sum(axis=0)).round()
    holding = round(random.uniform(0.3, 1), 2)
    km, bearing = random.uniform(20, 200, retailers), random.uniform(0, 2 * np.pi, retailers)
    position = np.vstack([[0, 0], np.column_stack([km * np.cos(bearing), km * np.sin(bearing)])]).round(1)
    fresh, stale = random.uniform(80, 100, retailers), random.uniform(60, 80, retailers)
    return {**COMMON, "unit": "kg", "objectives": "profit trips", "transport": "direct"}, {
        **parts.site_tables(
            position,
            plant={
                "capacity": capacity.max(),
                "holding_cost": holding,
                "crate_capacity": capacity.max() // 5,
            },
            retailers={
                "capacity": peak,
                "holding_cost": (random.uniform(1, 1.5, retailers) * holding).round(2),
                "crate_capacity": (random.uniform(0.2, 0.5, retailers) * peak).round(),
            },
        ),
        "demand": parts.demand_table(demand),
        "products": table(product="food", shelf_life=shelf_life),
        "prices": table(
            retailer=ids[1:, None], age=range(shelf_life), price=parts.price_by_age(fresh, stale, shelf_life)
        ),
        "production": table(
            period=range(1, periods + 1),
            capacity=capacity,
            setup_cost=random.integers(5000, 15001, periods),
            unit_cost=random.uniform(25, 40, periods).round(2),
        ),
        "vehicles": table(
            vehicle="van",
            crate_capacity=random.integers(50, 201),
            fixed_cost=random.integers(200, 401),
            cost_per_kg_km=round(random.uniform(0.01, 0.1), 3),
        ),
        "crates": table(
            crate="crate",
            capacity=random.integers(10, 31),
            tare_kg=round(random.uniform(0.5, 2.5), 1),
            purchase_cost=random.integers(20, 101),
            empty_size=0.5,
        ),
        "crate_holding": table(
            site=ids, empty_cost=[random.uniform(0.001, 0.005), *random.uniform(0.005, 0.01, retailers)]
        ),
    }


def crate_routes(
    random: Generator, retailers: int, periods: int, crates: int, shelf_life: int | None
) -> Draft:
    ids, kinds = parts.site_ids(retailers), np.arange(crates)
    names = [f"type {kind + 1}" for kind in kinds]
    position = random.integers(10, 101, (retailers + 1, 2))
    filled = random.integers(10, 51, (retailers, periods))  # the thesis counts demand in crates
    peak, peak_total = filled.max(axis=1), filled.sum(axis=0).max()
    crate_holds, unit_cost = random.integers(10, 26), random.integers(20, 51)
    crate_price = random.integers(10, 31) * 2**kinds
    price = random.uniform(1.5, 3, retailers) * unit_cost

    # At the published 2% the best crate usually pays for itself, and the front is a single plan.
    lifetime_revenue = np.ceil(periods / 2) * crate_holds * price.mean()
    premium = min(0.02, crate_price[-1] / 4 / lifetime_revenue)

    count = max(2, (retailers + 1) // 3)
    on_board = np.maximum(filled, np.pad(filled, ((0, 0), (1, 0)))[:, :-1])
    places = max(
        round(random.uniform(1.5, 2) * peak_total / count), parts.capacity_that_packs(on_board, count)
    )
    filled_cost = np.vstack(
        [random.uniform(0.01, 0.04, crates), random.uniform(0.05, 1, (retailers, crates))]
    )
    return {**COMMON, "unit": "kg", "objectives": "profit protection", "crates_emptied": "on_sale"}, {
        **parts.site_tables(
            position,
            plant={
                "capacity": round(random.uniform(1, 1.5) * peak_total) * crate_holds,
                "crate_capacity": max(
                    round(random.uniform(1, 2) * peak_total), _most_empties_at_plant(filled)
                ),
            },
            retailers={
                "capacity": (random.uniform(2, 3, retailers) * peak).round() * crate_holds,
                "crate_capacity": (random.uniform(1, 2, retailers) * peak).round(),
            },
        ),
        "demand": parts.demand_table(filled * crate_holds),
        "products": table(product="food", shelf_life=shelf_life or np.nan),
        "prices": table(
            retailer=ids[1:, None], crate=names, price=(price[:, None] * (1 + premium) ** kinds).round(2)
        ),
        "production": table(unit_cost=unit_cost),
        "vehicles": table(
            vehicle="truck",
            count=count,
            crate_capacity=places,
            cost_per_km=round(random.uniform(0.8, 3), 2),
            cost_per_kg_km=round(random.uniform(0.01, 0.05), 3),
        ),
        "crates": table(
            crate=names,
            capacity=crate_holds,
            tare_kg=round(random.uniform(2, 3), 1) * 0.5**kinds,
            purchase_cost=crate_price,
            protection=np.linspace(0.5, 0.9, crates),
        ),
        "crate_holding": table(
            site=ids[:, None],
            crate=names,
            filled_cost=filled_cost.round(3),
            empty_cost=filled_cost.round(3) / 2,
        ),
        **parts.whole_distances(position, np.round),
    }


def _most_empties_at_plant(filled: Ints) -> int:
    """When each period's demand is delivered in that period and its crates come back in the next."""
    sent = filled.sum(axis=0)
    left = most = 0
    for returned, dispatched in zip(sent[:-1], sent[1:], strict=True):
        left = max(0, left - dispatched) + returned
        most = max(most, left)
    return most
