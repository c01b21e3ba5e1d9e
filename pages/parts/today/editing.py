"""Changing the day's plan by hand.

The edits are a draft until they are used, and then the journal has them.
"""

from collections.abc import Callable, Collection

import streamlit as st

from pages.parts.explore.editing.day import ONE_DAY
from pages.parts.explore.editing.editor import PlanEditor, after_step
from pages.parts.explore.editing.panel import edit_panel
from pages.parts.explore.editing.pins import pin_list
from pages.parts.explore.view import PlanView
from pages.parts.shared.business import OpenBusiness, as_shown
from pages.parts.shared.text import plain
from pages.parts.shared.workspace import reporting_problems, workspace
from pages.parts.today.planning import plan_day
from solver.decide.editing.settling import as_things_stand
from solver.inputs.schema.problems import InputError, Problem
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.objectives import is_weekly
from solver.plans.pinning import without_pins
from solver.routine.by_hand import adopt_edited, record_pins, undo_edited
from solver.scenario.scenario import Scenario
from solver.workspace.records import EditStep


def unused_edit(business: OpenBusiness) -> EditStep | None:
    """The last, if the plan in force has been edited and that has not been used yet."""
    if not business.record.is_mine:  # colleagues see the plan in force
        return None
    step, journal = workspace().last_edit("businesses", business.id), business.journal
    is_of_today = step and step.basis == journal.adopted.number and journal.adopted.day == journal.today
    return step if is_of_today else None


def unused_edits_line(business: OpenBusiness) -> None:
    if not unused_edit(business):
        return
    editor = _editor(business)
    is_valid = editor.evaluation.feasible
    why = "The sheets wait until you use or discard them." if is_valid else "They break a rule: see **Edit**."
    if is_valid and any(edit.target and not edit.weekly for edit in editor.unpinned):
        why += " Pin those of later days, or the next morning may plan them away."
    with st.container(border=True, horizontal=True, vertical_alignment="center", key="unused-edits"):
        st.markdown(f":orange[:material/edit:] **Your edits are not in use yet.** {why}", width="stretch")
        st.button(
            "Use the edited plan",
            type="primary",
            disabled=not is_valid,
            on_click=_use,
            args=(business, editor),
        )
        st.button("Discard", on_click=editor.undo, kwargs={"every": True})


def edit_view(business: OpenBusiness) -> None:
    """The plan is checked against all that has been reported, so a van that is off shows as a broken rule."""
    editor, adopted = _editor(business), business.journal.adopted
    if not editor.step and (done := adopted.ref.get("edits")):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(plain(f"In use, and changed by hand: {' '.join(done)}"), width="stretch")
            if editor.is_mine:
                st.button("Undo these edits", icon=":material/undo:", on_click=_take_back, args=(business,))

    def improve(pinned: Callable[[], Scenario]) -> None:
        if st.button("Improve it", type="primary"):
            record_pins(business.journal, pinned())
            if plan_day(business, start=editor.evaluation.plan):
                st.session_state.pop("improving", None)
                st.rerun()

    found = editor.evaluation
    is_week = is_weekly(adopted.objectives) and found.week is not None
    edit_panel(
        editor, PlanView(editor.scenario, editor.inputs, found.plan, 1, found, is_week), ONE_DAY, improve
    )


def pins_view(business: OpenBusiness) -> None:
    """For a day without a plan, as pins may be why. A change is recorded at once."""

    def unpin(rows: Collection[int]) -> None:
        with reporting_problems():
            record_pins(as_shown(business).journal, without_pins(business.scenario(), rows))

    if "pins" in business.journal.own_tables():
        with st.container(width=620, gap="xsmall"):
            st.markdown("**Pins that its plan must keep**")
            pin_list(business.scenario(), business.journal.mark, unpin if business.record.is_mine else None)


def _editor(business: OpenBusiness) -> PlanEditor:
    journal, step = business.journal, unused_edit(business)
    scenario, inputs = business.scenario(), f"business-{business.identity}-{journal.mark}"
    if step:
        scenario, evaluation = after_step("businesses", business.id, inputs, scenario, step)
    else:
        evaluation = _in_force(inputs, journal.adopted.number, business)
    return PlanEditor(
        *("businesses", business.id, journal.adopted.number, inputs, scenario, evaluation),
        *(journal.adopted.objectives, business.record.is_mine, step, step.id if step else None),
    )


@st.cache_resource(show_spinner=False, max_entries=4)
def _in_force(inputs: str, plan: int, _business: OpenBusiness) -> Evaluation:
    scenario = _business.scenario()
    return as_things_stand(scenario, _business.journal.adopted.in_terms_of(scenario)[1])


def _use(shown: OpenBusiness, editor: PlanEditor) -> None:
    with reporting_problems():
        business = as_shown(shown)
        if unused_edit(business) != editor.step:
            raise InputError(
                Problem("The plan has been edited since this was shown.", "Nothing was changed.")
            )
        adopt_edited(business.journal, editor.scenario, editor.evaluation, editor.details["done"])
        editor.undo(every=True)


def _take_back(shown: OpenBusiness) -> None:
    with reporting_problems():
        undo_edited(as_shown(shown).journal)
