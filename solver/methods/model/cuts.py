"""Valid inequalities. They remove no plan, and bring the linear relaxation closer to the best one."""

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.model.builder import Builder, Terms, has_variables, zeros
from solver.methods.model.matrix import Model
from solver.methods.model.stock import Goods

_LONGEST_SPAN = 8
"""Inequalities over more periods than this add rows faster than they help."""

_TINY = 1e-3
"""A retailer with less than this share of a period's demand gets its own link to the setups, with its own
small constant. Otherwise a setup that is on by less than the solver's tolerance could supply it."""

_NAMES = ("sold_by_setup", "setup_span", "visit_span", "enough_setups", "enough_visits")


def cut_rows(model: Model) -> Ints:
    rows = [block[block >= 0] for name, block in model.rows.items() if name.startswith(_NAMES)]
    return np.concatenate([np.zeros(0, int), *rows])


def _inbound(model: Builder) -> Floats:
    """[site, product, period]. A span may sell what arrives in any of its periods, not only in the first."""
    scenario = model.scenario
    return np.zeros(scenario.demand.shape) if scenario.inbound is None else scenario.inbound.sum(3)


def _cover_spans(model: Builder, name: str, sold: Terms, carried: Terms, demand: Floats, on: Terms) -> None:
    """Sales in a span come from stock carried into it, or from a supply `on` at or before their period."""
    periods = demand.shape[-1]
    excess = -carried
    chances = zeros(on.shape)
    for span in range(min(periods, _LONGEST_SPAN)):
        count = periods - span
        chances = chances[..., :count] + on[..., span:]
        excess = excess[..., :count] + sold[..., span:] - demand[..., span:] * chances
        model.at_most(f"{name}_{span}", excess, where=demand[..., span:] > 0)


def define_setup_cuts(model: Builder, goods: Goods) -> None:
    """Goods of a given age are sold only if their period had a setup. Goods that keep use spans instead."""
    scenario = model.scenario
    has_setup = has_variables(goods.setup)
    if not has_setup.any():
        return
    owed = model.ceilings.owed.sum(0)
    spoils = np.isfinite(scenario.products.shelf_life)
    sold = goods.sold.sum((0, 4))
    # Opening stock of age 0 passes for the first period's production.
    unmade = np.zeros(owed.shape)
    unmade[:, 0] = scenario.opening_stock[:, :, 0].sum((0, 2))
    if scenario.inbound is not None:  # and inbound goods for that of the period in which they were made
        for age in range(min(scenario.n_ages, scenario.n_periods)):
            unmade[:, : scenario.n_periods - age] += scenario.inbound[:, :, age:, age].sum(0)
    for age in range(min(scenario.n_ages, scenario.n_periods)):
        count = scenario.n_periods - age
        excess = sold[:, age:, age] - owed[:, age:] * goods.setup[:, :count]
        applies = spoils[:, None] & has_setup[:, :count]
        model.at_most(f"sold_by_setup_{age}", excess, unmade[:, :count], where=applies)
        own = model.ceilings.owed[:, :, age:]
        if (tiny := applies & (own > 0) & (own < _TINY * owed[:, age:])).any():
            excess = goods.sold[:, :, age:, age].sum(3) - own * goods.setup[:, :count]
            model.at_most(f"sold_by_setup_alone_{age}", excess, unmade[:, :count], where=tiny)
    on = np.where(has_setup, goods.setup, (model.ceilings.lot > 0).astype(float))
    keeps = ~spoils & has_setup.any(1)
    if keeps.any():
        carried = goods.carried[:, keeps].sum((0, 3, 4))
        inbound = _inbound(model).sum(0)[keeps]
        _cover_spans(
            model, "setup_span", sold[keeps, :, 0] - inbound, carried - inbound, owed[keeps], on[keeps]
        )
    if not scenario.allows_shortage and not model.slack:
        needed = (scenario.demand - scenario.arrivals).sum(0).cumsum(1)
        _count_enough(model, "enough_setups", on, needed, model.ceilings.lot)


def _count_enough(model: Builder, name: str, counts: Terms, needed: Floats, most_each: Floats) -> None:
    """By each period, there are as many setups or visits as the total needed by then takes, rounded up."""
    least = np.ceil(np.maximum(needed, 0) / np.maximum(np.maximum.accumulate(most_each, 1), 1e-9) - 1e-6)
    model.at_most(name, -counts.cumsum(1), -least, where=np.diff(least, axis=1, prepend=0) > 0)


def define_visit_cuts(model: Builder, goods: Goods, visits: Terms, most_per_visit: Floats) -> None:
    """A retailer needs enough visits [site, period] for its demand, given its stock and the shelf life."""
    scenario = model.scenario
    if scenario.has_carrier or model.slack:
        return
    if scenario.settings.transport == "routes":
        inbound = _inbound(model).sum(1)
        sold, carried = goods.sold.sum((1, 3, 4)) - inbound, goods.carried.sum((1, 3, 4)) - inbound
        _cover_spans(model, "visit_span", sold, carried, model.ceilings.owed.sum(1), visits)
    if scenario.allows_shortage:
        return
    needed = np.maximum((scenario.demand - scenario.arrivals).cumsum(2), 0).sum(1)
    _count_enough(model, "enough_visits", visits, needed, most_per_visit)
