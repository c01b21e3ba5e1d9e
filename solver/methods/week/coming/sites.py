"""The coming days of several sites: each plans its own, once goods that are made already are shared out."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.plans.evaluator.ledger import totals
from solver.plans.evaluator.week.by_site import site_weeks
from solver.plans.plan import Plan, Rows
from solver.plans.sites.joining import joined
from solver.plans.week import Week
from solver.scenario.amounts import whole
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.sourcing import LOT, Sourcing
from solver.scenario.sourcing.standing import SitesApart, with_usual

Days = Callable[[Scenario, Week], Plan]


class SiteDays(NamedTuple):
    """With one plant, it is the only site."""

    whole: Scenario
    sourcing: Sourcing | None
    scenarios: dict[int, Scenario]
    weeks: dict[int, Week]

    def joined(self, plans: Mapping[int, Plan], week: Week) -> Plan:
        return replace(joined(self.whole, self.sourcing, plans) if self.sourcing else plans[0], week=week)


def site_days(scenario: Scenario, week: Week, unbent: Days) -> SiteDays:
    """A site gets what its `unbent` days would take of the goods that were started for it."""
    if week.supply is None:
        return SiteDays(scenario, None, {0: scenario}, {0: week})
    apart, weeks = site_weeks(scenario, week)
    if not apart.pipelines:
        return SiteDays(scenario, apart.sourcing, apart.scenarios, weeks)
    sourcing = replace(apart.sourcing, lots=_lots(scenario, apart, weeks, unbent))
    touched = {end for way in sourcing.lots["way"].tolist() for end in sourcing.ways[way][:2]}
    touched |= {sourcing.ways[one.way].end for one in apart.pipelines}
    scenarios = {
        plant: with_usual(scenario, sourcing, plant, site.usual) if plant in touched else site
        for plant, site in apart.scenarios.items()
    }
    return SiteDays(scenario, sourcing, scenarios, weeks)


def _lots(scenario: Scenario, apart: SitesApart, weeks: Mapping[int, Week], unbent: Days) -> Rows:
    """Sites that want more of the same goods than there are get less in proportion."""
    ways, wanted = apart.sourcing.ways, {}
    for plant in {ways[one.way].end for one in apart.pipelines}:
        runs = unbent(apart.scenarios[plant], weeks[plant]).production
        wanted[plant] = totals(scenario.demand.shape[1:], (runs["product"], runs["period"]), runs["quantity"])
    lots = np.zeros((len(apart.pipelines), scenario.n_products), LOT)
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
