"""Shops to sites, at the least cost of goods and driving that the fleets and the makers allow."""

import numpy as np

from solver.inputs.schema.types import Bools, Ints
from solver.methods.model.program import Effort
from solver.methods.sites.linear import LinearProgram
from solver.methods.sites.shops.costs import ShopCosts
from solver.scenario.sourcing.ways import plants_of

_FILL = 0.9  # of a fleet's capacity on the busiest day
_MOST_PRODUCTS = 60  # of the largest, whose makers' capacity and whose first days are counted


def assigned(costs: ShopCosts, in_use: Bools, effort: Effort) -> Ints:
    """[site]. Only a shop that none of the sites `in_use` may serve goes to another."""
    scenario, program = costs.scenario, LinearProgram()
    allowed = costs.allowed & (in_use | ~(costs.allowed & in_use).any(axis=1, keepdims=True))
    nearest = np.where(allowed, costs.driving + costs.goods, np.inf).argmin(axis=1)
    if (allowed.sum(axis=1) == 1).all():
        return nearest
    products = np.argsort(-costs.wanted.sum(axis=0), kind="stable")[:_MOST_PRODUCTS]
    others = costs.goods - costs.wanted[:, products] @ costs.landed[:, products].T
    serves = program.columns(costs.driving + others, allowed, whole=allowed.size <= 300)
    program.add(program.rows(np.ones(scenario.n_sites), equal=True)[:, None], serves)
    for shop, before in costs.together:
        same = program.rows(np.zeros(scenario.n_plants), equal=(allowed[shop] & allowed[before]).any())
        program.add(
            same, serves[[shop, before]], np.array([[1.0], [-1.0]]) * (allowed[shop] & allowed[before]).any()
        )
    _define_fleets(program, costs, serves)
    _define_goods(program, costs, serves, products)
    values = program.solve(effort)
    return nearest if values is None else np.where(allowed, values[serves], -1).argmax(axis=1)


def _define_fleets(program: LinearProgram, costs: ShopCosts, serves: Ints) -> None:
    """Beyond the usual fill of the busiest day, a unit pays a little. Beyond the whole horizon's, dearly."""
    scenario, wanted = costs.scenario, costs.terms.wanted.sum(axis=1)
    trips = (
        scenario.vehicle_counts
        * scenario.most_trips[:, None]
        * scenario.sites.delivery_days[scenario.homes].clip(1e-30)
    )
    room = np.zeros((scenario.n_plants, scenario.n_periods))
    np.add.at(room, scenario.homes, np.where(trips > 0, costs.loads[:, None], 0) * trips)
    usual = np.where(costs.allowed, costs.driving, np.inf).min(axis=1).sum() / (wanted.sum() or 1.0)
    for volume, limit, price in (
        (
            wanted[:, wanted.sum(axis=0).argmax()],
            _FILL * room.max(axis=1),
            min(2 * usual, costs.terms.ruinous),
        ),
        (wanted.sum(axis=1), room.sum(axis=1), costs.terms.ruinous),
    ):
        rows = program.rows(np.where(limit > volume.sum(), np.inf, limit))
        program.add(rows, serves, volume[:, None])
        program.add(rows, program.columns(np.full(len(rows), price)), -1.0)


def _define_goods(program: LinearProgram, costs: ShopCosts, serves: Ints, products: Ints) -> None:
    """Over the whole horizon, a site's shops get what comes by its ways, what it holds, or nothing."""
    scenario, by_way = costs.scenario, costs.by_way[:, products]
    source, end = (np.array(ends) for ends in list(zip(*costs.ways, strict=True))[:2])
    coming = program.columns(np.nan_to_num(by_way, posinf=0), np.where(np.isfinite(by_way), np.inf, 0))
    capacity = np.array([rules.capacity[products].sum(axis=1) for rules in plants_of(scenario).production])
    program.add(program.rows(capacity)[source], coming)
    held = scenario.arrivals[: scenario.n_plants, products].sum(axis=2) * (not costs.terms.repeats)
    unserved = program.columns(costs.unserved[products] + 0 * held)
    from_stock = program.columns(-costs.money * costs.terms.prices[products, 0, 0], held)
    met = program.rows(0 * held, equal=True)
    program.add(met, serves[..., None], costs.wanted[:, None, products])
    program.add(met[end], coming, -1.0)
    early = program.rows(0 * held)
    program.add(early, serves[..., None], costs.early[..., products])
    program.add(np.array([met, early])[:, None], np.array([unserved, from_stock]), -1.0)
