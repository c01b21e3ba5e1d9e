"""Replay a plan against a scenario, for its measures and every rule that it breaks.

Nothing here is shared with the model or the search, so that each is a check on the other.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.crate_loop import follow_crates
from solver.plans.evaluator.day.trade import AS_WRITTEN
from solver.plans.evaluator.demand import meet_demand
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.evaluator.expected import expected_measures
from solver.plans.evaluator.firm_orders import name_orders
from solver.plans.evaluator.goods import follow_goods
from solver.plans.evaluator.ledger import BrokenRule, Ledger
from solver.plans.evaluator.pins import check_pins
from solver.plans.evaluator.production_runs import check_runs
from solver.plans.evaluator.receiving import check_receiving
from solver.plans.evaluator.replay import decisions_of, trade_days
from solver.plans.evaluator.screening import screen
from solver.plans.evaluator.tally import Tally, Transport
from solver.plans.evaluator.trips import check_carrier, drive
from solver.plans.evaluator.trunks import check_suppliers, check_trunks, still_on_trunks
from solver.plans.evaluator.week.site_figures import figures_of, why_not_for
from solver.plans.plan import Plan
from solver.plans.week import Week
from solver.scenario.scenario import PLANT, Scenario
from solver.scenario.usual_week import why_no_week


def evaluate(scenario: Scenario, plan: Plan) -> Evaluation:
    """Any plan can be evaluated. The figures of one that breaks rules describe it as far as it goes."""
    ledger = Ledger(scenario, plan)
    screened = screen(scenario, plan, ledger)
    decisions = decisions_of(scenario, screened)
    days, mornings = zip(
        *trade_days(scenario, decisions, scenario.demand[..., None], AS_WRITTEN), strict=True
    )
    made = np.concatenate([day.sites.made if day.sites else day.output[None] for day in decisions], axis=2)
    for plant, produced in enumerate(made):
        check_runs(scenario, plant, produced, ledger)
    goods = follow_goods(scenario, screened, days, made, ledger)
    legs = drive(scenario, screened, ledger)
    check_carrier(scenario, screened, ledger)
    check_receiving(scenario, screened, ledger)
    check_pins(scenario, screened, legs, made, ledger)
    if scenario.plants:
        check_suppliers(scenario, legs, ledger)
        check_trunks(scenario, screened, ledger)
    shortages = meet_demand(scenario, screened, days, goods, ledger)
    crates = follow_crates(scenario, screened, days, ledger) if scenario.crates else None

    transport = Transport.of(legs, ledger)
    if np.isnan(scenario.km[PLANT, scenario.n_plants :]).all():
        transport = transport._replace(km=np.nan)
    tally = Tally(scenario, transport)
    for day in days:
        tally.add(day)
    demand, outsourced = float(scenario.demand.sum()), float(screened.shortages["outsourced"].sum())
    found = Evaluation(
        measures={name: float(value[0]) for name, value in tally.measures().items()},
        costs=_without_zeros(tally.costs),
        emissions=_without_zeros(tally.emissions),
        revenue=float(tally.revenue[0]),
        broken=tuple(sorted(ledger.broken, key=lambda breach: breach.period or 0)),
        served=min((float(screened.sales["quantity"].sum()) + outsourced) / demand, 1.0) if demand else 1.0,
        closing_stock=float(mornings[-1].stock.quantity.sum()) + still_on_trunks(scenario, screened),
        outsourced=outsourced,
        sent_by_carrier=float(screened.transfers["quantity"].sum()),
        plan=screened.plan,
        goods=goods,
        shortages=shortages,
        legs=legs,
        crates=crates,
        transport=transport,
        decisions=decisions,
        unmet_orders=name_orders(scenario, shortages.of_orders) if scenario.uses("firm_orders") else (),
    )
    if scenario.has_spread:
        found.measures.update(expected_measures(scenario, found))
    return found if plan.week is None else _with_week(scenario, found, plan.week)


def _with_week(scenario: Scenario, days: Evaluation, week: Week) -> Evaluation:
    days = replace(days, plan=replace(days.plan, week=week))
    if scenario.is_forecast and not scenario.forecast:
        return days  # its demand is taken as known, to ask only about the days
    if problem := why_no_week(scenario):
        return replace(days, broken=(*days.broken, BrokenRule("Standing week", problem.message)))
    if message := why_not_for(scenario, week):
        return replace(days, broken=(*days.broken, BrokenRule("Standing week", message)))
    figures = figures_of(scenario, week, days.plan.equipment)
    measures = days.measures | figures.measures
    return replace(days, measures=measures, broken=(*days.broken, *figures.broken), week=figures)


def _without_zeros(amounts: Mapping[str, Floats | float]) -> dict[str, float]:
    return {name: total for name, amount in amounts.items() if (total := float(np.asarray(amount).sum()))}
