"""A run's edited plan. It is numbered after the front's, whose own plans never change."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import streamlit as st

from pages.parts.explore.choosing import PlanChoice
from pages.parts.explore.editing.day import EVERY_WEEK
from pages.parts.explore.editing.editor import PlanEditor, after_step
from pages.parts.explore.editing.panel import edit_panel
from pages.parts.explore.view import PlanView
from pages.parts.shared.time_budget import time_budget
from pages.parts.shared.workspace import OpenRun, start_solve, workspace
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.front.front import Solution
from solver.routine.trade_off import trade_off_of
from solver.scenario.scenario import Scenario
from solver.workspace.mornings import carried
from solver.workspace.records import EditStep


@dataclass(frozen=True, eq=False)
class EditedPlan:
    step: EditStep
    scenario: Scenario  # with its pins
    evaluation: Evaluation

    def joined_to(self, open_run: OpenRun) -> OpenRun:
        """The run as it is while this plan is on screen."""
        plans = (*open_run.front, Solution(self.evaluation.plan, self.evaluation.measures))
        return replace(open_run, scenario=self.scenario, front=replace(open_run.front, solutions=plans))


def edited_plan(open_run: OpenRun) -> EditedPlan | None:
    run = open_run.run
    if (step := workspace().last_edit("runs", run.id)) is None:
        return None
    return EditedPlan(step, *after_step("runs", run.id, run.inputs, open_run.scenario, step))


def run_edit_panel(open_run: OpenRun, view: PlanView, choice: PlanChoice, edited: EditedPlan | None) -> None:
    run, step = open_run.run, edited.step if edited and choice.is_on_edited else None
    basis = step.basis if step else choice.index
    if edited and not step and run.is_mine:
        st.caption(
            f"An edit here starts afresh from plan {basis + 1}, and takes the place of your edited plan. "
            "Undo brings that back."
        )

    def show(last: EditStep | None) -> None:
        choice.choose(len(open_run.front) if last else basis)
        st.session_state["panel"] = "Edit"  # or a tab that comes with a second plan would reset the choice

    def improve(pinned: Callable[[], Scenario]) -> None:
        seconds = time_budget("rest")
        if st.button("Improve it", type="primary"):
            options = replace(run.options, method="auto", variant=None, time_limit=seconds, iterations=None)
            trade_off = trade_off_of(open_run.scenario, open_run.front, basis, run.request.get("trade_off"))
            request = carried(run.request) | {"trade_off": dict(trade_off)}
            start_solve(pinned(), options, name=run.name, request=request, start=[view.plan])

    editor = PlanEditor(
        *("runs", run.id, basis, run.inputs, view.scenario, view.evaluation, open_run.front.objectives),
        *(run.is_mine, step, edited.step.id if edited else None, show),
    )
    # A solve would not keep a replan's locked periods.
    edit_panel(editor, view, EVERY_WEEK, None if run.kind == "replan" else improve)
