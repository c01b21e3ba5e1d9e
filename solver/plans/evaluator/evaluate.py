"""Replay a plan against a scenario, for its measures and every rule that it breaks.

Nothing here is shared with the model or the search, so that each is a check on the other.
"""

from collections.abc import Mapping

import numpy as np

from solver.plans.evaluator.crate_loop import follow_crates
from solver.plans.evaluator.demand import Shortages, meet_demand
from solver.plans.evaluator.evaluation import Evaluation, service_level, share
from solver.plans.evaluator.expected import expected_measures
from solver.plans.evaluator.goods import Goods, follow_goods
from solver.plans.evaluator.ledger import Ledger, pick
from solver.plans.evaluator.production_runs import check_runs
from solver.plans.evaluator.receiving import check_receiving
from solver.plans.evaluator.screening import Columns, screen
from solver.plans.evaluator.trips import Legs, drive, pay_carrier
from solver.plans.plan import Plan
from solver.scenario.scenario import PLANT, Scenario


def evaluate(scenario: Scenario, plan: Plan) -> Evaluation:
    """Any plan can be evaluated. The figures of one that breaks rules describe it as far as it goes."""
    ledger = Ledger(scenario, plan)
    screened = screen(scenario, plan, ledger)
    goods = follow_goods(scenario, screened, ledger)
    check_runs(scenario, goods.produced, ledger)
    legs = drive(scenario, screened, ledger)
    pay_carrier(scenario, screened, ledger)
    check_receiving(scenario, screened, ledger)
    shortages = meet_demand(scenario, screened, goods, ledger)
    crates = None
    if scenario.crates:
        crates = follow_crates(scenario, scenario.crates, screened, goods.lots, ledger)

    plan, sales = screened.plan, screened.sales
    prices = pick(scenario.prices, *(sales[key] for key in ("site", "product", "period", "age", "crate")))
    revenue = float((prices * sales["quantity"]).sum())
    demand, outsourced = float(scenario.demand.sum()), float(screened.shortages["outsourced"].sum())
    unexpired = goods.left[:, :, -1].sum() - goods.waste[:, :, -1].sum()
    if scenario.n_periods == 1:
        unexpired += scenario.expired_stock.sum()
    found = Evaluation(
        measures=_measures(scenario, sales, ledger, revenue, goods, shortages, legs),
        costs=_without_zeros(ledger.costs),
        emissions=_without_zeros(ledger.emissions),
        revenue=revenue,
        broken=tuple(sorted(ledger.broken, key=lambda breach: breach.period or 0)),
        served=min((float(sales["quantity"].sum()) + outsourced) / demand, 1.0) if demand else 1.0,
        closing_stock=max(float(unexpired), 0.0),
        outsourced=outsourced,
        sent_by_carrier=float(plan.transfers["quantity"].sum()),
        plan=plan,
        goods=goods,
        shortages=shortages,
        legs=legs,
        crates=crates,
    )
    found.measures.update(expected_measures(scenario, found))
    return found


def _measures(
    scenario: Scenario,
    sales: Columns,
    ledger: Ledger,
    revenue: float,
    goods: Goods,
    shortages: Shortages,
    legs: Legs,
) -> dict[str, float]:
    sold, crates = sales["quantity"], scenario.crates
    cost, carrier = sum(ledger.costs.values()), ledger.costs.get("Carrier", 0.0)
    shop_periods = float(scenario.n_retailers * scenario.n_periods)
    failings = (
        share(legs.late.sum(), shop_periods),
        share(shortages.not_on_time.sum(), scenario.demand.sum()),
        share(shortages.short.any(axis=1).sum(), shop_periods),
    )
    has_distances = not np.isnan(scenario.km[PLANT, 1:]).all()
    measures = {
        "cost": cost,
        "profit": revenue - cost,
        "age": share(np.sum(sold * sales["age"]), sold.sum()),
        "waste": goods.waste.sum(),
        "trips": np.sum(legs.site == PLANT),
        "distance": legs.km.sum() if has_distances else np.nan,
        "co2": sum(ledger.emissions.values()),
        "protection": share(np.sum(sold * crates.protection[sales["crate"]]), sold.sum()) if crates else 0.0,
        "service": service_level(scenario.settings, *failings),
        "transshipment": carrier,
        "own_cost": cost - carrier,
    }
    return {name: float(value) for name, value in measures.items()}


def _without_zeros(amounts: Mapping[str, float]) -> dict[str, float]:
    return {name: amount for name, amount in amounts.items() if amount}
