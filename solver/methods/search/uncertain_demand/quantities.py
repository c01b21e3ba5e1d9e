"""From the sizes of the deliveries to a plan that keeps every rule."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.fitting.sales import with_sales_and_crates
from solver.methods.job.job import Infeasible, Job, NoPlan
from solver.methods.job.stages import Stage
from solver.methods.search.aim import Aim
from solver.methods.search.draft import Draft
from solver.methods.search.uncertain_demand.derived import with_sizes
from solver.methods.search.uncertain_demand.sizing import Sizes
from solver.methods.search.uncertain_demand.terms import typical_value
from solver.plans.plan import Plan, rows
from solver.scenario.scenario import Scenario

_AGE_COST = 0.3  # of a unit's cost, for each period of age: the sizes count on the freshest goods
_SHORT_SHARE = 0.003  # a product that is short by more than this share gets a quota ...
_FULL_LOT = 0.9  # ... on each lot that takes more than this share of the plant's capacity


def on_routes(job: Job, draft: Draft, sizes: Sizes) -> Plan | None:
    """A plan for the derived scenario, on the draft's routes and setups."""
    from solver.methods.search.quantities.allocation import Allocation  # direct trips do without the kernel
    from solver.methods.search.quantities.assortment import Assortment

    derived, held = with_sizes(job.scenario, sizes)
    assortment = Assortment(derived)
    assortment.needs = assortment.needs._replace(net=assortment.needs.net._replace(held=held))
    unit_cost = sizes.lots.cost.max(1) + 0.1 * typical_value(job.scenario)  # free goods must be fresh too
    aim = Aim({"profit": 1.0, "age": _AGE_COST * float(derived.demand.sum((0, 2)) @ unit_cost)})
    allocation = Allocation(assortment, aim, draft.routes, draft.setups)
    allocation.settle(job.effort(), work=1e5)  # less than usual: the sizes already keep most limits
    return allocation.plan()


def solved_anew(job: Job, sizes: Sizes, solve: Callable[[Job], None], share: float) -> Plan | None:
    """A plan for the derived scenario by any method, with trips and setups of its own."""
    stage = Stage(job, with_sizes(job.scenario, sizes)[0], ("profit",), share=share, brief=True)
    try:
        solve(stage)
    except (Infeasible, NoPlan):
        return None
    return next((solution.plan for solution in stage.archive.everything), None)


def for_real_demand(scenario: Scenario, plan: Plan) -> Plan:
    """The same production and deliveries. Crates that goods are sold from come back when they are empty."""
    unsold = replace(plan, sales=rows("sales"), shortages=rows("shortages"))
    return with_sales_and_crates(scenario, unsold, collects_all=scenario.settings.crates_emptied == "on_sale")


def quotas(scenario: Scenario, sizes: Sizes, plan: Plan) -> Floats | None:
    """[product, period]: what each day may send, where the plant could not make all that was sized."""
    sent, born, limits = sizes.sent.sum(0), sizes.lots.born, np.full(sizes.sent.shape[1:], np.inf)
    short, made = np.zeros((2, *sent.shape))
    np.add.at(short, (plan.shortages["product"], plan.shortages["period"]), plan.shortages["lost"])
    np.add.at(made, (plan.production["product"], plan.production["period"]), plan.production["quantity"])
    for product in np.flatnonzero(short.sum(1) > _SHORT_SHARE * sent.sum(1)):
        for lot in np.unique(born[product]):
            days = born[product] == lot
            full = (
                lot < 0
                or scenario.uses("lines")
                or made[product, lot] > _FULL_LOT * scenario.production.capacity[product, lot]
            )
            if full and (missing := short[product, days].sum()) and sent[product, days].any():
                limits[product, days] = sent[product, days] * max(1 - missing / sent[product, days].sum(), 0)
    return limits if np.isfinite(limits).any() else None
