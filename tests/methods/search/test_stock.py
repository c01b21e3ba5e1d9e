"""The compiled day, held equal to the evaluator's."""

import numpy as np
import pytest

from solver.methods.search.kernels import shelf
from solver.methods.search.stock import TradedShelves, net_demand
from solver.plans.evaluator.day.state import Decisions, Lots, opening_state
from solver.plans.evaluator.day.trade import trade_day
from solver.scenario.build import build_scenario
from tests.small_cases import shops

LIVES, DAYS, DRAWS = (1, 2, 4, 9, None), 6, 3
ORDERS = ("oldest_first", "freshest_first")


def grocer(order, random):
    """Two shops, with some opening stock of every age."""
    products = [{"product": f"p{life}", "shelf_life": life, "lost_sale_cost": 0} for life in LIVES]
    stock = [
        {"site": shop, "product": f"p{life}", "age": age, "quantity": int(random.integers(9))}
        for shop in "AB"
        for life in LIVES
        for age in range(min(life or 1, 3))
    ]
    days = {str(day + 1): int(random.integers(1, 5)) for day in range(DAYS)}
    demand = [{"retailer": shop, "product": f"p{life}", **days} for shop in "AB" for life in LIVES]
    return shops([0], [0], products=products, stock=stock, demand=demand, settings={"selling_order": order})


def deliveries(scenario, random, kinds=1):
    """[site, product, age, crate, 1]: fresh or a day old, at some shops."""
    loads = np.zeros((*scenario.opening_stock.shape[:3], kinds, 1))
    shape = loads[1:, :, :2].shape
    loads[1:, :, :2] = random.uniform(0, 9, shape) * (random.random(shape) < 0.4)
    life = scenario.products.shelf_life
    loads[:, (life == 1) | (life == np.inf), 1] = 0
    return loads


def evaluated(scenario, day, state, loads, demand):
    return trade_day(scenario, day, state, Decisions(np.zeros((len(LIVES), 1)), Lots.of(loads)), demand)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("seed", range(8))
def test_shelves_sell_keep_and_waste_what_the_evaluator_does(order, seed):
    random = np.random.default_rng(seed)
    scenario = grocer(order, random)
    shelves, state = TradedShelves(scenario, DRAWS), opening_state(scenario)
    for day in range(DAYS):
        loads, demand = deliveries(scenario, random), random.exponential(4, (3, len(LIVES), DRAWS))
        demand[0] = 0
        outcome, state = evaluated(scenario, day, state, loads, demand)
        shelves.stock += loads.reshape(-1, 1, scenario.n_ages)
        ours = shelves.trade(demand.reshape(-1, DRAWS)).reshape(3, *demand.shape)
        assert ours == pytest.approx(np.stack([outcome.missed, outcome.left, outcome.waste]), abs=1e-6)
        by_age = state.stock.by_age(scenario)[:, :, : scenario.n_ages].reshape(-1, scenario.n_ages, DRAWS)
        assert shelves.stock == pytest.approx(by_age.swapaxes(1, 2), abs=1e-6)


@pytest.mark.parametrize("order", ORDERS)
def test_a_shelf_with_two_kinds_of_crate_sells_the_same_lots(order):
    random = np.random.default_rng(0)
    tables = grocer(order, random).tables
    crates = [{"crate": name, "capacity": 5} for name in ("tray", "box")]
    scenario = build_scenario({**tables, "crates": crates})
    state, stock = opening_state(scenario), np.array(scenario.opening_stock)
    state = type(state)(state.stock, state.backlog)  # the goods alone
    for day in range(DAYS):
        loads, demand = deliveries(scenario, random, kinds=2), random.exponential(4, (3, len(LIVES), 1))
        outcome, state = evaluated(scenario, day, state, loads, demand)
        stock, sold, theirs = stock + loads[..., 0], np.zeros(stock.shape), np.zeros(stock.shape)
        for site, product in np.ndindex(stock.shape[:2]):
            goods, sales = stock[site, product].ravel(), sold[site, product].ravel()
            shelf.sell(goods, sales, demand[site, product, 0], order == "freshest_first", 2)
            shelf.end_day(goods, LIVES[product] or shelf.FOREVER, 2)
        theirs[outcome.lots[:4]] = outcome.sales[:, 0]
        assert sold == pytest.approx(theirs, abs=1e-6) and sold.any()


@pytest.mark.parametrize("order", ORDERS)
def test_the_net_demand_is_what_the_shops_miss_without_deliveries(order):
    scenario = grocer(order, np.random.default_rng(1))
    net, state = net_demand(scenario), opening_state(scenario)
    for day in range(DAYS):
        outcome, state = evaluated(scenario, day, state, np.zeros((1,) * 5), scenario.demand[..., day, None])
        assert net.wanted[..., day] == pytest.approx(outcome.missed[..., 0])
        assert net.lasting[..., day] == pytest.approx(state.stock.by_product(scenario)[..., 0])


def test_looking_ahead_misses_what_trading_on_would():
    random = np.random.default_rng(2)
    scenario = grocer("oldest_first", random)
    shelves, rows = TradedShelves(scenario, DRAWS), np.arange(len(LIVES), 3 * len(LIVES))
    demand = random.exponential(3, (DAYS, len(shelves.life), DRAWS))
    ends = np.sort(random.integers(DAYS, size=(2, len(rows))), axis=0)
    ahead = shelves.missed_until(rows, demand, ends)
    missed = np.cumsum([shelves.trade(day)[0] for day in demand], axis=0)
    assert ahead == pytest.approx(missed[ends, rows]) and ahead.any()
