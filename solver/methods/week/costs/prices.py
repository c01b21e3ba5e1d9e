"""A trade-off between objectives, as the prices at which a week is planned."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.week.figures import WeekFigures
from solver.scenario.scenario import PLANT, Scenario

_PRICE_OF = {
    **dict.fromkeys(
        ("weekly_profit", "expected_profit", "profit", "cost", "own_cost", "transshipment"), "money"
    ),
    **dict.fromkeys(("weekly_availability", "availability", "service"), "missed"),
    **dict.fromkeys(("weekly_waste", "expected_waste", "waste"), "waste"),
    **{name: name for name in ("age", "distance", "trips", "co2", "protection")},
}
_LEAST_MONEY = 0.02  # so that no end of a front spends without limit for the last unit of its objective
_LEAST_MISSED = 0.1  # so that a week still serves its shops where no objective is money


@dataclass(frozen=True)
class Prices:
    """What one unit of each thing counts for, in money of about the scenario's worth."""

    money: float = 1.0
    missed: float = 0.0  # a unit of demand, beyond the money that it loses
    waste: float = 0.0  # likewise
    age: float = 0.0  # a day that a unit is older when it sells
    distance: float = 0.0
    trips: float = 0.0
    co2: float = 0.0
    protection: float = 0.0  # a gain, on a unit that sells fully protected

    @staticmethod
    def of(stored: Mapping[str, float]) -> "Prices":
        return Prices(**{field.name: stored[field.name] for field in fields(Prices) if field.name in stored})

    def stored(self) -> dict[str, float]:
        return {name: price for name, price in asdict(self).items() if price}


def margins(scenario: Scenario) -> Floats:
    """[site, product, period]: the money that a missed sale loses."""
    products, production = scenario.products, scenario.production
    instead = np.minimum(products.lost_sale_cost[:, None], production.outsourcing_cost)
    return scenario.prices[..., 0, 0] - production.unit_cost + np.where(np.isfinite(instead), instead, 0.0)


def prices_at(usual: Scenario, objectives: Sequence[str], weights: Floats) -> Prices:
    """Equal weights make each objective count about as much as the money that usually goes with it."""
    fleet, demand = usual.fleet, usual.demand + 1e-12
    cost = np.average(usual.production.unit_cost, weights=demand.sum(axis=0))
    unit = max(np.average(np.abs(margins(usual)), weights=demand), cost) or 1.0
    km = float(fleet.cost_per_km.mean()) or 1.0
    usual_prices = {
        "money": 1.0,
        "missed": unit,
        "waste": unit,
        "age": 0.1 * unit,
        "distance": km,
        "trips": fleet.fixed_cost.mean() + 2 * km * np.nan_to_num(usual.km[PLANT]).mean() or 1.0,
        "co2": km / (fleet.co2_per_km.mean() or 1.0),
        "protection": 0.1 * unit,
    }
    shares = dict.fromkeys(usual_prices, 0.0)
    for name, weight in zip(objectives, weights.tolist(), strict=True):
        if name in _PRICE_OF:
            shares[_PRICE_OF[name]] += weight
    top = max(shares.values())
    shares = {name: share / top for name, share in shares.items()} if top else shares | {"money": 1.0}
    shares["money"] = max(shares["money"], _LEAST_MONEY)
    shares["missed"] = max(shares["missed"], _LEAST_MISSED - shares["money"])
    return Prices(**{name: float(f"{share * usual_prices[name]:.4g}") for name, share in shares.items()})


def weights_at(usual: Scenario, objectives: Sequence[str], prices: Prices) -> tuple[float, ...]:
    """Those for which `prices_at` gives about these prices."""
    units = prices_at(usual, objectives, np.ones(len(objectives)))
    priced = (_PRICE_OF.get(name, "") for name in objectives)
    return tuple(round(getattr(prices, name) / getattr(units, name), 6) if name else 0.0 for name in priced)


def loss(usual: Scenario, prices: Prices, figures: WeekFigures, crate: int) -> float:
    """A whole week's, of which less is better."""
    legs, sold = figures.legs, figures.demand.sum() - figures.missed.sum()
    km = np.nan_to_num(legs.km)
    co2 = (
        km @ usual.fleet.co2_per_km[legs.vehicle] + figures.waste.sum(axis=(0, 2)) @ usual.products.waste_co2
    )
    return float(
        -prices.money * figures.measures["weekly_profit"]
        + prices.missed * figures.missed.sum()
        + prices.waste * figures.waste.sum()
        + prices.age * figures.sold_age.sum()
        + prices.distance * km.sum()
        + prices.trips * np.sum(legs.site == PLANT)
        + prices.co2 * co2
        - (prices.protection * sold * usual.crates.protection[crate] if usual.crates else 0.0)
    )


def waste_prices(scenario: Scenario, prices: Prices) -> Floats:
    """[product]: of a unit that is made and thrown away."""
    products = scenario.products
    paid = scenario.production.unit_cost.mean(axis=1) + products.waste_cost
    return prices.money * paid + prices.waste + prices.co2 * products.waste_co2


def missed_prices(scenario: Scenario, prices: Prices) -> Floats:
    """[site, product, period]: of a unit that is not on the shelf.

    One that can wait does so for about two days.
    """
    waits = scenario.products.backorder_cost[:, None]
    return prices.money * np.where(np.isfinite(waits), 2 * waits, margins(scenario)) + prices.missed


def product_losses(usual: Scenario, prices: Prices, figures: WeekFigures) -> Floats:
    """[product]: the part of `loss` that a product's own runs and buffers decide."""
    paid = (figures.runs * usual.production.setup_cost).sum(axis=1) + figures.holding
    return np.asarray(
        (figures.missed * missed_prices(usual, prices)).sum(axis=(0, 2))
        + figures.waste.sum(axis=(0, 2)) * waste_prices(usual, prices)
        + prices.money * paid
        + prices.age * figures.sold_age
    )


def cheapest_equipment(scenario: Scenario, prices: Prices) -> dict[str, int]:
    kg = scenario.products.weight_kg.mean()
    costs = {
        one.use: prices.money * one.cost + prices.co2 * kg * one.co2_per_kg for one in scenario.equipment
    }
    return {use: int(cost.argmin()) for use, cost in costs.items()}
