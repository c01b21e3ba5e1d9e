"""A day's crates: bought, sent out, emptied, lost, brought back and washed."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.day.state import CrateMoves, CrateStock, Lots, SiteDecisions, counted_crates
from solver.plans.evaluator.day.trunks import crates_between, sums_at
from solver.scenario.scenario import Scenario


class CrateOutcome(NamedTuple):
    """Arrays are [site, crate, draw]."""

    before: CrateStock
    available: Floats  # to send, washed or not
    leaving: Floats
    filled: Floats  # at the end of the period, before waste
    stock: CrateStock  # likewise
    costs: dict[str, Floats]  # [draw]
    lost: Floats  # at retailers, as they were emptied


def move_crates(
    scenario: Scenario,
    before: CrateStock,
    moves: CrateMoves,
    left: Lots,
    inbound: Lots,
    sites: SiteDecisions | None,
) -> CrateOutcome:
    """The moves are made as they are given. No count goes below 0."""
    crates, settings, counted = scenario.crates, scenario.settings, counted_crates(scenario)[..., None]
    assert crates is not None
    at_plant = (np.arange(scenario.n_sites) < scenario.n_plants)[:, None, None]
    back, on_trunks = moves.collected.sum(axis=0), None
    if sites is None:
        gained, packed, returned = (at_plant * n for n in (moves.bought, moves.delivered.sum(axis=0), back))
    else:
        gained, shipped, on_trunks = crates_between(scenario, before.on_trunks, sites)
        packed = shipped + sums_at(sites.supplier, moves.delivered, scenario.n_sites)
        returned = sums_at(sites.supplier, moves.collected, scenario.n_sites)
        back = returned[: scenario.n_plants]
    on_sale = settings.crates_emptied == "on_sale"
    arrived = (
        moves.delivered + inbound.in_crates(scenario) if on_sale and len(inbound.site) else moves.delivered
    )
    available = np.maximum(before.present + arrived - moves.collected + gained, 0.0)
    leaving = (moves.sent + packed) * counted
    present = (np.maximum(available - leaving, 0.0) + moves.carried + returned) * counted
    filled = left.in_crates(scenario) if on_sale else np.zeros(present.shape)
    lost, part_lost = np.zeros(present.shape), before.part_lost
    if scenario.uses("loss_rate"):
        emptied = np.maximum(arrived + moves.carried + before.present - before.empties - filled, 0.0)
        running = (part_lost + crates.loss_rate[:, None] * emptied) * (counted & ~at_plant)
        lost = np.minimum(np.floor(running + 1e-9), np.maximum(present - filled, 0.0))
        present, part_lost = present - lost, np.maximum(running - np.floor(running + 1e-9), 0.0)
    charged = empties = np.maximum(present - filled, 0.0)
    if settings.crate_holding_from == "next_period":
        charged = np.where(at_plant, empties - returned, np.maximum(before.empties - moves.collected, 0.0))
    still_wet = (np.arange(len(before.washing))[:, None] < crates.wash_periods)[..., None]
    washing = np.concatenate([before.washing[1:], before.washing[-1:]]) + back * (
        still_wet[:, None] if sites else still_wet
    )
    holding = charged * crates.empty_cost[..., None] + filled * crates.filled_cost[..., None]
    costs = {
        "New crates": crates.purchase_cost @ moves.bought,
        "Crate holding": holding.sum(axis=(0, 1)),
        "Crate handling": crates.delivery_cost @ (moves.delivered + moves.carried).sum(axis=0)
        + crates.return_cost @ moves.collected.sum(axis=0),
    }
    after = CrateStock(present, empties, washing, part_lost, on_trunks)
    return CrateOutcome(before, available, leaving, filled, after, costs, lost)
