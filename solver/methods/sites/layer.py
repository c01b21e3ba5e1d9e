"""What a search over several sites needs to know of its kind of plan. This is the layer for dated plans."""

from collections.abc import Mapping
from weakref import WeakKeyDictionary

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.job.job import Job
from solver.methods.sites.terms import Terms
from solver.plans.plan import Plan, Rows
from solver.plans.sites.joining import put_together, site_part, site_share
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.sourcing import Sourcing
from solver.scenario.sourcing.view import site_scenario


class Layer:
    pace = 1.0  # how much longer than usual its rounds are

    def __init__(self, job: Job) -> None:
        self.scenario, self.terms = job.scenario, Terms.of(job)
        self._parts: WeakKeyDictionary[Plan, tuple[Plan, Rows]] = WeakKeyDictionary()

    def visits(self, plan: Plan | None) -> Bools:
        """[site, period of the terms]. Without a plan, all that are allowed."""
        if plan is None:
            return self.terms.scenario.may_visit
        visited = np.zeros(self.terms.scenario.may_visit.shape, bool)
        for route in plan.routes:
            visited[list(route.stops), route.period] = True
        return visited

    def site(self, sourcing: Sourcing, plant: int) -> Scenario:
        return site_scenario(self.scenario, sourcing, plant)

    def share(self, sourcing: Sourcing, plant: int, plan: Plan) -> Plan:
        return site_share(self.scenario, sourcing, plant, plan)

    def join(self, sourcing: Sourcing, plans: Mapping[int, Plan]) -> Plan:
        """A site's plan is in many sums, and is worked out once."""
        for plant, plan in plans.items():
            if plan not in self._parts:
                self._parts[plan] = site_part(self.scenario, sourcing, plant, plan)
        return put_together(self.scenario, sourcing, [self._parts[plan] for plan in plans.values()])
