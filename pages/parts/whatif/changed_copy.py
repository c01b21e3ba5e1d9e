"""Change a copy of a scenario, and set its front against the original's."""

import math

import streamlit as st

from pages.parts.shared.charts.fronts import ON_COMING_DAYS, overlay_fronts
from pages.parts.shared.draft import open_draft
from pages.parts.shared.navigation import go_to
from pages.parts.shared.progress import watch
from pages.parts.shared.text import (
    first_problem,
    number,
    plain,
    plural,
    showing_problems,
    trade_text,
)
from pages.parts.shared.workspace import opened, scenario_of, submit
from solver.decide.whatif.changed_inputs import changes_between
from solver.decide.whatif.levers import levers_of, options_for, plain_inputs, single_value, swept_tables
from solver.inputs.schema.columns import SETTINGS, TABLES
from solver.inputs.tables.edit import Change, apply_changes
from solver.plans.measures import MEASURES
from solver.plans.objectives import is_weekly, shared_objectives
from solver.plans.wording import counted
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario
from solver.workspace.last_front import STARTS_FROM, last_front
from solver.workspace.records import Run

NOT_COMPARED = ("sweep", "backtest", "practice", "own")  # they have no front of their own


def run_label(run: Run) -> str:
    return f"Run {run.id}: {run.name}"


def lever_title(scenario: Scenario, name: str, relative: bool) -> str:
    lever, settings = levers_of(scenario)[name], scenario.settings
    unit = plural(lever.column.unit_in(settings.currency, settings.unit, settings.period))
    unit = "% of the present" if relative else unit if lever.closes is None else "1: yes, 0: no"
    return f"{lever.label} ({unit})" if unit else lever.label


def change_form(base: Run) -> None:
    scenario = scenario_of(base)
    inputs = plain_inputs(scenario)
    names = st.multiselect(
        "What changes?", list(inputs), format_func=inputs.__getitem__, placeholder="Choose one or more inputs"
    )
    changes = [change for name in names if (change := _ask(scenario, name))]
    with st.container(horizontal=True):
        solve = st.button(
            "Solve the copy", type="primary", icon=":material/play_arrow:", disabled=not changes
        )
        edit = st.button(
            "Edit it in full", help="Open the copy on the Data page. Once solved, it is listed here."
        )
    unlocked = " No period of it is locked." if base.kind == "replan" else ""
    options = options_for(scenario, names, base.options)
    start = {STARTS_FROM: base.id} if last_front([base], scenario, options) else {}
    plans = ", starting from its plans" if start else ""
    is_alike = is_weekly(base.options.objectives) == is_weekly(options.objectives)
    aims = "with the original's objectives and time" if is_alike else "for the coming days"
    st.caption(f"The copy is solved {aims}{plans}.{unlocked}")
    if not (solve or edit):
        return
    with showing_problems():
        copy = _copy(scenario, changes)
        if edit:
            open_draft(copy.tables)
            go_to("data")
        start = start if last_front([base], copy, options) else {}
        if run := submit(copy, options, request={"copy_of": base.id, **start}):
            st.query_params["with"] = str(run)
            st.rerun()


def _ask(scenario: Scenario, name: str) -> tuple[str, float, bool] | None:
    """The input's name, its new value and whether that is a factor. None while it is unchanged."""
    now, lever = single_value(scenario, name), levers_of(scenario)[name]
    title = plain(lever_title(scenario, name, relative=now is None))
    if now is None:
        share = st.number_input(title, 0, 1000, 100, 10)
        return (name, share / 100, True) if share != 100 else None
    if lever.closes is not None:
        st.caption(
            "Its vehicles and stock go to the nearest site. Set the result against its rent and wages."
        )
        return name, 1, False
    given = (2.0 if lever.stops is not None else now) if math.isfinite(now) else None
    whole = lever.column.kind == "whole"
    value = st.number_input(
        title,
        None if lever.adds else 0.0,
        value=given,
        step=1.0 if whole or (given or 1) >= 5 else 0.1,
        format="%g",
        placeholder=lever.column.blank,
    )
    return (name, value, False) if value is not None and value != now else None


