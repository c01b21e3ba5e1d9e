"""From the rounds that are driven today to the week on screen."""

import re
from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.parts.explore.view import PlanView
from pages.parts.shared.draft import open_draft
from pages.parts.shared.navigation import go_to
from pages.parts.shared.tables import csv_button
from pages.parts.shared.text import file_stem, plain, trade_text
from pages.parts.shared.window import height_left
from pages.parts.shared.workspace import OpenRun, start_solve
from solver.decide.week.changes import changes_by_round, changes_by_shop, unchanged_plan
from solver.decide.week.timetable import standing_week
from solver.inputs.tables.edit import Change, apply_changes
from solver.plans.files.week import week_tables
from solver.plans.wording import counted

GAINS = ("weekly_profit", "weekly_waste", "weekly_availability")
TITLES = {
    "name": "Shop",
    "round": "Round",
    "weekday": "Day",
    "change": "What changes",
    "before": "Today",
    "after": "New",
}


def adopt_button(view: PlanView) -> None:
    meaning = "Opens a copy of the data with these as today's rounds. Later solves keep them."
    if st.button("Keep these rounds", icon=":material/event_repeat:", help=meaning, type="tertiary"):
        rounds = week_tables(view.scenario, standing_week(view.evaluation)[0])["rounds"]
        tables = apply_changes(view.scenario.tables, [Change.of_setting("keep_rounds", "")])
        open_draft({**tables, "rounds": rounds})
        st.session_state.update(section="Tables", table="rounds")
        go_to("data")


def changes_view(open_run: OpenRun, view: PlanView) -> None:
    scenario, count = view.scenario, view.evaluation.measures["changes"]
    rounds = standing_week(view.evaluation)[0].rounds
    _verdict(open_run, view, count)
    if "changes" not in open_run.front.objectives:
        changes_button(open_run)
    tables = {
        "By shop": changes_by_shop(scenario, scenario.rounds, rounds),
        "By round": changes_by_round(scenario, scenario.rounds, rounds),
    }
    if tables := {title: table for title, table in tables.items() if len(table)}:
        with st.container(horizontal=True, vertical_alignment="center"):
            title = st.radio("Group", list(tables), horizontal=True, label_visibility="collapsed")
            name = f"{file_stem(open_run.run.name)}-plan-{view.number}-changes-{file_stem(title)}"
            csv_button("As CSV", tables[title], name, type="tertiary")
        show_changes(tables[title], TITLES, height_left(420, least=240))


def show_changes(table: pd.DataFrame, titles: dict[str, str], most_height: int) -> None:
    """Not as a data frame, whose cells cut a long sentence short."""
    shown = table[[column for column in titles if column in table]].rename(columns=titles).map(plain)
    with st.container(height=most_height if len(table) > 3 else "content", border=False):
        st.table(shown.set_index(shown.columns[0]), border="horizontal")


def _verdict(open_run: OpenRun, view: PlanView, count: float) -> None:
    front, index, settings = open_run.front, view.number - 1, view.scenario.settings
    today, changed = unchanged_plan(front, index), counted(count, "changed visit")
    if not count:
        st.markdown("**Every visit is on the day and the round that it has today.**")
    elif today is None:
        st.markdown(f"**{changed}.** No plan on this front keeps today's rounds, to compare it with.")
    else:
        gain = trade_text(front[today].measures, front[index].measures, GAINS, settings)
        st.markdown(f"**{changed}, against today's rounds (plan {today + 1}):** {plain(gain)}")


def changes_button(open_run: OpenRun) -> None:
    run, meaning = open_run.run, "A new run finds the best 5, 10, 20 or more changes, and what they earn."
    if st.button("See what changes would earn", icon=":material/alt_route:", help=meaning):
        options = replace(run.options, objectives=("weekly_profit", "changes"), iterations=None)
        kept = open_run.front.solutions  # so that changes are set against the best week that is known
        start_solve(open_run.scenario, options, name=f"{run.name}: changes", front=kept)


def run_notes(message: str) -> str:
    """What a result says besides its count of plans, such as what other rounds would add.

    Advice to choose another objective is left out, as a button does that.
    """
    sentences = re.split(r"(?<=\.) (?=[A-Z])", message)
    return " ".join(text for text in sentences if not text.startswith(("Found ", "Choose changes")))
