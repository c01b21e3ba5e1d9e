"""Transshipment: a carrier moves goods in one hop from any site to a retailer."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.model.builder import Builder, Terms, has_variables, zeros
from solver.methods.model.stock import Goods, fresh_enough
from solver.scenario.scenario import PLANT


class Transfers(NamedTuple):
    sources: Ints  # [site, slot]: where each of a site's possible transfers comes from
    goods: Terms  # [site, slot, product, period, age, crate]
    brought: Terms  # [site, product, period, age, crate]
    taken: Terms  # the same axes


def by_source(sources: Ints, terms: Terms) -> Terms:
    """Sums [site, slot, ...] into [source, ...]."""
    total = zeros((len(sources), *terms.shape[2:]))
    for site, slot in np.ndindex(sources.shape):
        total[sources[site, slot]] += terms[site, slot]
    return total


def _sources(model: Builder) -> Ints:
    """The plant, then the other retailers from the nearest on."""
    scenario = model.scenario
    if not scenario.has_carrier:
        return np.zeros((scenario.n_sites, 0), int)
    km = np.nan_to_num(scenario.km.T)
    np.fill_diagonal(km, np.inf)
    km[:, PLANT] = -1
    others = scenario.n_retailers - 1
    return np.argsort(km, 1, kind="stable")[:, : 1 + min(others, model.nearest or others)]


def define_transfers(model: Builder, goods: Goods) -> Transfers:
    """`taken <= carried + delivered` at a retailer, so nothing that the carrier brings is passed on."""
    scenario, sources = model.scenario, _sources(model)
    if not scenario.has_carrier:
        nothing = zeros(goods.left.shape)
        return Transfers(sources, zeros((*sources.shape, *nothing.shape[1:])), nothing, nothing)

    present = has_variables(goods.left)
    takes_calls = model.delivery_days[:, None, :, None, None]
    receives = present & takes_calls & fresh_enough(scenario)
    receives[PLANT] = False
    present[PLANT] = present[PLANT, ..., :1]
    present[1:] &= takes_calls[1:]
    moved = model.quantities("transferred", present[sources] & receives[:, None])
    model.notes["sources"] = sources
    taken = by_source(sources, moved)
    taken[PLANT, ..., 0] = taken[PLANT].sum(3)
    taken[PLANT, ..., 1:] = 0
    model.at_most("one_hop", (taken - goods.carried - goods.delivered)[1:], where=has_variables(taken[1:]))
    price_transfers(model, scenario.km[sources, np.arange(scenario.n_sites)[:, None]], moved)
    return Transfers(sources, moved, moved.sum(1), taken)


def price_transfers(model: Builder, km: Floats, moved: Terms) -> None:
    """`km` is [site, slot]."""
    settings, km = model.scenario.settings, np.nan_to_num(km)[:, :, None, None, None, None]
    model.add("cost", settings.transshipment_cost * km, moved)
    model.add("transshipment", settings.transshipment_cost * km, moved)
    model.add("co2", settings.transshipment_co2 * km, moved)
