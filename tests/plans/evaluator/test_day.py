from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from solver import build_scenario
from solver.plans.evaluator.day.dispatch import crate_moves
from solver.plans.evaluator.day.state import Decisions, Lots, opening_state
from solver.plans.evaluator.day.trade import trade_day
from solver.scenario.amounts import in_turn
from tests.plans.tiny import A, tiny
from tests.random_scenarios import random_tables

FEATURES = ["several_products", "crates_on_sale", "crate_washing", "prices_by_age", "stepped_holding"]


def oldest_loaded_first(there, orders):
    """Fills `orders` [site, product, draw] from `there` [product, age, draw], site by site while it lasts."""
    parts, orders = [], orders + np.zeros(there.shape[2])
    for age in range(there.shape[1])[::-1]:
        products = np.flatnonzero(there[:, age].any(axis=1))
        taken = in_turn(orders[:, products], there[products, age])
        orders[:, products] -= taken
        site, product = cells = np.nonzero((taken > 1e-9).any(axis=2))
        parts.append(Lots(site, products[product], np.full_like(site, age), 0 * site, taken[cells]))
    return Lots.joined(parts)


def topped_up(scenario, demand):
    """The outcomes of topping shops up to 12 each day, with a run every other day."""
    state, days = opening_state(scenario), []
    for day, wanted in enumerate(demand):
        orders = np.maximum(12 - state.stock.by_product(scenario), 0) * (wanted > 0)
        output = 2 * orders.sum(axis=0) * (day % 2 == 0)
        there = state.stock.by_age(scenario, 1)[0] + np.zeros(wanted.shape[2])
        there[:, 0] += output
        loads = oldest_loaded_first(there, orders)
        decisions = Decisions(output, loads, crate_moves(scenario, state, loads, np.ones(4, bool)))
        outcome, state = trade_day(scenario, day % scenario.n_periods, state, decisions, wanted)
        days.append(outcome)
    return days, state


@pytest.mark.parametrize("seed", range(4))
def test_draws_side_by_side_go_as_each_alone_and_lose_no_goods_or_crates(seed):
    scenario = build_scenario(
        random_tables(seed, [*FEATURES, "backorders" if seed % 2 else "freshest_first"])
    )
    demand = np.random.default_rng(seed).poisson(8, (9, 4, 2, 3)).astype(float)
    demand[:, 0] = 0
    days, state = topped_up(scenario, demand)
    for day, alone in zip(days, topped_up(scenario, demand[..., 1:2])[0], strict=True):
        assert day.sold[..., 1] == approx(alone.sold[..., 0])
        assert (day.revenue - sum(day.costs.values()))[1] == approx(alone.revenue - sum(alone.costs.values()))
    came = scenario.opening_stock.sum() + sum(day.decisions.output.sum(axis=0) for day in days)
    went = sum((day.sold + day.waste).sum(axis=(0, 1)) for day in days)
    assert came - went == approx(state.stock.quantity.sum(axis=0))
    crates = opening_state(scenario).crates.present.sum() + sum(
        day.decisions.crates.bought[0] for day in days
    )
    assert crates == approx(state.crates.present.sum(axis=(0, 1)))


def test_goods_on_their_way_arrive_on_their_day_and_age_beyond_the_horizon():
    scenario, lot = tiny(milk={"shelf_life": 4}), np.zeros((3, 1, 2, 1, 1))
    lot[A, 0, 1] = 5
    state, left, waste = replace(opening_state(scenario), on_the_way=(Lots.of(0 * lot), Lots.of(lot))), [], []
    for _ in range(5):
        day, state = trade_day(scenario, 0, state, Decisions(np.zeros((1, 1))), np.ones((3, 1, 1)))
        left.append(day.left.sum())
        waste.append(day.waste.sum())
    assert (left, waste) == ([0, 4, 3, 2, 0], [0, 0, 0, 2, 0])
