"""The evaluator's step for crates: bought, sent out, emptied and brought back."""

from dataclasses import dataclass

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.ledger import Ledger, crates_for, totals
from solver.plans.evaluator.lots import Lots
from solver.plans.evaluator.screening import Screened
from solver.scenario.scenario import PLANT, Crates, Scenario

AXES = "site period crate"


@dataclass(frozen=True, eq=False)
class CrateLoop:
    """Arrays are [site, period, crate] unless marked."""

    bought: Floats  # [period, crate]
    delivered: Floats  # by vehicles and the carrier
    collected: Floats
    filled: Floats  # left at the end of the period
    empties: Floats  # likewise
    owned: Floats  # [crate]: on hand at the start, or bought

    @property
    def trips_per_crate(self) -> Floats:
        """For each type, the deliveries per crate that was on hand or bought."""
        trips = self.delivered.sum(axis=(0, 1))
        return np.divide(trips, self.owned, out=np.zeros_like(trips), where=self.owned > 0)


def follow_crates(
    scenario: Scenario, crates: Crates, plan: Screened, left: Lots, ledger: Ledger
) -> CrateLoop:
    shape = (scenario.n_sites, scenario.n_periods, scenario.n_crates)
    buys, moves = plan.purchases, plan.crate_moves
    bought = totals(shape[1:], (buys["period"], buys["crate"]), buys["quantity"])
    index = (moves["site"], moves["period"], moves["crate"])
    dropped, collected = totals(shape, index, moves["delivered"]), totals(shape, index, moves["collected"])
    sent, carried = _carrier_crates(crates, plan, shape, ledger)

    filled, opening_filled = np.zeros(shape), np.zeros(crates.opening.shape)
    if scenario.settings.crates_emptied == "on_sale":
        site, product, when, _, crate = left.places(scenario).values()
        stock = totals((*scenario.demand.shape, shape[2]), (site, product, when, crate), left.quantity)
        filled[1:] = crates_for(stock[1:], crates.capacity).sum(axis=1)
        opening_filled[1:] = crates_for(scenario.opening_stock[1:].sum(axis=2), crates.capacity).sum(axis=1)

    # The plant keeps count of every type. A retailer keeps count only of those that can come back.
    counted = np.tile(crates.returnable, (scenario.n_sites, 1))
    counted[PLANT] = True
    gained, given, late_gain = dropped - collected, sent.copy(), carried.copy()
    gained[PLANT] = bought
    given[PLANT] += dropped.sum(axis=0)
    late_gain[PLANT] = returned = collected.sum(axis=0)
    available, present = np.empty(shape), np.empty(shape)
    there = crates.opening + opening_filled
    for period in range(scenario.n_periods):
        available[:, period] = there = np.maximum(there + gained[:, period], 0.0)
        present[:, period] = there = np.maximum(there - given[:, period], 0.0) + late_gain[:, period]
    empties = np.maximum(present - filled, 0.0) * counted[:, None]
    before = np.concatenate([(crates.opening * counted)[:, None], empties[:, :-1]], axis=1)

    text = "{site} sends out {value} of {crate}, but has {limit}."
    ledger.at_most("Crates to send", text, given * counted[:, None], available, AXES)
    if scenario.uses("wash_periods"):
        text = "{site} sends out {value} of {crate}, but only {limit} are washed."
        clean = np.maximum(available[PLANT] - in_the_wash(crates, returned)[:-1], 0.0)
        leaving = np.minimum(given[PLANT], available[PLANT])  # any more are reported above
        ledger.at_most("Crate washing", text, leaving, clean, "period crate", site=PLANT)
    text = "{value} of {crate} are collected at {site}, but {limit} empties can be."
    ledger.at_most("Crates to collect", text, collected, before, AXES)
    text = "The goods left at {site} fill {value} of {crate}, but only {limit} are there."
    ledger.at_most("Crates for the stock", text, filled * counted[:, None], present, AXES)
    text = "{site} keeps {value} empty crates, but has room for {limit}."
    room = scenario.sites.crate_capacity[:, None]
    ledger.at_most("Room for empties", text, empties.sum(axis=2), room, "site period")
    spent = np.sum(bought * crates.purchase_cost, keepdims=True)
    text = "New crates cost {value}, but the budget is {limit}."
    ledger.at_most("Crate budget", text, spent, scenario.settings.crate_budget)

    charged = empties
    if scenario.settings.crate_holding_from == "next_period":
        charged = np.maximum(before - collected, 0.0)
        charged[PLANT] = empties[PLANT] - returned
    delivered = dropped + carried
    ledger.pay("New crates", spent)
    ledger.pay("Crate holding", charged * crates.empty_cost[:, None] + filled * crates.filled_cost[:, None])
    ledger.pay("Crate handling", delivered * crates.delivery_cost + collected * crates.return_cost)
    owned = ((crates.opening + opening_filled) * counted).sum(axis=0) + bought.sum(axis=0)
    return CrateLoop(bought, delivered, collected, filled, empties, owned)


def in_the_wash(crates: Crates, returned: Floats) -> Floats:
    """[period, crate], with one period more: the crates that came back earlier and cannot yet leave."""
    back_before = np.vstack([np.zeros(len(crates.ids)), returned.cumsum(axis=0)])
    washed_by = np.maximum(np.arange(len(back_before))[:, None] - crates.wash_periods, 0).astype(int)
    return (
        back_before - np.take_along_axis(back_before, washed_by, axis=0) + crates.unwashed(len(back_before))
    )


def _carrier_crates(
    crates: Crates, plan: Screened, shape: tuple[int, ...], ledger: Ledger
) -> tuple[Floats, Floats]:
    """The crates that the carrier takes from each site, and those that it brings."""
    moves = plan.transfers
    if len(moves["site"]):
        keys = np.column_stack([moves[key] for key in ("period", "source", "site", "product", "crate")])
        groups, group = np.unique(keys, axis=0, return_inverse=True)
        period, _, site, _, crate = groups.T
        used, goods = (totals(site.shape, (group.ravel(),), moves[name]) for name in ("crates", "quantity"))
        needed = crates_for(goods, crates.capacity[crate])
        text = "The carrier brings {value} of {crate} to {site}, but the goods need {limit}."
        ledger.at_least("Crates for the goods", text, used, needed, period=period, site=site, crate=crate)
    sent = totals(shape, (moves["source"], moves["period"], moves["crate"]), moves["crates"])
    return sent, totals(shape, (moves["site"], moves["period"], moves["crate"]), moves["crates"])
