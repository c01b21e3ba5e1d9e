"""Making a run's plan the one that a business runs on."""

import streamlit as st

from pages.parts.explore.editing.of_run import edited_plan
from pages.parts.shared.business import OpenBusiness, changed_tables, open_business, open_in_today
from pages.parts.shared.draft import current_scenario, current_tables
from pages.parts.shared.text import moment, plain, showing_problems
from pages.parts.shared.workspace import OpenRun, opened, scenario_of, workspace
from pages.parts.today.planning import plan_day
from solver.inputs.schema.types import Tables
from solver.plans.objectives import is_weekly
from solver.plans.wording import day_name, listing
from solver.routine.by_hand import has_other_pins
from solver.routine.trade_off import trade_off_of
from solver.workspace.mornings import adopt, is_current, journal_of, new_business
from solver.workspace.records import Business

ON_FORECAST = ("events", "overrides")  # the tables that the Forecast page changes
LONGEST_NAME = 120


def adopt_menu(open_run: OpenRun, on_screen: int) -> None:
    if not open_run.scenario.is_forecast:
        return
    menu = st.popover("Adopt", icon=":material/today:", key="adopting", on_change="rerun")
    if menu.open:
        with menu, st.container(width=380):
            adoption_form(open_run, _which_plan(open_run, on_screen))


def first_business() -> None:
    """Today, before anything has been adopted."""
    st.header("Today", anchor=False)
    st.markdown(
        "This is where a business runs from day to day: drop in the sales each morning, and see what to "
        "make, load and drive. To begin, solve a scenario with past sales, and press **Adopt** in Explore."
    )
    if run := workspace().newest_forecast():
        open_run = opened(run.id)
        with st.container(border=True, width=520):
            st.markdown(f"**Or carry on from {plain(run.name)}**")
            st.caption(f"Run {run.id}, of {moment(run.created)}.")
            adoption_form(open_run, open_run.usual_choice)
    else:
        st.page_link("pages/start.py", label="See the patisserie example", icon=":material/home:")


def adoption_form(open_run: OpenRun, index: int) -> None:
    if index == len(open_run.front) and (edited := edited_plan(open_run)):
        open_run = edited.joined_to(open_run)
    run, own = open_run.run, {one.id: one for one in workspace().businesses() if one.is_mine}
    if "copy_of" in run.request:
        st.warning("This run is an experiment from What if. A new business would take its data as real.")
    namesakes = [one.id for one in own.values() if one.name == open_run.scenario.settings.name]
    likely = next((one for one in (run.request.get("business"), *namesakes) if one in own), 0)
    choices = [*own, 0]
    names, chosen = {one.id: one.name for one in own.values()} | {0: "A new business"}, 0
    if own:
        key = f"adopt-for-{run.id}"
        chosen = st.selectbox("Adopt it for", choices, choices.index(likely), names.__getitem__, key)
    with showing_problems():
        if chosen:
            _into(open_business(own[chosen]), open_run, index)
        else:
            _as_new(open_run, index, list(own.values()))


def _which_plan(open_run: OpenRun, on_screen: int) -> int:
    mark = open_run.run.decision
    if mark is None or mark.index == on_screen:
        return on_screen
    words = {mark.index: "marked as chosen", on_screen: "on screen"}
    return st.radio("Which plan?", list(words), format_func=lambda index: f"Plan {index + 1}, {words[index]}")


def _as_new(open_run: OpenRun, index: int, own: list[Business]) -> None:
    scenario = open_run.scenario
    assert scenario.dates
    name = st.text_input("Name of the business", scenario.settings.name, max_chars=LONGEST_NAME).strip()
    adjusted = _adjusted_since(open_run)
    keeps = adjusted and st.checkbox("Keep what I changed on Forecast after this solve", True)
    st.caption(
        f"It becomes the plan for {day_name(scenario.dates[0])}, and each morning carries on from it under "
        "Today. No other run changes it."
    )
    if is_taken := any(one.name == name for one in own):
        st.caption(":orange[You have a business of this name. Give the new one another.]")
    if st.button(f"Adopt plan {index + 1}", type="primary", disabled=is_taken):
        business = new_business(workspace(), name, open_run.run, scenario, open_run.front, index)
        if keeps:
            journal_of(workspace(), business).change(adjusted)
        open_in_today(business)


def _adjusted_since(open_run: OpenRun) -> Tables:
    """The tab's events and own figures, if they are all that it has gained since the run."""
    changed = changed_tables(scenario_of(open_run.run).tables, current_tables())
    return changed if current_scenario() and set(changed) <= set(ON_FORECAST) else {}


def _into(business: OpenBusiness, open_run: OpenRun, index: int) -> None:
    run, scenario, front, journal = open_run.run, open_run.scenario, open_run.front, business.journal
    day, label = day_name(journal.today), f"Adopt plan {index + 1}"
    if not (mismatch := _mismatch(business, open_run)):
        pins = " Its pins replace those of the business." * has_other_pins(journal, scenario)
        st.caption(f"It becomes the plan for {day}, and later mornings keep its trade-off.{pins}")
        if st.button(label, type="primary"):
            adopt(workspace(), business.id, journal, run, scenario, front, index)
            open_in_today(business.id)
        return
    plan, now = front[index].plan, business.scenario()
    fits = all(
        getattr(scenario, part).ids == getattr(now, part).ids for part in ("sites", "products", "fleet")
    )
    if is_weekly(front.objectives) and plan.week and fits:
        st.caption(
            f"{plain(mismatch)} So only its standing week is taken: {day} is planned again under it, with "
            "the business's own data."
        )
        trade_off = trade_off_of(scenario, front, index)
        if st.button(f"Adopt week {index + 1}", type="primary") and plan_day(
            business, run.options, plan, trade_off
        ):
            open_in_today(business.id)
    else:
        st.info(f"{plain(mismatch)} On Today, **More** lets you edit the business's data, and solve it anew.")


def _mismatch(business: OpenBusiness, open_run: OpenRun) -> str:
    """Why the run's plans are not plans for the business as it stands."""
    scenario, journal = open_run.scenario, business.journal
    assert scenario.dates
    if is_current(open_run.run, business.id, journal):
        return ""
    if scenario.dates[0] != journal.today:
        starts, today = day_name(scenario.dates[0]), day_name(journal.today)
        return f"This run starts on {starts}, and the business is at {today}."
    other = [name for name in journal.differences(scenario.tables) if name != "pins"]
    return f"This run's data differs from the business's in {listing(other)}." if other else ""
