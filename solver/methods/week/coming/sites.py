"""The coming days of several sites: each plans its own, once goods that are made already are shared out."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.plans.evaluator.ledger import totals
from solver.plans.evaluator.week.by_site import site_weeks, whole_week
from solver.plans.plan import Plan, Rows
from solver.plans.sites.joining import joined, site_share
from solver.plans.week import Week
from solver.scenario.amounts import whole
from solver.scenario.scenario import PLANT, Scenario
from solver.scenario.sourcing.sourcing import LOT, Sourcing
from solver.scenario.sourcing.standing import SitesApart, sites_apart, with_usual

Days = Callable[[Scenario, Week], Plan]


class SiteDays(NamedTuple):
    """With one plant, it is the only site."""

    whole: Scenario
    week: Week
    sourcing: Sourcing | None
    scenarios: dict[int, Scenario]
    weeks: dict[int, Week]

    def joined(self, plans: Mapping[int, Plan]) -> Plan:
        """With the week that the sites' plans have."""
        if self.sourcing is None or self.week.supply is None:
            return plans[PLANT]
        week, weeks = self.week, {plant: plan.week or self.weeks[plant] for plant, plan in plans.items()}
        if weeks != self.weeks:
            week = whole_week(self.whole, self.week.supply, site_weeks(self.whole, week)[0], weeks)
        return replace(joined(self.whole, self.sourcing, plans), week=week)

    def share(self, plant: int, made_for: Scenario, plan: Plan) -> Plan:
        """The site's stops and runs in a plan for other days."""
        if self.sourcing is None or self.week.supply is None:
            return plan
        sourcing = sites_apart(made_for, self.week.supply, self.sourcing.served_from).sourcing
        return site_share(made_for, sourcing, plant, plan)


def site_days(scenario: Scenario, week: Week, unbent: Days) -> SiteDays:
    """A site gets what its `unbent` days would take of the goods that were started for it."""
    if week.supply is None:
        return SiteDays(scenario, week, None, {PLANT: scenario}, {PLANT: week})
    apart, weeks = site_weeks(scenario, week)
    sourcing, scenarios = apart.sourcing, dict(apart.scenarios)
    if apart.pipelines:
        sourcing = replace(sourcing, lots=_lots(scenario, apart, weeks, unbent))
        for plant in scenarios.keys() & {
            end for one in apart.pipelines for end in sourcing.ways[one.way][:2]
        }:
            scenarios[plant] = with_usual(scenario, sourcing, plant, scenarios[plant].usual)
    return SiteDays(scenario, week, sourcing, scenarios, weeks)


def _lots(scenario: Scenario, apart: SitesApart, weeks: Mapping[int, Week], unbent: Days) -> Rows:
    """Sites that want more of the same goods than there are get less in proportion."""
    ways, wanted = apart.sourcing.ways, {}
    for plant in {ways[one.way].end for one in apart.pipelines}:
        runs = unbent(apart.scenarios[plant], weeks[plant]).production
        wanted[plant] = totals(scenario.demand.shape[1:], (runs["product"], runs["period"]), runs["quantity"])
    lots: Rows = np.zeros((len(apart.pipelines), scenario.n_products), LOT)
    for own, one in zip(lots, apart.pipelines, strict=True):
        own["way"], own["product"], own["period"], own["age"] = one.way, range(len(own)), one.period, one.ages
        own["quantity"] = np.minimum(wanted[ways[one.way].end][:, one.arrives], one.there)
        wanted[ways[one.way].end][:, one.arrives] -= own["quantity"]
    lots, there = lots.ravel(), np.concatenate([one.there for one in apart.pipelines])
    source = np.array([way.source for way in ways])[lots["way"]]
    goods = np.unique([source, lots["product"], lots["period"], lots["age"]], axis=1, return_inverse=True)[
        1
    ].ravel()
    claimed = np.bincount(goods, lots["quantity"])[goods]
    lots["quantity"] = whole(scenario, lots["quantity"] * np.minimum(there / claimed.clip(1e-9), 1.0))
    return lots[lots["quantity"] > 0]
