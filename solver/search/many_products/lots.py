"""The lots that the plant has or could make."""

from typing import NamedTuple

import numpy as np

from solver.scenario.scenario import PLANT, Scenario
from solver.schema.types import Floats, Ints
from solver.search.kernels.arrays import NOWHERE, Array
from solver.search.kernels.quantities.records import LOT


class Lots(NamedTuple):
    """All products have the same lots: opening stock by age, then each period's fixed and free output."""

    records: Array  # LOT [product, lot], with setups in money
    sizes: Floats  # [product, lot]
    oldest: Ints  # [product, period]
    leaving: Floats  # [product, lot, period]: money for making and holding a unit that leaves then
    left: Floats  # [product, period]: of what is there anyway, if none of it ever left
    lasting: Floats  # likewise, without what expires in that period


def find_lots(scenario: Scenario) -> Lots:
    production, periods = scenario.production, scenario.n_periods
    life = scenario.products.shelf_life[:, None]
    least, most = production.minimum, production.capacity
    if scenario.settings.whole_units:
        least, most = np.ceil(least - 1e-9), np.floor(most + 1e-9)
    opening = scenario.opening_stock[PLANT].sum(2)
    columns = [(-age, NOWHERE, False, opening[:, age]) for age in np.flatnonzero(opening.any(0))[::-1]]
    for period in range(periods):
        if least[:, period].any():
            columns.append((period, period, False, least[:, period]))
        columns.append((period, period, True, np.maximum(most[:, period] - least[:, period], 0)))
    born, made, optional, sizes = (np.array(column) for column in zip(*columns, strict=True))
    sizes = sizes.T

    lots = np.zeros(sizes.shape, LOT)
    lots["born"], lots["first"], lots["period"], lots["optional"] = born, np.maximum(born, 0), made, optional
    lots["last"], lots["expires"] = np.minimum(born + life, periods) - 1, born + life <= periods
    lots["setup"] = production.setup_cost[:, made] * optional * (least[:, made] == 0) * (sizes > 0)
    lots["open"], lots["surcharge"] = sizes > 0, np.inf

    now = np.arange(periods)
    there = (lots["first"][..., None] <= now) & (now <= lots["last"][..., None])
    ages = np.clip(now - born[:, None], 0, scenario.n_ages - 1) * np.isfinite(life)[..., None]
    holding = there * scenario.holding.cost[PLANT][np.arange(len(life))[:, None, None], ages]
    held = np.concatenate([np.zeros((*sizes.shape, 1)), holding.cumsum(2)], 2)
    leaving = held + np.where(optional, production.unit_cost[:, made], -held[..., -1])[..., None]
    fixed = np.where(optional, 0, sizes)[..., None] * there
    lasting = fixed * (now + 1 < (born + life)[..., None])
    return Lots(lots, sizes, (lots["last"][..., None] < now).sum(1), leaving, fixed.sum(1), lasting.sum(1))
