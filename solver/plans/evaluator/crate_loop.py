"""The evaluator's step for crates: whether they are there to send and to collect, and fit where they wait."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.day.state import counted_crates
from solver.plans.evaluator.ledger import Ledger, crates_for, totals
from solver.plans.evaluator.screening import Screened
from solver.scenario.scenario import Crates, Scenario

AXES = "site period crate"


@dataclass(frozen=True, eq=False)
class CrateLoop:
    """Arrays are [site, period, crate] unless marked."""

    bought: Floats  # [period, crate]
    delivered: Floats  # by vehicles and the carrier
    collected: Floats
    filled: Floats  # left at the end of the period
    empties: Floats  # likewise
    washing: Floats  # [period, crate], with one period more: the plant's empties that cannot yet leave
    owned: Floats  # [crate]: on hand at the start, or bought
    lost: Floats  # at retailers

    @property
    def trips_per_crate(self) -> Floats:
        """For each type, the deliveries per crate that was on hand or bought."""
        trips = self.delivered.sum(axis=(0, 1))
        return np.divide(trips, self.owned, out=np.zeros_like(trips), where=self.owned > 0)


def follow_crates(scenario: Scenario, plan: Screened, days: Sequence[Outcome], ledger: Ledger) -> CrateLoop:
    crates = scenario.crates
    assert crates is not None
    _check_carrier_crates(crates, plan, ledger)
    moves, outcomes = [day.decisions.crates for day in days], [day.crates for day in days if day.crates]
    stocks = [outcomes[0].before, *(outcome.stock for outcome in outcomes)]

    def by_period(records: Sequence[object], name: str) -> Floats:
        return np.concatenate([getattr(record, name) for record in records], axis=-1).swapaxes(-1, -2)

    available, given, filled = (by_period(outcomes, name) for name in ("available", "leaving", "filled"))
    bought, collected = by_period(moves, "bought"), by_period(moves, "collected")
    present, empties, washing = (by_period(stocks, name) for name in ("present", "empties", "washing"))
    before, empties, plants = empties[:, :-1], empties[:, 1:], slice(scenario.n_plants)
    washing = washing[0].reshape(scenario.n_plants, *washing.shape[-2:])

    text = "{site} sends out {value} of {crate}, but has {limit}."
    ledger.at_most("Crates to send", text, given, available, AXES)
    if scenario.uses("wash_periods"):
        text = "{site} sends out {value} of {crate}, but only {limit} are washed."
        clean = np.maximum(available[plants] - washing[:, :-1], 0.0)
        leaving = np.minimum(given[plants], available[plants])  # any more are reported above
        ledger.at_most("Crate washing", text, leaving, clean, AXES)
    text = "{value} of {crate} are collected at {site}, but {limit} empties can be."
    ledger.at_most("Crates to collect", text, collected, before, AXES)
    text = "The goods left at {site} fill {value} of {crate}, but only {limit} are there."
    counted = counted_crates(scenario)[:, None]
    ledger.at_most("Crates for the stock", text, filled * counted, present[:, 1:], AXES)
    text = "{site} keeps {value} empty crates, but has room for {limit}."
    room = scenario.sites.crate_capacity[:, None]
    ledger.at_most("Room for empties", text, empties.sum(axis=2), room, "site period")
    spent = np.sum(bought * crates.purchase_cost, keepdims=True)
    text = "New crates cost {value}, but the budget is {limit}."
    ledger.at_most("Crate budget", text, spent, scenario.settings.crate_budget)

    delivered = by_period(moves, "delivered") + by_period(moves, "carried")
    owned = present[:, 0].sum(axis=0) + bought.sum(axis=0)
    return CrateLoop(
        bought, delivered, collected, filled, empties, washing.sum(axis=0), owned, by_period(outcomes, "lost")
    )


def _check_carrier_crates(crates: Crates, plan: Screened, ledger: Ledger) -> None:
    moves = plan.transfers
    if len(moves["site"]):
        keys = np.column_stack([moves[key] for key in ("period", "source", "site", "product", "crate")])
        groups, group = np.unique(keys, axis=0, return_inverse=True)
        period, _, site, _, crate = groups.T
        used, goods = (totals(site.shape, (group.ravel(),), moves[name]) for name in ("crates", "quantity"))
        needed = crates_for(goods, crates.capacity[crate])
        text = "The carrier brings {value} of {crate} to {site}, but the goods need {limit}."
        ledger.at_least("Crates for the goods", text, used, needed, period=period, site=site, crate=crate)
