"""A plan after one edit, with what the evaluator says of it."""

from dataclasses import dataclass, replace

import numpy as np

from solver.decide.editing.changes import changed_days, changed_week
from solver.decide.editing.edit import Edit, check_edit
from solver.decide.editing.lots import output_of
from solver.decide.editing.places import best_places
from solver.decide.editing.routes import edited_days
from solver.decide.editing.settling import loads_of, settled
from solver.decide.editing.words import broken_words, edit_words, side_effects, weekly_transport
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Edited:
    """The plan may break rules. It is valid only if `broken` is empty."""

    edit: Edit  # with the place that the stop was given
    before: Evaluation
    evaluation: Evaluation
    words: str  # what was done
    also: list[str]  # what had to change with it
    broken: list[str]  # every rule that the plan now breaks

    @property
    def plan(self) -> Plan:
        return self.evaluation.plan

    @property
    def change(self) -> dict[str, float]:
        """Each measure, less what it was before the edit."""
        before, after = self.before.measures, self.evaluation.measures
        return {name: value - before[name] for name, value in after.items() if name in before}


def edit_plan(scenario: Scenario, plan: Plan | Evaluation, edit: Edit) -> Edited:
    """Changes as little else as it can.

    Give the plan's evaluation, if it is at hand, to save making it again.

    An edit that breaks a rule is made all the same. One without a meaning raises InputError.
    """
    before = plan if isinstance(plan, Evaluation) else evaluate(scenario, plan)
    check_edit(scenario, plan := before.plan, edit)
    place = best_places(scenario, plan, edit)[0] if edit.action in ("move", "add") else None
    if place:
        edit = replace(edit, vehicle=place.vehicle, number=place.number, trip=place.trip, after=place.after)
    change = changed_week if edit.weekly else changed_days
    after = settled(scenario, plan, change(scenario, plan, edit, place))

    loads = loads_of(scenario, after.plan) - loads_of(scenario, plan)
    output = (output_of(scenario, after.plan) - output_of(scenario, plan)).sum(axis=0)
    days = np.array(scenario.weekdays if edit.weekly else range(scenario.n_periods))
    if edit.action in ("load", "run") and not edit.weekly:
        (output if edit.action == "run" else loads[edit.site])[edit.product, edit.period] = 0.0
    elif edit.action in ("move", "drop"):
        loads[edit.site][:, days == edit.period] = 0.0
    unmet = [order.message for order in after.unmet_orders if order not in before.unmet_orders]
    words = edit_words(*edited_days(scenario, plan, edit.weekly), edit, place)
    also = [*weekly_transport(scenario, before, after), *side_effects(scenario, loads, output), *unmet]
    is_new = edit.target != edit.period or edit.action == "add" or (edit.weekly and edit.action == "load")
    if is_new and edit.quantity != 0 and not loads[edit.site][:, days == edit.target].any():
        also.append("The coming days have no other load there." if edit.weekly else "The stop gets no goods.")
    return Edited(edit, before, after, words, also, broken_words(scenario, after))
