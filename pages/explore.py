"""Explore: pick a plan from the front, and see all that it means."""

from collections.abc import Callable

import streamlit as st

from pages.parts.explore.choosing import PlanChoice, choose_plan
from pages.parts.explore.concerns import Concern, concerns_of
from pages.parts.explore.deciding import decision_line, decision_menu
from pages.parts.explore.editing.of_run import edited_plan, run_edit_panel
from pages.parts.explore.export import export_menu
from pages.parts.explore.key_figures import key_figures
from pages.parts.explore.link import PARAMETERS
from pages.parts.explore.panels.against_today import reference_points, today_panel
from pages.parts.explore.panels.crates import crates_panel
from pages.parts.explore.panels.exceptions import exceptions_panel
from pages.parts.explore.panels.hand_over import handover_panel
from pages.parts.explore.panels.lines import lines_panel
from pages.parts.explore.panels.overview import overview
from pages.parts.explore.panels.replan import replan_panel
from pages.parts.explore.panels.sites import sites_panel
from pages.parts.explore.panels.stress_test import stress_panel
from pages.parts.explore.panels.timeline import timeline_panel
from pages.parts.explore.panels.two_plans import side_by_side_panel
from pages.parts.explore.replanned import against_old_plan
from pages.parts.explore.search_further import search_further_menu
from pages.parts.explore.sharing import copy_button, share_menu
from pages.parts.explore.view import PlanView, view_of
from pages.parts.explore.week.panel import week_panel
from pages.parts.shared.frame import enter
from pages.parts.shared.text import plain
from pages.parts.shared.visitor import has_sign_in
from pages.parts.shared.widgets import show_tabs
from pages.parts.shared.workspace import OpenRun, current_run, linked_run, open_progress, opened
from pages.parts.today.adopting import adopt_menu
from pages.parts.today.changes import changes_panel, has_earlier_day

NOT_VALID = "The edited plan breaks a rule. Under Edit, mend that or undo it first."
ONLY_IF_VALID = {"Against today", "Stress test", "Replan", "Hand over"}


def explore(open_run: OpenRun) -> None:
    run, edited = open_run.run, edited_plan(open_run)
    choice = PlanChoice(run.id, open_run.front, open_run.usual_choice, edited is not None)
    own = edited if choice.is_on_edited else None
    on_screen = own.joined_to(open_run) if own else open_run
    view = view_of(on_screen, choice.index, own.evaluation if own else None)
    is_valid = not own or own.evaluation.feasible
    remember(choice)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(plain(run.name), anchor=False, width="content")
        if run.status != "done":
            st.badge(run.status.capitalize(), color="orange", help=plain(run.message))
        if not run.is_mine:
            st.badge(f"Shared by {plain(run.author or 'the admins')}", color="violet")
        if not is_valid:
            st.badge("The edited plan breaks a rule", color="red", icon=":material/error:")
        st.space("stretch")
        search_further_menu(open_run, choice.index)
        if is_valid:
            decision_menu(run, choice.index)
            adopt_menu(open_run, choice.index)
        copy_button(run)
        share_menu(run, choice)
        if is_valid:
            export_menu(on_screen, choice.index)
        else:
            st.button("Export", icon=":material/download:", disabled=True, help=NOT_VALID)
    if open_run.note:
        st.caption(plain(open_run.note))
    with st.container() if run.decision else st.empty():  # so that what is below keeps its place
        decision_line(run, choice)
    concerns = concerns_of(view)
    key_figures(view, open_run.front.objectives, concerns)
    front, plan = st.columns([1, 2], gap="medium")
    with front, st.container(gap="xsmall"):
        choose_plan(open_run, choice, reference_points(run), edited.evaluation if edited else None)
        against_old_plan(on_screen, choice.index)
    with plan:
        shown = panels(on_screen, view, concerns, lambda: run_edit_panel(open_run, view, choice, edited))
        if not is_valid:
            shown |= dict.fromkeys(shown.keys() & ONLY_IF_VALID, not_valid)
        show_tabs(shown, "panel")


def panels(
    open_run: OpenRun, view: PlanView, concerns: dict[str, Concern], edit: Callable[[], None]
) -> dict[str, Callable[[], None]]:
    """What can be said about the plan."""
    scenario, front, index = open_run.scenario, open_run.front, view.number - 1
    every: list[tuple[str, bool, Callable[[], None]]] = [
        ("Week", view.is_week, lambda: week_panel(open_run, view)),
        ("Coming days" if view.is_week else "Overview", True, lambda: overview(view)),
        ("Sites", scenario.n_plants > 1, lambda: sites_panel(view)),
        ("Edit", True, edit),
        ("What changed", has_earlier_day(open_run), lambda: changes_panel(open_run, index)),
        ("Exceptions", True, lambda: exceptions_panel(view, concerns)),
        ("Crates", scenario.crates is not None, lambda: crates_panel(view)),
        ("Timeline", scenario.has_clock or scenario.uses("max_trips"), lambda: timeline_panel(view)),
        ("Lines", bool(scenario.lines.ids), lambda: lines_panel(view)),
        ("Two plans", len(front) > 1, lambda: side_by_side_panel(open_run, view)),
        ("Against today", True, lambda: today_panel(open_run, view)),
        ("Stress test", True, lambda: stress_test(view)),
        ("Replan", scenario.n_periods > 1, lambda: replan_panel(open_run, index)),
        ("Hand over", True, lambda: handover_panel(open_run, index)),
    ]
    return {title: draw for title, applies, draw in every if applies}


def not_valid() -> None:
    st.error(NOT_VALID, icon=":material/error:")


def stress_test(view: PlanView) -> None:
    if view.is_week:
        st.caption(
            "This replays the coming days with their quantities fixed. "
            "The week's figures above already allow for uncertain demand, with corrections each morning."
        )
    stress_panel(view.scenario, view.plan)


def remember(choice: PlanChoice) -> None:
    """Put the choice in the address, so that a reload or a link shows the same plan."""
    st.session_state["last_run"] = choice.run
    address = st.query_params.to_dict()
    wanted = {name: value for name, value in address.items() if name not in PARAMETERS} | choice.link
    if wanted != address:
        st.query_params.from_dict(wanted)


enter()
linked = linked_run()
if linked and not linked.is_solved:
    open_progress(linked.id)
if "run" in st.query_params and not linked:
    private = ", or not be shared with you yet: ask whoever sent it" if has_sign_in() else ""
    st.warning(f"The run in this link is not in the workspace. It may have been deleted{private}.")
    st.page_link("pages/runs.py", label="See all runs", icon=":material/history:")
elif latest := current_run():
    explore(opened(latest.id))
else:
    st.header("Explore", anchor=False)
    st.info("There are no plans yet. Solve an example or your own data, and they appear here.")
    st.page_link("pages/start.py", label="See the examples", icon=":material/home:")
