"""Tries other setups for all products at once, judged under uncertain demand."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.search.draft import Draft
from solver.methods.search.uncertain_demand.sizing import Sizer, Sizes
from solver.scenario.scenario import Scenario


def better_setups(sizer: Sizer, draft: Draft, sizes: Sizes, random: np.random.Generator) -> Draft:
    """Each product adds, drops or moves one run, and keeps the change if it pays."""
    assert draft.setups is not None
    scenario, tried = sizer.scenario, draft.setups.copy()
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
    trial = sizer.size(replace(draft, setups=tried))
    better = (trial.value > sizes.value) & (
        _beyond_capacity(scenario, trial) <= _beyond_capacity(scenario, sizes)
    )
    return replace(draft, setups=np.where(better[:, None], tried, draft.setups)) if better.any() else draft


def _beyond_capacity(scenario: Scenario, sizes: Sizes) -> Floats:
    """[product]: what is sized but neither in stock nor can be made in its run."""
    sized = np.zeros((scenario.n_products, scenario.n_periods + 1))
    np.add.at(
        sized, (np.arange(scenario.n_products)[:, None], np.maximum(sizes.lots.born, -1)), sizes.sent.sum(0)
    )
    there = np.column_stack([scenario.production.capacity, scenario.arrivals[0].sum(1)])
    return np.maximum(sized - there, 0).sum(1)
