"""The lots that the plant has or could make."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.quantities.records import LOT
from solver.scenario.amounts import in_steps
from solver.scenario.scenario import PLANT, Scenario


class PlantLots(NamedTuple):
    """All products have the same lots: in each period, what is there anyway by age, then fixed and free
    output.
    """

    records: Array  # LOT [product, lot], with `setup` and `idle` in money
    sizes: Floats  # [product, lot]
    oldest: Ints  # [product, period]
    leaving: Floats  # [product, lot, period]: money for making and holding a unit that leaves then, if it may
    left: Floats  # [product, period]: of what is there anyway, if none of it ever left
    lasting: Floats  # likewise, without what expires in that period


def _output(scenario: Scenario) -> tuple[Floats, Floats, Floats]:
    """[product, period]: what must be made, what can be, and the smallest run, all as whole as need be."""
    production, least, most = scenario.production, scenario.production.minimum, scenario.production.capacity
    if scenario.uses("lines"):
        minutes = np.vstack([scenario.lines.minutes, np.full(scenario.n_periods, np.inf)])
        spare = minutes[scenario.products.line] - production.setup_minutes
        most = np.minimum(
            most, np.where(spare < 0, 0, (spare + 1e-9) / np.maximum(production.minutes_per_unit, 1e-30))
        )
    step = np.where(production.batch_size > 0, production.batch_size, scenario.settings.whole_units)
    least, run = in_steps(least, step, np.ceil), in_steps(production.min_run, step, np.ceil)
    most = in_steps(most, step, np.floor)
    return np.where(least > 0, np.maximum(least, run), 0), np.where(most < run, 0, most), run


def find_lots(scenario: Scenario) -> PlantLots:
    production, periods = scenario.production, scenario.n_periods
    life = scenario.products.shelf_life[:, None]
    least, most, run = _output(scenario)
    given = np.zeros((scenario.n_products, periods, scenario.n_ages))
    if scenario.inbound is not None:
        given += scenario.inbound[PLANT]
    given[:, 0] += scenario.opening_stock[PLANT].sum(2)
    columns = []
    for period in range(periods):
        for age in np.flatnonzero(given[:, period].any(0))[::-1].tolist():
            columns.append((period, period - age, NOWHERE, False, given[:, period, age]))
        if least[:, period].any():
            columns.append((period, period, period, False, least[:, period]))
        columns.append((period, period, period, True, np.maximum(most[:, period] - least[:, period], 0)))
    first, born, made, optional, sizes = (np.array(column) for column in zip(*columns, strict=True))
    sizes = sizes.T

    lots = np.zeros(sizes.shape, LOT)
    lots["born"], lots["first"], lots["period"], lots["optional"] = born, first, made, optional
    lots["last"], lots["expires"] = np.minimum(born + life, periods) - 1, born + life <= periods
    starts_run = optional * (least[:, made] == 0) * (sizes > 0)
    lots["batch"], lots["least"] = production.batch_size[:, made] * optional, run[:, made] * starts_run
    lots["minutes"], lots["line"] = production.minutes_per_unit[:, made] * optional, NOWHERE
    lots["setup_minutes"] = production.setup_minutes[:, made] * starts_run
    lots["idle"] = production.unit_cost[:, made] + scenario.products.waste_cost[:, None] * lots["expires"]
    # A run that is free may still be a choice, for the time that it takes or the surplus that it makes.
    token = 1e-6 * (lots["batch"] + lots["least"] + lots["setup_minutes"] > 0)
    lots["setup"] = np.maximum(production.setup_cost[:, made], token) * starts_run
    lots["open"], lots["surcharge"] = sizes > 0, np.inf

    now = np.arange(periods)
    there = (lots["first"][..., None] <= now) & (now <= lots["last"][..., None])
    ages = np.clip(now - born[:, None], 0, scenario.n_ages - 1) * np.isfinite(life)[..., None]
    holding = there * scenario.holding.cost[PLANT][np.arange(len(life))[:, None, None], ages]
    held = np.concatenate([np.zeros((*sizes.shape, 1)), holding.cumsum(2)], 2)
    leaving = held + np.where(optional, production.unit_cost[:, made], -held[..., -1])[..., None]
    leaving[..., :-1][there & (ages > scenario.oldest_delivered[:, None, None])] = np.inf
    fixed = np.where(optional, 0, sizes)[..., None] * there
    lasting = fixed * (now + 1 < (born + life)[..., None])
    return PlantLots(
        lots, sizes, (lots["last"][..., None] >= now).argmax(1), leaving, fixed.sum(1), lasting.sum(1)
    )
