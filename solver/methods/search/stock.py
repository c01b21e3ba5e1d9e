"""The shops' stock, traded by the compiled day: under draws of demand, or to find the net demand."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.search.kernels.shelf import FOREVER
from solver.methods.search.kernels.stock.trading import look_ahead, trade_day
from solver.scenario.scenario import Scenario


class TradedShelves:
    """A shelf is a product at a site. They start with the shops' opening stock."""

    def __init__(self, scenario: Scenario, draws: int = 1) -> None:
        self.stock = np.repeat(scenario.opening_stock.sum(3).reshape(-1, 1, scenario.n_ages), draws, 1)
        self.stock[: scenario.n_products] = 0  # the plant's
        life = np.minimum(scenario.products.shelf_life, FOREVER).astype(np.int64)
        self.life = np.tile(life, scenario.n_sites)
        self.freshest_first = scenario.settings.selling_order == "freshest_first"

    def receive(self, inbound: Floats | None, period: int) -> None:
        """Adds what reaches the shops by itself, of the scenario's `inbound`."""
        if inbound is not None:
            self.stock[inbound.shape[1] :] += inbound[1:, :, period].reshape(-1, 1, inbound.shape[3])

    def trade(self, demand: Floats, on_sale: Floats | None = None) -> Floats:
        """One day of `demand` [shelf, draw], of which it returns what is missed, left and wasted.

        Only goods that are younger than `on_sale` [shelf] are sold.
        """
        day, sold = np.empty((3, *demand.shape)), np.zeros(self.stock.shape[2])
        ages = self.life if on_sale is None else np.clip(on_sale, 0, FOREVER).astype(np.int64)
        trade_day(self.stock, self.life, ages, np.array(demand, order="C"), self.freshest_first, day, sold)
        return day

    def missed_until(self, rows: Ints, demand: Floats, ends: Ints) -> Floats:
        """[2, row, draw] without a delivery, up to two `ends` [2, row] of `demand` [period, shelf, draw]."""
        missed = np.empty((*ends.shape, demand.shape[2]))
        look_ahead(self.stock, self.life, demand, rows, ends, missed, np.zeros((2, self.stock.shape[2])))
        return missed


class NetDemand(NamedTuple):
    """Each is [site, product, period]. All but the first are about the opening stock and inbound goods."""

    wanted: Floats
    held: Floats  # what counts against capacity
    left: Floats
    lasting: Floats  # what is left and could be sold in the next period


def firm_needs(scenario: Scenario, wanted: Floats, visited: Bools | None = None) -> Floats:
    """[site, product, period]: the part of the net demand, `wanted`, without which a firm order is short.

    Shoppers cannot be kept from the shelf, so with `visited` [site, period] that is also all that they want
    between a visit and the order that it brings.
    """
    firm = np.maximum(scenario.firm - (scenario.demand - wanted), 0.0)
    if visited is not None:
        held = np.zeros(firm.shape[:2], bool)
        for period in reversed(range(scenario.n_periods)):
            firm[..., period] = np.where(held, wanted[..., period], firm[..., period])
            held = (held | (firm[..., period] > 1e-9)) & ~visited[:, period, None]
    return firm


def net_demand(scenario: Scenario, on_sale: Floats | None = None) -> NetDemand:
    """What is left of demand, and of the shops' room, once their opening stock has been sold.

    Stock is counted on only while it is younger than `on_sale` [site, product, period].
    """
    wanted, left, wasted = days = np.zeros((3, *scenario.demand.shape))
    wanted[:], shelves = scenario.demand, TradedShelves(scenario)
    for period in range(scenario.n_periods):
        shelves.receive(scenario.inbound, period)
        if not shelves.stock.any():
            continue
        ages = None if on_sale is None else np.broadcast_to(on_sale, wanted.shape)[..., period].ravel()
        days[..., period] = shelves.trade(wanted[..., period].reshape(-1, 1), ages).reshape(days.shape[:3])
    after_delivery = scenario.settings.capacity_rule == "after_delivery"
    return NetDemand(wanted, left + (scenario.demand - wanted) * after_delivery, left, left - wasted)
