"""The plan on screen, with what the evaluator says about it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import streamlit as st

from pages.parts.shared.charts.figures import colour
from pages.parts.shared.text import amount, period_name
from pages.parts.shared.workspace import OpenRun
from solver.decide.week.timetable import in_name_order
from solver.inputs.schema.types import Floats
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.objectives import is_weekly
from solver.plans.plan import Plan, Rows
from solver.plans.round_names import round_names
from solver.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class PlanView:
    scenario: Scenario
    inputs: str  # names the scenario in caches and in widgets' keys
    plan: Plan
    number: int  # from 1, as in the export
    evaluation: Evaluation
    is_week: bool = False  # whether it was chosen as a standing week; a morning's plan may have one too
    run: int = 0
    product: int | None = None  # None shows all products together

    @property
    def periods(self) -> list[str]:
        return [period_name(self.scenario, period) for period in range(self.scenario.n_periods)]

    @cached_property
    def route_numbers(self) -> list[int]:
        return self.plan.route_numbers()

    @cached_property
    def round_names(self) -> list[str]:
        """Of each route. They are blank without a standing week."""
        return round_names(self.scenario, self.plan)

    @cached_property
    def round_colours(self) -> dict[str, str]:
        """Today's rounds come first, so that each has one colour in all plans."""
        groups = (
            (one.name for one in self.scenario.rounds),
            (one.name for one in (self.plan.week.rounds if self.plan.week else ())),
            filter(None, self.round_names),
        )
        names = dict.fromkeys(name for group in groups for name in in_name_order(group))
        return {name: colour(place) for place, name in enumerate(names)}

    def key(self, what: str) -> str:
        """For a widget that keeps its value from plan to plan of one scenario."""
        return f"{what}-{self.inputs}"

    @property
    def week_key(self) -> str:
        """For the choice among the Week tab's views, which differ from run to run."""
        return f"week-{self.run}"

    def units(self, quantity: float) -> str:
        return amount(quantity, self.scenario.settings.unit)

    def about(self, quantity: float) -> str:
        """An average, without the decimals that nobody loads."""
        return self.units(round(quantity) if quantity >= 1 else round(quantity, 1))

    def of_product(self, values: Floats, axis: int = 1) -> Floats:
        """An array without its product axis: the product in view, or the sum of all."""
        return values.sum(axis=axis) if self.product is None else np.take(values, self.product, axis=axis)

    def rows_of_product(self, rows: Rows) -> Rows:
        return rows if self.product is None else rows[rows["product"] == self.product]


def view_of(open_run: OpenRun, index: int, evaluation: Evaluation | None = None) -> PlanView:
    """An edited plan brings its own evaluation, as its index is that of one plan after another."""
    run, plan = open_run.run, open_run.front[index].plan
    evaluation = evaluation or _evaluated(run.id, run.created, index, open_run.scenario, plan)
    is_week = is_weekly(open_run.front.objectives) and evaluation.week is not None
    return PlanView(open_run.scenario, run.inputs, plan, index + 1, evaluation, is_week, run.id)


@st.cache_resource(show_spinner=False, max_entries=6)
def _evaluated(run: int, created: float, index: int, _scenario: Scenario, _plan: Plan) -> Evaluation:
    return evaluate(_scenario, _plan)
