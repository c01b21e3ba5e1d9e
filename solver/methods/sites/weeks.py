"""The layer for standing weeks: the sites agree on a usual week's supply, and each plans its own week."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Bools
from solver.inputs.tables.cells import quoted
from solver.methods.job.job import Job
from solver.methods.sites.layer import Layer
from solver.methods.week.coming.days import ComingDays, unbent_days
from solver.methods.week.coming.sites import site_days
from solver.plans.evaluator.week.by_site import site_week, whole_week
from solver.plans.plan import Plan
from solver.plans.week import visits_of
from solver.scenario.round_sites import sites_of_rounds
from solver.scenario.scenario import FREE, Scenario
from solver.scenario.sourcing.sourcing import Sourcing
from solver.scenario.sourcing.standing import SitesApart, sites_apart, supply_under
from solver.scenario.sourcing.ways import plants_of
from solver.scenario.usual_week import usual_week


class WeekLayer(Layer):
    pace = 2.5  # as a site trades many weeks for each step

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        usual, self.counts_changes = usual_week(job.scenario), "changes" in job.objectives
        self.from_today = bool(usual.rounds) and (usual.settings.keep_rounds or self.counts_changes)
        if self.from_today:
            usual = _at_todays_sites(usual)
        self.terms = replace(self.terms, scenario=usual, repeats=True)

    def visits(self, plan: Plan | None) -> Bools:
        usual = self.terms.scenario
        if plan and plan.week:
            return plan.week.visits
        return visits_of(usual.rounds, usual.n_sites) if self.from_today else usual.may_visit

    def _apart(self, sourcing: Sourcing) -> SitesApart:
        return sites_apart(self.scenario, supply_under(self.terms.scenario, sourcing), sourcing.served_from)

    def site(self, sourcing: Sourcing, plant: int) -> Scenario:
        site = self._apart(sourcing).scenarios[plant]
        if self.counts_changes and not site.rounds:
            message = f"Changes are an objective, but {quoted(site.sites.names[0])} has shops and no rounds."
            raise InputError(Problem(message, "Add its rounds, or choose another objective.", "rounds"))
        return site

    def share(self, sourcing: Sourcing, plant: int, plan: Plan) -> Plan:
        """Its coming days are left to the site."""
        return Plan(week=plan.week and site_week(self.scenario, plan.week, sourcing.sites_of(plant)))

    def join(self, sourcing: Sourcing, plans: Mapping[int, Plan]) -> Plan:
        weeks = {plant: plan.week for plant, plan in plans.items() if plan.week}
        apart = self._apart(sourcing)
        week = whole_week(self.scenario, supply_under(self.terms.scenario, sourcing), apart, weeks)
        sites = site_days(self.scenario, week, unbent_days)
        days = {
            plant: plans[plant]
            if site is apart.scenarios.get(plant) and sites.weeks[plant] is weeks[plant]
            else ComingDays(site).plan(sites.weeks[plant])
            for plant, site in sites.scenarios.items()
        }
        return sites.joined(days)


def _at_todays_sites(usual: Scenario) -> Scenario:
    """A shop on no round joins the nearest site that has rounds, if one may serve it."""
    site, plants = sites_of_rounds(usual), plants_of(usual)
    able = usual.may_serve & np.isin(np.arange(usual.n_plants), site)
    nearest = np.where(able, np.nan_to_num(usual.km[: usual.n_plants].T), np.inf).argmin(axis=1)
    others = np.where(able.any(axis=1), nearest, plants.served_from)
    return replace(usual, plants=replace(plants, served_from=np.where(site == FREE, others, site)))
