"""Carries a standing week over to a scenario that has changed since it was planned."""

from solver.methods.week.coming.days import coming_days
from solver.methods.week.pinned_week import pinned_week
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario


def fit_week(scenario: Scenario, plan: Plan) -> Plan:
    """The same week, with new coming days if the old ones break a rule. Rounds change only to keep pins."""
    found = evaluate(scenario, plan)
    if found.feasible or plan.week is None or found.week is None:
        return plan
    week = pinned_week(scenario, plan.week)
    return plan if week is plan.week and found.week.broken else coming_days(scenario, week)
