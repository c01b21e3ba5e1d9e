"""A pinned load is a need of its own, which only its stop can meet. The other needs are what it leaves."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.search.kernels.arrays import Array
from solver.methods.search.kernels.quantities.records import NEED
from solver.methods.search.quantities.assortment import Assortment
from solver.methods.search.quantities.needs import Needs, lasting_until, list_needs
from solver.methods.search.stock import NetDemand, net_demand
from solver.scenario.scenario import Scenario


def needs_under_pins(assortment: Assortment, needs: Needs, visited: Bools | None, lots: Array) -> Needs:
    """From the `needs` as they would be without pins. See `Assortment.needs_for`."""
    scenario = assortment.scenario
    if (pinned := scenario.pinned_loads) is None:
        return needs
    freshest = lasting_until(scenario, lots, None)
    cases_last = lasting_until(scenario, lots, visited) if scenario.uses("case_size") else None
    net = _net_of_pinned(scenario, needs.net, pinned, freshest)
    others = list_needs(scenario, net, assortment.surplus, cases_last, visited)
    return _with_pinned_needs(others, needs.net.wanted, pinned, freshest)


def _net_of_pinned(scenario: Scenario, net: NetDemand, pinned: Floats, lasts_until: Ints) -> NetDemand:
    """As if the loads [site, product, period] were inbound goods, of the freshest lot that the plant has."""
    site, product, period = cells = np.nonzero(pinned > 0)
    life, last = scenario.products.shelf_life[product], lasts_until[cells]
    expires = np.isfinite(life) & (last < scenario.n_periods - 1)
    age = np.where(expires, np.clip(period + life - 1 - last, 0, scenario.n_ages - 1), 0).astype(np.int64)
    inbound = np.zeros((*pinned.shape, scenario.n_ages))
    inbound[site, product, period, age] = pinned[cells]
    stock = np.broadcast_to(0.0, scenario.opening_stock.shape)
    own = net_demand(replace(scenario, demand=net.wanted, opening_stock=stock, inbound=inbound))
    # On its own day, a load takes room as a need.
    held = own.held - inbound.sum(3) * (scenario.settings.capacity_rule == "after_delivery")
    return NetDemand(own.wanted, net.held + held, net.left + own.left, net.lasting + own.lasting)


def _with_pinned_needs(needs: Needs, wanted: Floats, pinned: Floats, lasts_until: Ints) -> Needs:
    """Each must last until the demand that is `wanted` has taken it, as far as any goods do."""
    site, product, period = cells = np.nonzero(pinned > 0)
    added, so_far = np.zeros(len(site), NEED), wanted[site, product].cumsum(1)
    before = np.take_along_axis(so_far, period[:, None], 1)[:, 0] - wanted[cells]
    sold_by = (so_far < (before + pinned[cells])[:, None] - 1e-9).sum(1)
    added["site"], added["product"], added["period"], added["gone"] = site, product, period, period
    added["until"] = np.clip(sold_by, period, lasts_until[cells])
    added["amount"], added["share"], added["firm"], added["pinned"] = pinned[cells], 1, True, True
    records = np.concatenate([added, needs.records])
    shelf = records["site"].astype(np.int64) * wanted.shape[1] + records["product"]
    order = np.argsort(shelf, kind="stable")
    starts = np.flatnonzero(np.diff(shelf[order], prepend=-1))
    return Needs(needs.net, records[order], np.append(starts, len(records)))
