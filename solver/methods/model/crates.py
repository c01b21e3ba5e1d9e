"""Crates: packing, purchases, and the loop of empties back to the plant."""

from typing import NamedTuple

import numpy as np

from solver.methods.model.builder import Builder, Terms, has_variables, previous, zeros
from solver.methods.model.carrier import Transfers, by_source
from solver.methods.model.stock import Goods
from solver.scenario.scenario import PLANT, Crates

_LEAST_CONTENT = 1e-3
"""The share of a crate that counts as filling it, since a linear model cannot say "more than nothing"."""

_OVERLOOKED = 1e-6  # of a crate
_ALMOST_LOST = 5e-5  # what the running total of losses is at least below the next whole crate


class CrateVariables(NamedTuple):
    packed: Terms  # [site, product, period, crate]: delivered by vehicle; mixed ones under product 0
    collected: Terms  # [site, period, crate]


def _pack(model: Builder, name: str, load: Terms, crates: Crates) -> Terms:
    """Whole crates for goods whose last axis is the crate."""
    packed = model.variables(name, has_variables(load), upper=model.ceilings.crates, whole=True)
    model.at_most(name, load - crates.capacity * packed)
    return packed


def _define_filled(model: Builder, goods: Goods, crates: Crates) -> tuple[Terms, Terms]:
    """`filled = ceil(left / capacity)`. Returns it and its value a period earlier, [site, period, crate]."""
    scenario = model.scenario
    if scenario.settings.crates_emptied == "on_delivery":
        nothing = zeros((scenario.n_sites, scenario.n_periods, scenario.n_crates))
        return nothing, nothing
    left = crates.pooled(goods.left.sum(3), 1)
    left[PLANT] = 0
    filled = model.variables("filled", has_variables(left), upper=model.ceilings.crates[-1], whole=True)
    least = np.minimum(_LEAST_CONTENT * crates.capacity, 0.01)
    # In a crate of many thousands, the evaluator overlooks more than that.
    overlooked = np.where(2 * _OVERLOOKED * crates.capacity > least, _OVERLOOKED * crates.capacity, 0)
    least = np.maximum(least, 2 * overlooked)
    model.at_most("filled_enough", left - crates.capacity * filled, overlooked / 2)
    model.at_most("filled_no_more", crates.capacity * filled - left, crates.capacity - least)
    opening = crates.filled_by(scenario.opening_stock.sum(2))
    opening[PLANT] = 0
    filled = filled.sum(1)
    model.add("cost", crates.filled_cost[:, None], filled)
    return filled, previous(filled, opening, axis=1)


def _define_losses(model: Builder, crates: Crates, emptied: Terms) -> Terms:
    """`lost so far = floor(part_lost + loss_rate * emptied so far)`. Both are [site, period, crate]."""
    loses = np.broadcast_to(crates.loss_rate * crates.returnable > 0, emptied.shape).copy()
    loses[PLANT] = False
    so_far = model.variables("crates_lost", loses, whole=True)
    rest = crates.part_lost[:, None] + crates.loss_rate * emptied.cumsum(1) - so_far
    model.at_most("lost_no_more", -rest, 1e-9, where=loses)
    model.at_most("lost_enough", rest, 1 - _ALMOST_LOST, where=loses)
    return so_far - previous(so_far, 0, axis=1)


def in_the_wash(crates: Crates, returned: Terms) -> Terms:
    """Those of the crates `returned` [..., period, crate] earlier that cannot yet leave in each period."""
    periods = np.arange(returned.shape[-2])
    since = (periods[:, None] - periods)[..., None]
    return np.where((since > 0) & (since <= crates.wash_periods), returned[..., None, :, :], 0).sum(-2)


def define_crates(model: Builder, goods: Goods, transfers: Transfers) -> CrateVariables | None:
    """`empties = empties before + arrived - gone - the rise in filled crates`, at every site."""
    scenario, crates = model.scenario, model.scenario.crates
    if crates is None:
        return None
    shape = (scenario.n_sites, scenario.n_periods, scenario.n_crates)
    at_retailer = (np.arange(scenario.n_sites) != PLANT)[:, None, None]
    tracked = np.broadcast_to(crates.returnable | ~at_retailer, shape)

    packed = _pack(model, "packed", crates.pooled(goods.delivered.sum(3), 1), crates)
    by_vehicle, by_carrier, sent = packed.sum(1), zeros(shape), zeros(shape)
    if scenario.has_carrier:
        carried = _pack(model, "transfer_crates", transfers.goods.sum(4), crates).sum(2)
        by_carrier, sent = carried.sum(1), by_source(transfers.sources, carried)
    filled, filled_before = _define_filled(model, goods, crates)
    called_at = tracked & at_retailer & model.may_visit[:, :, None]
    collected = model.variables("collected", called_at, upper=model.ceilings.crates, whole=True)
    bought = model.variables("bought", np.ones(shape[1:]), upper=model.ceilings.crates[-1], whole=True)
    empties = model.variables("empties", tracked)
    before = previous(empties, crates.opening * tracked[:, 0], axis=1)
    returned = collected.sum(0)

    inbound = scenario.inbound_crates
    on_hand = before + filled_before + by_vehicle + inbound - collected - sent
    on_hand[PLANT] += bought - by_vehicle.sum(0)
    model.at_most("crates_on_hand", -on_hand, where=tracked & (scenario.has_carrier | ~at_retailer))
    if scenario.uses("wash_periods"):
        unwashed = crates.unwashed(scenario.n_periods)
        model.at_most("washed", in_the_wash(crates, returned) - on_hand[PLANT], -unwashed)
    at_end = on_hand + by_carrier - filled
    if scenario.uses("loss_rate"):
        at_end -= _define_losses(model, crates, by_vehicle + by_carrier + inbound + filled_before - filled)
    at_end[PLANT] += returned
    model.equal("empties", at_end - empties, where=tracked)
    model.at_most("collected_later", collected - before, where=tracked & at_retailer)
    model.limit("crate_capacity", empties.sum(2), scenario.sites.crate_capacity[:, None])
    spent = (crates.purchase_cost * bought).sum(keepdims=True)
    model.limit("crate_budget", spent, np.full((1, 1), scenario.settings.crate_budget))

    paying = empties
    if scenario.settings.crate_holding_from == "next_period":
        paying = before - collected
        paying[PLANT] = empties[PLANT] - returned
    model.add("cost", crates.empty_cost[:, None], paying)
    model.add("cost", crates.purchase_cost, bought)
    model.add("cost", crates.delivery_cost, by_vehicle + by_carrier)
    model.add("cost", crates.return_cost, collected)
    model.add("protection", crates.protection, goods.sold)
    return CrateVariables(packed, collected)
