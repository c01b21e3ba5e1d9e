"""Tries other setups for all products at once, judged under uncertain demand."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.search.uncertain_demand.sizing import Sizer, Sizes
from solver.methods.search.uncertain_demand.terms import Outline, Prices
from solver.scenario.scenario import Scenario


def has_setups(scenario: Scenario) -> bool:
    return bool(scenario.production.setup_cost.any())


def better_setups(
    sizer: Sizer, outline: Outline, sizes: Sizes, prices: Prices, random: np.random.Generator
) -> Outline:
    """Each product adds, drops or moves one run, and keeps the change if it pays."""
    scenario, tried = sizer.scenario, outline.setups.copy()
    free = (
        (scenario.production.setup_cost > 0)
        & (scenario.production.capacity > 0)
        & (scenario.production.minimum == 0)
    )
    for product in np.flatnonzero(free.any(1)):
        runs, idle = (np.flatnonzero(free[product] & (tried[product] == state)) for state in (True, False))
        drops, adds = [(True, False), (False, True), (True, True)][random.integers(3)]
        if drops and len(runs):
            tried[product, dropped := random.choice(runs)] = False
            idle = idle[np.abs(idle - dropped) == 1]
        if adds and len(idle):
            tried[product, random.choice(idle)] = True
    trial = sizer.size(outline._replace(setups=tried), prices)
    better = (trial.value > sizes.value) & (
        _beyond_capacity(scenario, trial) <= _beyond_capacity(scenario, sizes)
    )
    return (
        outline._replace(setups=np.where(better[:, None], tried, outline.setups)) if better.any() else outline
    )


def _beyond_capacity(scenario: Scenario, sizes: Sizes) -> Floats:
    """[product]: what is sized but neither in stock nor can be made in its run."""
    lots = np.zeros((scenario.n_products, scenario.n_periods + 1))
    np.add.at(
        lots, (np.arange(scenario.n_products)[:, None], np.maximum(sizes.supply.born, -1)), sizes.sent.sum(0)
    )
    there = np.column_stack([scenario.production.capacity, scenario.opening_stock[0].sum((1, 2))])
    return np.maximum(lots - there, 0).sum(1)
