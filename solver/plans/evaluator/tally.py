"""The measures, from the outcomes of some days and what their routes cost."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.day.outcome import Outcome, weighted
from solver.plans.evaluator.day.state import sum_rows
from solver.plans.evaluator.ledger import Ledger
from solver.plans.evaluator.trips import Legs
from solver.scenario.scenario import Scenario

_BEFORE = dict.fromkeys(("Production", "Setups", "Holding", "Orders", "Waste"), 0.0)
_AFTER = dict.fromkeys(("Carrier", "Backorders", "Lost sales", "Outsourcing"), 0.0)
"""The order of the costs, around those of the routes."""


class Transport(NamedTuple):
    """The figures of the routes that are driven, which do not depend on the demand."""

    costs: Mapping[str, float]
    emissions: Mapping[str, float]
    trips: float
    km: float
    late_visits: float

    @staticmethod
    def of(legs: Legs, ledger: Ledger) -> "Transport":
        trips = int(np.sum(legs.stop == 1))
        return Transport(ledger.costs, ledger.emissions, trips, legs.km.sum(), legs.late.sum())


def share(part: Floats | float, whole: Floats | float) -> Floats:
    """A ratio that is 0 when there is no whole."""
    if isinstance(whole, float):
        return np.divide(part, whole) if whole > 0 else np.zeros_like(part, float)
    return np.where(whole > 0, part, 0.0) / np.where(whole > 0, whole, 1.0)


class Tally:
    """Running sums over the days that are added. The last axis of each is the draw."""

    def __init__(self, scenario: Scenario, transport: Transport) -> None:
        self.scenario, self.transport, self.periods = scenario, transport, 0
        self.costs: dict[str, Any] = defaultdict(float, {**_BEFORE, **transport.costs, **_AFTER})
        self.emissions: dict[str, Any] = defaultdict(float, {"Waste": 0.0, **transport.emissions})
        self.revenue: Any = 0.0
        self.wanted: Any = 0.0  # [site, draw], as are the next two
        self.missed: Any = 0.0
        self.wasted: Any = 0.0
        self._sums: dict[str, Any] = defaultdict(float)

    def add(self, day: Outcome) -> None:
        scenario, sums = self.scenario, self._sums
        self.periods += 1
        for total, amounts in ((self.costs, day.costs), (self.emissions, day.emissions)):
            for name, amount in amounts.items():
                total[name] = total[name] + amount
        self.revenue += day.revenue
        self.wanted += np.einsum("ijk->ik", day.demand)
        self.missed += np.einsum("ijk->ik", day.missed)
        self.wasted += sum_rows(day.expired.site, day.expired.quantity, scenario.n_sites)
        sums["sold"] += weighted(1.0, day.sales)
        sums["age"] += weighted(day.lots.age, day.sales)
        sums["short"] += day.short.any(axis=1).sum(axis=0)
        if scenario.crates:
            sums["protection"] += weighted(scenario.crates.protection[day.lots.crate], day.sales)

    def measures(self) -> dict[str, Floats]:
        """[draw] for each measure of a dated plan. The expected ones are each draw's own."""
        settings, sums, nothing = self.scenario.settings, self._sums, np.zeros(len(self.revenue))
        cost, carrier = sum(self.costs.values(), nothing), self.costs.get("Carrier", 0.0) + nothing
        shop_periods, waste = float(self.scenario.n_retailers * self.periods), self.wasted.sum(axis=0)
        unserved = share(self.missed.sum(axis=0), self.wanted.sum(axis=0))
        late, units, short = weights = (
            settings.service_weight_late,
            settings.service_weight_units,
            settings.service_weight_shortage,
        )
        failings = units * unserved + share(
            late * self.transport.late_visits + short * sums["short"], shop_periods
        )
        return {
            "cost": cost,
            "profit": self.revenue - cost,
            "age": share(sums["age"], sums["sold"]),
            "waste": waste,
            "trips": self.transport.trips + nothing,
            "distance": self.transport.km + nothing,
            "co2": sum(self.emissions.values(), nothing),
            "protection": share(sums["protection"], sums["sold"]),
            "service": 1.0 - share(failings, float(sum(weights))),
            "transshipment": carrier,
            "own_cost": cost - carrier,
            "expected_profit": self.revenue - cost,
            "expected_waste": waste,
            "availability": 1.0 - unserved,
        }

    def expected(self) -> dict[str, float]:
        """The measures that are taken over all the draws."""
        measures = self.measures()
        means = {name: float(measures[name].mean()) for name in ("expected_profit", "expected_waste")}
        return means | {"availability": 1.0 - float(share(self.missed.sum(), self.wanted.sum()))}
