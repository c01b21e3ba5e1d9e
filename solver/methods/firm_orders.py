"""Firm orders come first: what can be met of them is found alone, and every method then has to meet that."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.dispatch import run_method
from solver.methods.fitting.sales import with_sales_and_crates
from solver.methods.job.job import Infeasible, Job, NoPlan
from solver.methods.job.stages import Stage
from solver.methods.registry import METHODS
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.firm_orders import describe_unmet
from solver.plans.evaluator.ledger import excess, totals
from solver.plans.front.archive import Archive
from solver.plans.front.front import Front, Solution
from solver.plans.own_stock import sold_from_own_stock
from solver.plans.plan import Plan, rows
from solver.scenario.scenario import Scenario

_SHARE = 0.3  # of the budget, at most. It ends at the first plan that meets every order
_MARKUP = 10.0  # what the smallest order costs if it is lost, in dearest ways to meet it


class OrdersFirst:
    """The job's scenario becomes one without what cannot be met. `restored` undoes that for its plans."""

    def __init__(self, job: Job) -> None:
        self.job, self.scenario = job, job.scenario
        self._cut: Floats | None = None
        self._restored: dict[Solution, Solution | None] = {}

    def run(self, method: Callable[[], None]) -> None:
        """Where the method then finds no plan, orders count as any demand does, rather than have none."""
        job = self.job
        plan, proven = (None, True) if len(job.archive.everything) else self._cut_to_reach()
        try:
            method()
        except (Infeasible, NoPlan):
            if not self.scenario.allows_shortage:
                raise
        job.proven &= proven
        if len(job.archive.everything) or not self.scenario.allows_shortage:
            return
        job.keeps_orders, job.rounds = False, 0
        if plan is None or not job.offer(_resold(job.scenario, plan)) or not job.over:
            job.scenario = replace(job.scenario, orders=None)
            method()
        job.proven = False

    def _cut_to_reach(self) -> tuple[Plan | None, bool]:
        """The plan for the orders alone, and whether it is proven that no more of them can be met."""
        job, scenario, alone = self.job, self.scenario, _orders_alone(self.scenario)

        def stop_if_met(found: Solution) -> None:
            if not _short(scenario, alone, found.plan).any():
                stage.cancel()

        job.activity = "Planning the firm orders."
        stage = Stage(job, alone, ("cost",), share=_SHARE, brief=True, on_gain=stop_if_met)
        stage.floor.asked = {}
        with suppress(Infeasible, NoPlan):
            run_method(stage, METHODS["auto"], [])
        if not len(found := stage.archive.everything):
            return None, True
        if (cut := _short(scenario, alone, found[0].plan)).any():
            job.scenario, self._cut = _without(scenario, cut), cut
        return found[0].plan, stage.proven or self._cut is None

    def restored(self, front: Front) -> Front:
        """For the scenario as it was given."""
        if self._cut is None:
            return front
        known = self._restored
        self._restored = {one: known[one] if one in known else self._with_losses(one) for one in front}
        archive = Archive(front.objectives, points=len(front))
        for solution in filter(None, self._restored.values()):
            archive.add(solution)
        return archive.everything

    def _with_losses(self, solution: Solution) -> Solution | None:
        assert self._cut is not None
        site, product, period = cells = self._cut.nonzero()
        lost = rows("shortages", period=period, site=site, product=product, lost=self._cut[cells])
        plan = replace(solution.plan, shortages=np.concatenate([solution.plan.shortages, lost]))
        if not (found := evaluate(self.scenario, plan)).feasible:
            found = evaluate(self.scenario, _resold(self.scenario, plan))
        return replace(solution, plan=found.plan, measures=found.measures) if found.feasible else None


def unmet_in(scenario: Scenario, front: Front) -> str:
    """What the first plan that leaves any firm order short does not meet, in words. Else it is empty."""
    if not scenario.uses("firm_orders"):
        return ""
    for index, solution in enumerate(front):
        if orders := evaluate(scenario.certain, replace(solution.plan, week=None)).unmet_orders:
            return f"In plan {index + 1}, " * (index > 0) + describe_unmet(orders)
    return ""


def _resold(scenario: Scenario, plan: Plan) -> Plan:
    return with_sales_and_crates(scenario, replace(plan, sales=rows("sales"), shortages=rows("shortages")))


def _orders_alone(scenario: Scenario) -> Scenario:
    """With the other demand only as far as it takes the shops' own stock, which no order can count on."""
    firm, fleet, rules = scenario.firm, scenario.fleet, scenario.production
    demand = np.maximum(firm, sold_from_own_stock(scenario))
    km = 2 * np.nan_to_num(scenario.km).max()
    trip = fleet.fixed_cost + fleet.cost_per_day + km * fleet.cost_per_km + 24 * fleet.cost_per_hour
    once = trip.max() + (rules.setup_cost + rules.unit_cost * (rules.min_run + rules.batch_size)).max()
    once += scenario.plants.trunks.fixed_cost.sum() if scenario.plants else 0
    once += scenario.sites.order_cost.max() + (scenario.crates.purchase_cost.max() if scenario.crates else 0)
    each = rules.unit_cost.max() + scenario.n_periods * scenario.holding.cost.max() + 1
    each += scenario.plants.trunks.cost_per_unit.sum() if scenario.plants else 0
    each += np.nan_to_num(rules.outsourcing_cost, posinf=0).max()
    each += (scenario.products.waste_cost + rules.unit_cost.max(1)) @ scenario.products.case_size
    dear = np.full(scenario.n_products, _MARKUP * (each + once / min(firm[firm > 0].min(), 1)))
    products = replace(scenario.products, lost_sale_cost=dear, backorder_cost=dear * np.inf)
    return replace(scenario.certain, demand=demand, orders=None, products=products)


def _short(scenario: Scenario, alone: Scenario, plan: Plan) -> Floats:
    """[site, product, period]"""
    short = plan.shortages
    lost = totals(alone.demand.shape, (short["site"], short["product"], short["period"]), short["lost"])
    return excess(scenario.firm, alone.demand - lost)


def _without(scenario: Scenario, cut: Floats) -> Scenario:
    assert scenario.orders is not None
    orders, unknown = replace(scenario.orders, ahead=scenario.firm - cut), scenario.uncertainty
    if unknown is not None:
        unknown = replace(unknown, mean=unknown.mean - cut, certain=orders.ahead)
    return replace(scenario, demand=scenario.demand - cut, orders=orders, uncertainty=unknown)
