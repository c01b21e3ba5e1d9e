"""The pins that make an edit last."""

from solver.decide.editing.edit import Edit
from solver.decide.editing.routes import edited_days
from solver.plans.pinning import Pin, load_pins, stop_pins
from solver.plans.plan import Plan
from solver.scenario.scenario import PLANT, Scenario


def edit_pins(scenario: Scenario, plan: Plan, edit: Edit) -> list[Pin]:
    """Rows for the `pins` table, from the plan after the edit.

    A standing week's levels and runs have no fixed quantity, so of those only a 0 can be pinned.
    """
    (scenario, plan), weekly = edited_days(scenario, plan, edit.weekly), edit.weekly
    if edit.product is None:
        periods, site = dict.fromkeys((edit.period, edit.target)), edit.site or 0
        return [pin for period in periods for pin in stop_pins(scenario, plan, period, site, weekly=weekly)]
    if weekly and edit.quantity:
        return []
    return [
        pin | {"quantity": "0"} if weekly else pin
        for pin in load_pins(scenario, plan, edit.period, edit.site or PLANT, [edit.product], weekly=weekly)
    ]
