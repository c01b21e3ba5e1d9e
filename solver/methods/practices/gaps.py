"""What a shop must be brought to last until its next delivery day."""

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.scenario.amounts import in_turn
from solver.scenario.scenario import Scenario


def periods_to_cover(visits: Bools, period: int) -> Ints:
    """[site]: this period and those until the next of its `visits` [site, period], or 0 without one now."""
    days = np.pad(visits[:, period:], ((0, 0), (0, 1)), constant_values=True)
    return days[:, 0] * (1 + days[:, 1:].argmax(axis=1))


def lacking_over(scenario: Scenario, period: int, covered: Ints, stock: Floats, owed: Floats) -> Floats:
    """[site, product]: for the demand and the safety stock of the `covered` periods that new goods reach.

    `stock` is [site, product, age], and `owed` the backorders.
    """
    life, safety = scenario.products.shelf_life[:, None], scenario.sites.safety_stock[:, None]
    left = life - np.arange(scenario.n_ages)
    if scenario.settings.selling_order == "freshest_first":  # the new goods would be sold before it
        stock = stock * (left >= (covered + (safety[:, 0] > 0))[:, None, None])
    stock, unmet, lacking = stock[..., ::-1], np.zeros(owed.shape), np.zeros(owed.shape)
    for ahead in range(covered.max()):
        due = scenario.demand[:, :, period + ahead] + owed * (ahead == 0)
        sold = in_turn(stock, due[..., None], 2)
        stock = (stock - sold) * (left[:, ::-1] > ahead + 1)
        unmet += due - sold.sum(axis=2)
        counts = (ahead < covered)[:, None] & (ahead < life[:, 0])
        lacking = np.maximum(lacking, (unmet + np.maximum(safety - stock.sum(axis=2), 0.0)) * counts)
    return lacking
