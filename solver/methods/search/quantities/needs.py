"""The kernel's needs: what each shop must or may be brought."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.search.kernels.arrays import Array
from solver.methods.search.kernels.quantities.records import NEED
from solver.methods.search.quantities.cases import in_cases
from solver.methods.search.quantities.lots import PlantLots
from solver.methods.search.stock import NetDemand, firm_needs
from solver.scenario.amounts import in_steps
from solver.scenario.scenario import PLANT, Scenario


class Needs(NamedTuple):
    net: NetDemand
    records: Array  # NEED
    rows: Ints


def surplus_allowed(scenario: Scenario, lots: PlantLots, safety: Floats, plant_limited: bool) -> Floats:
    """[site, product]: the safety stock, and goods that the plant may be better off without."""
    surplus = np.repeat(safety[:, None], scenario.n_products, 1).astype(float)
    dear_plant = scenario.holding.cost[1:].min((0, 2)) < scenario.holding.cost[PLANT].max(1)
    surplus[1:] += lots.left.max(1) * (plant_limited | dear_plant)
    return in_steps(surplus, scenario.products.case_size, np.ceil)


def lasting_until(scenario: Scenario, lots: Array, visited: Bools | None) -> Ints:
    """[site, product, period]: when the freshest goods expire that the last visit so far could bring."""
    now = np.arange(scenario.n_periods)
    there = (lots["open"] == 1)[..., None] & (lots["first"][..., None] <= now)
    freshest = np.where(there, lots["last"][..., None], 0).max(1)
    if visited is None:
        return np.broadcast_to(np.maximum(freshest, now), scenario.demand.shape)
    arrival = np.maximum.accumulate(np.where(visited, now, -1), 1)
    return np.maximum(freshest[:, np.where(arrival < 0, now, arrival)].swapaxes(0, 1), now)


def list_needs(
    scenario: Scenario,
    net: NetDemand,
    surplus: Floats,
    lasts_until: Ints | None,
    visited: Bools | None = None,
) -> Needs:
    """In whole cases, if it is known how long they last."""
    cases = None if lasts_until is None else in_cases(net.wanted, scenario.products.case_size, lasts_until)
    kinds = [net.wanted] if cases is None else [cases.whole, cases.opened]
    firm = firm_needs(scenario, net.wanted, visited) if scenario.uses("firm_orders") else None
    if firm is not None:
        first = np.minimum(in_steps(firm, scenario.products.case_size[:, None], np.ceil), kinds[0])
        kinds[:1] = first, kinds[0] - first
    amounts = np.stack([*kinds, np.broadcast_to(surplus[..., None], net.wanted.shape)], 2)
    site, product, kind, period = cells = np.nonzero(amounts > 1e-9)
    records = np.zeros(len(site), NEED)
    records["site"], records["product"], records["surplus"] = site, product, kind == len(kinds)
    records["period"] = records["until"] = records["gone"] = period
    records["amount"], records["share"] = amounts[cells], 1
    records["firm"] = (kind == 0) & (firm is not None)
    if cases is not None:
        opened = np.flatnonzero(kind == len(kinds) - 1)
        for name in ("kept", "share", "until", "gone"):
            records[name][opened] = getattr(cases, name)[site[opened], product[opened], period[opened]]
        if firm is not None:  # an opened case is firm if any order needs it
            so_far, at = firm.cumsum(2), (site[opened], product[opened], period[opened])
            later = so_far[(*at[:2], cases.until[at])] - so_far[at]
            records["firm"][opened] = np.maximum(later, firm[at] - cases.whole[at]) > 1e-9
    starts = np.flatnonzero(np.diff(site * scenario.n_products + product, prepend=-1))
    return Needs(net, records, np.append(starts, len(site)))
