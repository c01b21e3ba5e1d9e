"""What a result says about its front."""

import numpy as np

from solver.methods.job.job import Job
from solver.methods.registry import find_method
from solver.plans.front.front import Front
from solver.plans.measures import MEASURES
from solver.plans.wording import listing, percent

_NO_BUFFER = (
    "This method cannot plan for the spread, so it takes the mean demand as known. "
    "The automatic one adds the buffers that pay."
)
_REWARD_SALES = ("cost", "own_cost", "profit", "service", "expected_profit", "availability")
_SET_A_FLOOR = "set the least share of demand to serve"


def _count(job: Job, front: Front) -> str:
    plans = f"{len(front)} plans" if len(front) > 1 else "1 plan"
    return f"Found {plans}, proven optimal." if job.proven else f"Found {plans}."


def _why_one(job: Job, front: Front) -> str:
    if find_method(job.options).baseline:
        return "This practice gives one plan."
    labels = " and ".join(MEASURES[name].label.lower() for name in front.objectives)
    kept = [{"lost": "serve as much", "waste": "waste no more"}[name] for name in job.floor.limits]
    among = f" among plans that {listing(kept)}" if kept else ""
    if job.proven:
        return (
            f"There is one plan, because {labels} do not conflict here{among}: it is proven optimal on each."
        )
    return (
        f"One plan was the best found on {labels}. "
        f"Either they do not conflict here{among}, or more time is needed."
    )


def _why_nobody(job: Job) -> str:
    """Why the best plan on the first objective serves nobody, and what would change that."""
    scenario, first = job.scenario, job.objectives[0]
    if first not in _REWARD_SALES and not job.floor.followed:
        label = MEASURES[first].label.lower()
        return f"nothing in {label} rewards a sale. Add profit or service as an objective, or {_SET_A_FLOOR}"
    earns = scenario.prices.max((0, 2, 3, 4))
    if job.floor.money != "profit" and earns.any():
        return (
            "losing a sale costs less than making and delivering it, and cost leaves out what it would earn. "
            f"Choose profit as the objective, or {_SET_A_FLOOR}"
        )
    worth = "its price and the cost of losing it" if earns.any() else "the cost of losing it"
    remedy = f"Check the prices and the cost of a lost sale, or {_SET_A_FLOOR}"
    if (scenario.production.unit_cost.min(1) >= earns + scenario.products.lost_sale_cost).all():
        return f"making a unit costs at least as much as {worth}. {remedy}"
    if not np.any(scenario.production.capacity) or not (scenario.fleet.count.any() or scenario.has_carrier):
        return "nothing can be made and delivered. Check the plant's capacity and the vehicles"
    found = "there is no way" if job.proven else "no way was found"
    return f"{found} to make and deliver a sale for less than {worth}. {remedy}"


def describe(job: Job, front: Front) -> str:
    if job.scenario.has_spread and not find_method(job.options).plans_for_spread:
        return f"{_describe(job, front)} {_NO_BUFFER}"
    return _describe(job, front)


def _describe(job: Job, front: Front) -> str:
    demand = job.scenario.demand.sum()
    if demand and front[0].losses(["lost"])[0] >= demand * (1 - 1e-9):
        which = "It" if len(front) == 1 else "The first"
        return f"{_count(job, front)} {which} serves nobody, because {_why_nobody(job)}."
    if len(front) > 1 or job.wants_one_plan:
        return _count(job, front)
    return _why_one(job, front)


def describe_missed_floor(job: Job, proven: bool) -> str:
    share = percent(job.options.min_served or 0.0)
    if proven:
        return f"No plan can meet all the limits and serve {share} of the demand."
    return f"No plan was found that serves {share} of the demand. Ask for less, or allow more time."
