"""Today's usual practice: on each delivery day, top a shop up to what the usual rule expects."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.dispatch import run_method
from solver.methods.fitting.sales import with_sales_and_crates
from solver.methods.job.job import Job, NoPlan
from solver.methods.job.options import Options
from solver.methods.practices import baselines, by_rule
from solver.methods.practices.gaps import periods_to_cover
from solver.methods.registry import METHODS
from solver.plans.evaluator.day.state import NO_LOTS, Decisions, Lots, State
from solver.plans.evaluator.day.trade import trade_day
from solver.plans.plan import Plan
from solver.routine.actual import first_days
from solver.scenario.scenario import Scenario

BUFFERS = np.arange(5, 55, 5) / 100
_PATIENCE = (1, 5, 25)


def levels(scenario: Scenario, usual: Floats) -> Floats:
    """[site, product]: for today, and the days until the next delivery day while the goods last."""
    days = np.minimum(periods_to_cover(scenario.may_visit, 0)[:, None], scenario.products.shelf_life)
    return (usual * (np.arange(scenario.n_periods) < days[..., None])).sum(2)


def best_buffer(scenario: Scenario, wanted: Floats, sold: Floats) -> float:
    """The one share on top of `wanted` [site, product, day] that loses the least margin, in hindsight."""
    scenario = replace(scenario, plants=None)  # where the goods come from is the same for every buffer
    cost = scenario.production.unit_cost[:, 0]
    margin, waste = np.maximum(scenario.prices[..., 0, 0, 0] - cost, 0), cost + scenario.products.waste_cost
    if not margin.any():
        margin, waste = margin + 1, np.ones_like(waste)
    # Each buffer is traded as a draw of its own.
    state, losses = State(NO_LOTS, np.zeros((*sold.shape[:2], 1))), np.zeros(len(BUFFERS))
    for day in range(sold.shape[2]):
        orders = np.maximum((1 + BUFFERS) * wanted[..., day, None] - state.stock.by_product(scenario), 0)
        decisions = Decisions(orders.sum(0), Lots.of(orders[:, :, None, None]))
        went, state = trade_day(scenario, 0, state, decisions, sold[..., day, None] + 0 * BUFFERS, last=True)
        losses += (margin[..., None] * went.missed + waste[:, None] * went.waste).sum((0, 1))
    return float(BUFFERS[np.argmin(losses)])


def topped_up(scenario: Scenario, wanted: Floats, seconds: float) -> Plan:
    """One day's plan, made and delivered that day within the scenario's limits.

    A plan for one day would leave the empties where they are, so the vehicles are then told to collect them.
    """
    stock, sites = scenario.opening_stock.sum((2, 3)), scenario.sites
    orders = np.maximum(wanted - stock, 0)
    at_plant = np.arange(scenario.n_sites) < scenario.n_plants
    short = first_days(scenario, (orders.round() if scenario.settings.whole_units else orders)[..., None])
    room = np.maximum(sites.capacity - stock.sum(1) * ~at_plant, 0)
    short = replace(
        short,
        opening_stock=scenario.opening_stock * at_plant[:, None, None, None],
        sites=replace(short.sites, capacity=room, safety_stock=0 * sites.safety_stock),
    )
    for patience in _PATIENCE:
        job = Job(short, Options(objectives=("profit",), method="daily", time_limit=patience * seconds))
        job.trims = False
        try:
            if scenario.plants:
                run_method(job, METHODS["daily"], [])
            else:
                (by_rule if scenario.settings.transport == "routes" else baselines).daily(job)
        except NoPlan:
            if patience == _PATIENCE[-1] or not job.over:
                raise
        if len(job.archive.everything):
            today = first_days(scenario, scenario.demand[..., :1])
            return with_sales_and_crates(today, job.archive.everything[0].plan, collects_all=True)
    raise NoPlan("There was too little time to route it.")
