"""Today's usual practice: on each delivery day, top a shop up to what the usual rule expects."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.job.job import Job, NoPlan
from solver.methods.job.options import Options
from solver.methods.practices import baselines, by_rule
from solver.plans.plan import Plan
from solver.routine.actual import first_days
from solver.scenario.scenario import PLANT, Scenario

BUFFERS = np.arange(5, 55, 5) / 100
_PATIENCE = (1, 5, 25)


def levels(scenario: Scenario, usual: Floats) -> Floats:
    """[site, product]: for today, and the days until the next delivery day while the goods last."""
    days, open_ = np.arange(scenario.n_periods), scenario.may_visit
    covered = open_[:, :1] & (open_.cumsum(1) == 1)
    return (usual * covered[:, None] * (days < scenario.products.shelf_life[:, None])).sum(2)


def best_buffer(scenario: Scenario, wanted: Floats, sold: Floats) -> float:
    """The one share on top of `wanted` [site, product, day] that loses the least margin, in hindsight."""
    life, days = scenario.products.shelf_life, sold.shape[2]
    cost = scenario.production.unit_cost[:, 0]
    margin, waste = np.maximum(scenario.prices[..., 0, 0, 0] - cost, 0), cost + scenario.products.waste_cost
    if not margin.any():
        margin, waste = margin + 1, np.ones_like(waste)
    losses = []
    for buffer in BUFFERS:
        sent, gone, loss = np.zeros((*sold.shape[:2], days + 1)), np.zeros(sold.shape[:2]), 0.0
        for day in range(days):
            sent[..., day + 1] = np.maximum(sent[..., day], gone + (1 + buffer) * wanted[..., day])
            served = np.minimum(sold[..., day], sent[..., day + 1] - gone)
            oldest = np.maximum(day + 2 - life, 0).astype(int)
            expired = np.maximum(sent[:, np.arange(len(life)), oldest] - gone - served, 0)
            gone += served + expired
            loss += float((margin * (sold[..., day] - served) + waste * expired).sum())
        losses.append(loss)
    return float(BUFFERS[np.argmin(losses)])


def topped_up(scenario: Scenario, wanted: Floats, seconds: float) -> Plan:
    """One day's plan, made and delivered that day within the scenario's limits."""
    stock, sites = scenario.opening_stock.sum((2, 3)), scenario.sites
    orders = np.maximum(wanted - stock, 0)
    at_plant = np.arange(scenario.n_sites) == PLANT
    short = first_days(scenario, (orders.round() if scenario.settings.whole_units else orders)[..., None])
    room = np.maximum(sites.capacity - stock.sum(1) * ~at_plant, 0)
    short = replace(
        short,
        opening_stock=scenario.opening_stock * at_plant[:, None, None, None],
        sites=replace(short.sites, capacity=room, safety_stock=0 * sites.safety_stock),
    )
    for patience in _PATIENCE:
        job = Job(short, Options(objectives=("profit",), time_limit=patience * seconds))
        job.trims = False
        try:
            (by_rule if scenario.settings.transport == "routes" else baselines).daily(job)
        except NoPlan:
            if patience == _PATIENCE[-1] or not job.over:
                raise
        if len(job.archive.everything):
            return job.archive.everything[0].plan
    raise NoPlan("There was too little time to route it.")
