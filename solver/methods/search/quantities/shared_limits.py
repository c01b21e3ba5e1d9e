"""The limits in which products meet, loaded with what is there before anything is delivered."""

import numpy as np
from numpy.typing import ArrayLike

from solver.inputs.schema.types import Floats
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.quantities.records import LIMIT, STEP_MARKUP, FlowProblem
from solver.methods.search.quantities.assortment import Assortment
from solver.methods.search.quantities.drops import Drops
from solver.methods.search.stock import NetDemand
from solver.scenario.amounts import whole
from solver.scenario.scenario import PLANT

_PLENTY = 1e15  # crates: no limit, but their number is still followed


def _with_plant(shops: Floats, plant: Floats) -> Floats:
    both = shops.copy()
    both[PLANT] = plant
    return both


def _crates_away(assortment: Assortment, goods: FlowProblem, drops: Drops, net: NetDemand) -> Floats:
    """[crate, period]: opening crates that are not yet back at the plant."""
    scenario, crates = assortment.scenario, assortment.scenario.crates
    assert crates is not None
    first_visit = np.where(drops.route_of[:, 0] != NOWHERE, 0, drops.next_visit[:, 0])
    waiting = np.arange(scenario.n_periods) <= first_visit[1:, None, None] + crates.wash_periods[:, None]
    away = np.einsum("sc,sct->ct", crates.opening[1:], waiting)
    if goods.rules[0]["on_sale"]:
        filled = np.ceil(crates.pooled(scenario.opening_stock[1:].sum(2), 1) / crates.capacity - 1e-6)
        goods.crates["opening"] += filled.sum((0, 1)) * crates.returnable
        in_use = waiting.any(1, keepdims=True) | (np.roll(net.left[1:], 1, 2) > 0)
        away = away + np.einsum("spc,spt->ct", filled, in_use)
    return away * crates.returnable[:, None]


def _line_minutes(assortment: Assortment, lots: Array) -> tuple[Floats, Floats]:
    """[line, period]: what the open lots' setups take, and what the compulsory output leaves."""
    scenario, production = assortment.scenario, assortment.scenario.production
    on_line = np.arange(len(scenario.lines.ids))[:, None] == scenario.products.line
    in_period = lots["period"][0][:, None] == np.arange(scenario.n_periods)
    fixed = np.where(lots["optional"], 0, assortment.lots.sizes) @ in_period
    taken = fixed * production.minutes_per_unit + (fixed > 0) * production.setup_minutes
    room = scenario.lines.minutes - on_line @ taken
    return np.minimum(on_line @ (lots["open"] * lots["setup_minutes"]) @ in_period, np.maximum(room, 0)), room


def _place_lines(assortment: Assortment, lots: Array, first: int) -> None:
    line = assortment.scenario.products.line[:, None]
    limit = first + line * assortment.scenario.n_periods + lots["period"]
    lots["line"] = np.where((line >= 0) & (lots["optional"] == 1), limit, NOWHERE)


def place_limits(assortment: Assortment, goods: FlowProblem, drops: Drops, net: NetDemand) -> Array:
    """Returns the LIMIT records, and notes in `goods` where each block of them starts."""
    scenario, lots, rules = assortment.scenario, assortment.lots, goods.rules
    holding, blocks = scenario.holding, []

    def block(load: ArrayLike, room: ArrayLike, highest: ArrayLike | None = None) -> int:
        """`highest` is the price at which a soft limit may be exceeded."""
        limits = np.zeros(np.broadcast_shapes(np.shape(load), np.shape(room)), LIMIT)
        limits["load"], limits["room"], limits["soft"] = load, room, highest is not None
        limits["highest"] = 2 * rules["unmet"] if highest is None else highest
        blocks.append(limits.ravel())
        return sum(map(len, blocks[:-1]))

    block(0, drops.rooms)
    goods.lots["limit"] = block(0, lots.sizes) + np.arange(lots.sizes.size).reshape(lots.sizes.shape)
    if scenario.uses("lines"):
        _place_lines(assortment, goods.lots, block(*_line_minutes(assortment, goods.lots)))
    for name in ("rooms", "shelves", "steps", "safety", "pools"):
        rules[name] = NOWHERE
    if np.isfinite(scenario.sites.capacity).any():
        load = _with_plant(net.held.sum(1), lots.left.sum(0))
        rules["rooms"] = block(load, whole(scenario, scenario.sites.capacity)[:, None])
    if np.isfinite(holding.capacity).any():
        rules["shelves"] = block(
            _with_plant(net.held, lots.left), whole(scenario, holding.capacity)[..., None]
        )
    if holding.step_above.size:  # only the first step is priced
        above = holding.step_above[:, :, :1]
        rise = np.where(np.isfinite(above), (holding.step_cost[:, :, 0] - holding.cost).mean(2)[..., None], 0)
        price = STEP_MARKUP * rules["money"] * np.maximum(rise, 0)
        rules["steps"] = block(_with_plant(net.left, lots.left), whole(scenario, above), price)
    if assortment.safety.any():
        floor = np.where(assortment.safety > 0, -assortment.safety, np.inf)[:, None, None]
        rules["safety"] = block(-_with_plant(net.lasting, lots.lasting), floor)
    if scenario.crates is not None:
        rules["pools"] = block(_crates_away(assortment, goods, drops, net), _PLENTY)
    return np.concatenate(blocks)
