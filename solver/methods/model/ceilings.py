"""Upper bounds that some best plan respects. They size the model's big-M constraints."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.scenario.scenario import PLANT, Scenario


class Ceilings(NamedTuple):
    lot: Floats  # [product, period]: produced
    owed: Floats  # [site, product, period]: demand that may be open, backorders included
    received: Floats  # [site, product, period]
    stock: Floats  # [site, product, period]
    crates: Floats  # [period, crate]: in the whole network


def _within_life(values: Floats, shelf_life: Floats, *, ahead: bool) -> Floats:
    """Sums over a shelf life's worth of periods, starting or ending at each one. Ends [product, period]."""
    periods = values.shape[-1]
    running = np.concatenate([np.zeros_like(values[..., :1]), values.cumsum(-1)], -1)
    life = np.minimum(shelf_life, periods).astype(int)[:, None]
    now = np.arange(periods)[None, :]
    first, last = (
        (now, np.minimum(now + life, periods)) if ahead else (np.maximum(now + 1 - life, 0), now + 1)
    )
    product = np.arange(len(shelf_life))[:, None]
    return running[..., product, last] - running[..., product, first]


def least_round_lot(scenario: Scenario) -> Floats:
    """[product, period]: the least output that is whole batches, whole cases and, if need be, whole units."""
    batch, case = scenario.production.batch_size, scenario.products.case_size[:, None]
    if not scenario.uses("batch_size", "case_size"):
        return np.zeros(batch.shape)

    def common_multiple(*sizes: float) -> float:
        parts = [Fraction(size).limit_denominator(1000) for size in sizes if size]
        numerators, denominators = [p.numerator for p in parts], [p.denominator for p in parts]
        return max(math.lcm(*numerators) / math.gcd(*denominators), *sizes) if parts else 0.0

    units = float(scenario.settings.whole_units) * ((batch > 0) | (case > 0))
    return np.vectorize(common_multiple, [float])(batch, case, units)


def find_ceilings(scenario: Scenario, *, ignore_limits: bool = False) -> Ceilings:
    """Goods are worth making or moving only to be sold, to be safety stock, or because they already exist.

    Cases, batches, minimum runs and pins can force a surplus besides, which has to go somewhere.
    """
    demand, sites, life = scenario.demand, scenario.sites, scenario.products.shelf_life
    may_wait = np.isfinite(scenario.products.backorder_cost)[:, None]
    backlog = (demand.cumsum(2) - demand) * may_wait
    safety = np.ceil(sites.safety_stock)[:, None, None]
    useful = _within_life(demand, life, ahead=True) + backlog + safety + scenario.products.case_size[:, None]
    if (pinned := scenario.pinned_loads) is not None:
        useful = useful + _within_life(np.nan_to_num(pinned), life, ahead=True)
    crates = scenario.crates
    if crates is not None and scenario.settings.crates_emptied == "on_sale":
        useful = useful + crates.capacity.sum()  # goods left in a crate keep it from counting as an empty

    compulsory = np.ceil(scenario.production.minimum)
    compulsory = np.maximum(compulsory, np.ceil(scenario.production.min_run))
    rounded = least_round_lot(scenario)
    lot = np.maximum(useful.sum(0), compulsory) + rounded
    opening = scenario.arrivals.cumsum(2)
    kept = safety * np.minimum(life, scenario.n_periods)[:, None]
    unwanted = _within_life(compulsory + rounded, life, ahead=False) + opening[PLANT] + kept[PLANT]
    received = useful + unwanted
    if scenario.has_carrier:
        received = np.broadcast_to((useful + opening + kept).sum(0) + unwanted, demand.shape)

    room = np.minimum(sites.capacity[:, None], scenario.holding.capacity)[:, :, None]
    if ignore_limits:
        room = np.full_like(room, np.inf)
    else:
        lot = np.minimum(lot, scenario.production.capacity)
        if not scenario.has_carrier:
            sold_first = scenario.settings.capacity_rule == "end_of_period"
            received = np.minimum(received, room + sold_first * (demand + backlog))
    supply = _within_life(lot, life, ahead=False) + opening.sum(0)
    received = np.minimum(received, supply)
    received[PLANT] = 0
    if not ignore_limits:
        received *= (sites.delivery_days if scenario.has_carrier else scenario.may_visit)[:, None]
    stock = _within_life(received, life, ahead=False) + opening
    stock[PLANT] = supply
    stock = np.minimum(np.minimum(stock, supply), room)

    in_use = np.zeros((scenario.n_periods, scenario.n_crates))
    if crates is not None:
        packed = np.ceil(received[..., None] / crates.capacity).sum((0, 1)).cumsum(0)
        arrived = np.ceil(scenario.arrivals[..., None] / crates.capacity).sum((0, 1, 2))
        in_use = packed + crates.opening.sum(0) + arrived
    return Ceilings(lot, demand + backlog, received, stock, in_use)