def _copy(scenario: Scenario, changes: list[tuple[str, float, bool]]) -> Scenario:
    levers = levers_of(scenario)

    def words(name: str, value: float, factor: bool) -> str:
        label = levers[name].label.lower().removesuffix(", plus or minus")
        if levers[name].closes is not None:
            return label
        return f"{label} {value:+g}" if levers[name].adds else f"{label} {'× ' * factor}{number(value)}"

    def turn(change: tuple[str, float, bool]) -> tuple[bool, bool]:
        return levers[change[0]].closes is not None, levers[change[0]].vehicle is not None

    name = f"{scenario.settings.name} ({', '.join(words(*change) for change in changes) or 'copy'})"
    for change in sorted(changes, key=turn):
        scenario = build_scenario(swept_tables(scenario, *change))
    return build_scenario(apply_changes(scenario.tables, [Change.of_setting("name", name)]))


def comparison(base: Run, runs: list[Run]) -> Run | None:
    """Draw both fronts, and give the run that is compared."""
    other = _other_run(base, runs)
    if other is None:
        st.info("Change an input and solve the copy. Both fronts then appear here, with what was changed.")
        return None
    first, second = opened(base.id), opened(other.id)
    plans = [plan.measures for plan in (*first.front, *second.front)]
    objectives = shared_objectives(first.scenario, first.front.objectives, plans)
    settings = first.scenario.settings
    if is_weekly(first.front.objectives) and not is_weekly(objectives):
        st.caption(ON_COMING_DAYS)
    if other.active:
        watch(other)
    elif not len(second.front):
        st.warning(first_problem(other.message))
        st.page_link("pages/solve.py", label="See what would help", query_params={"run": str(other.id)})
    else:
        lead = objectives[0]
        before, after = (min(side.front, key=lambda plan: plan.losses([lead])[0]) for side in (first, second))
        change = trade_text(before.measures, after.measures, objectives, settings)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**Best plan on {MEASURES[lead].label.lower()}:** {plain(change)}", width="stretch")
            st.page_link(
                "pages/explore.py",
                label="Explore it",
                icon=":material/explore:",
                query_params={"run": str(other.id)},
            )
    sides = [first] if other.active else [first, second]
    fronts = {run_label(side.run): [plan.measures for plan in side.front] for side in sides}
    overlay_fronts(fronts, objectives, settings, "two-fronts")
    return other


def _other_run(base: Run, runs: list[Run]) -> Run | None:
    others = {run.id: run for run in runs if run.id != base.id and run.kind not in NOT_COMPARED}
    if not others:
        return None
    linked = [run for run in others if str(run) == st.query_params.get("with")]
    copies = [run.id for run in others.values() if run.request.get("copy_of") == base.id]
    first = next((list(others).index(run) for run in linked + copies), None)
    chosen = st.selectbox(
        "Compare with", list(others), first, lambda run: run_label(others[run]), placeholder="Another run"
    )
    if chosen is None:
        return None
    if st.query_params.get("with") != str(chosen):
        st.query_params["with"] = str(chosen)
        st.rerun()
    return others[chosen]


def what_changed(base: Run, other: Run) -> None:
    table = changes_between(scenario_of(base), scenario_of(other))
    table = table[table["input"] != SETTINGS["name"].label]
    if table.empty:
        st.markdown(f"Run {other.id} has the same inputs.")
        return
    st.markdown(f"**{counted(len(table), 'changed input')} in run {other.id}**")
    names = [
        f"{name}: {where or source.lower()}" if source != TABLES["settings"].label else name
        for source, where, name in table[["table", "where", "input"]].itertuples(index=False)
    ]
    shown = {"Input": names, "Before": table["before"].tolist(), "After": table["after"].tolist()}
    st.dataframe(shown, hide_index=True, height=min(35 * len(table) + 38, 300), key="changed-inputs")
