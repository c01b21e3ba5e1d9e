"""What goods are wanted for, and what it is worth to supply them: the terms of the models above the sites."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.job.job import Job
from solver.methods.job.stages import plain_objectives
from solver.plans.objectives import dated_objectives
from solver.plans.own_stock import sold_from_own_stock
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.rows import compact
from solver.scenario.sourcing.ways import ruinous


@dataclass(frozen=True, eq=False)
class Terms:
    scenario: Scenario
    with_revenue: bool = True
    serves_all: bool = False  # whether sales that may be lost are wanted all the same
    repeats: bool = False  # see `Sourcing`

    @classmethod
    def of(cls, job: Job) -> "Terms":
        scenario = job.scenario
        objectives = plain_objectives(dated_objectives(scenario, job.objectives))
        by_cost = not {"cost", "own_cost"}.isdisjoint(objectives)
        return cls(scenario, not by_cost, bool(job.options.min_served) or "service" in objectives)

    @cached_property
    def wanted(self) -> Floats:
        """[site, product, period]: the demand that the shops' own stock does not meet."""
        return (self.scenario.demand - sold_from_own_stock(self.scenario)).clip(0)

    @cached_property
    def prices(self) -> Floats:
        """[product, period, age]: the mean over the shops, if revenue counts."""
        small = compact(self.scenario.prices[self.scenario.n_plants :])
        return np.broadcast_to(
            small.mean(axis=0).max(axis=3) * self.with_revenue, self.scenario.prices.shape[1:4]
        )

    @cached_property
    def ruinous(self) -> float:
        return ruinous(self.scenario)

    @cached_property
    def unserved(self) -> Floats:
        """[product, period]: what a unit costs that is not supplied in time."""
        scenario = self.scenario
        lost = scenario.products.lost_sale_cost[:, None] + self.serves_all * self.ruinous / 2
        return np.minimum(np.minimum(lost, scenario.production.outsourcing_cost), self.ruinous)

    @cached_property
    def age_price(self) -> float:
        """A price on a period of a unit's age at which about every second run would be worth making."""
        scenario, plants = self.scenario, self.scenario.plants
        assert plants is not None
        daily = scenario.production.setup_cost.mean(axis=1).sum() + plants.trunks.fixed_cost.sum() / 2
        return float(daily * scenario.n_periods / (scenario.demand.sum() or 1.0) + 1e-3)
