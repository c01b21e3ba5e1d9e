"""A plan's tables added up: by site, product and period, or by one period's stops."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.editing import periods_in
from solver.plans.evaluator.ledger import totals
from solver.plans.plan import Plan, Rows
from solver.scenario.scenario import PLANT, Scenario


def by_shelf(
    scenario: Scenario, plan: Plan, table: Rows, amount: str = "quantity", site: str = "site"
) -> Floats:
    """[site, product, period], from one of the plan's tables."""
    sites = table[site] if site in (table.dtype.names or ()) else np.full(len(table), PLANT)
    return totals(scenario.demand.shape, (sites, table["product"], periods_in(plan, table)), table[amount])


class Stops(NamedTuple):
    """In driving order. A direct trip is a route of its own, so a site may have several."""

    plan: Plan
    period: int
    route: Ints
    vehicle: Ints
    site: Ints

    @staticmethod
    def of(plan: Plan, period: int) -> "Stops":
        routes = ((index, route) for index, route in enumerate(plan.routes) if route.period == period)
        stops = [(index, route.vehicle, site) for index, route in routes for site in route.stops]
        return Stops(plan, period, *np.array(stops, int).reshape(-1, 3).T)

    def sums(self, table: Rows, amount: str, **sizes: int) -> Floats:
        """[stop, *keys]: the period's rows of the plan's deliveries or crate moves."""
        table = table[periods_in(self.plan, table) == self.period]
        places = np.zeros((len(self.plan.routes), self.site.max(initial=0) + 1), int)
        places[self.route, self.site] = np.arange(len(self.site))
        index = (places[table["route"], table["site"]], *(table[key] for key in sizes))
        return totals((len(self.site), *sizes.values()), index, table[amount])

    def goods(self, scenario: Scenario) -> Floats:
        """[stop, product, crate]: what is delivered."""
        return self.sums(
            self.plan.deliveries, "quantity", product=scenario.n_products, crate=scenario.n_crates
        )
