"""The chosen plan against today's practices, and against a plan of the planner's own."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.parts.explore.view import PlanView, view_of
from pages.parts.shared.charts.fronts import Measures, chart_axes
from pages.parts.shared.progress import watch
from pages.parts.shared.text import measure_text, plain, showing_problems, trade_text
from pages.parts.shared.workspace import OpenRun, opened, submit, workspace
from solver.methods.job.options import Options
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.ledger import BrokenRule
from solver.plans.files.reading import read_plan
from solver.plans.front.front import Solution
from solver.plans.measures import MEASURES
from solver.plans.objectives import dated_objectives, shared_objectives
from solver.workspace.records import Run

PRACTICES = {
    "daily": ("Deliver daily", "Make and deliver each period's demand."),
    "level": ("Level production", "Make the same amount in every period."),
    "sequential": ("Step by step", "Plan production, then deliveries, then routes."),
}
PRACTICE_SECONDS = 10
OWN = "Your plan"


def reference_points(run: Run) -> dict[str, Measures]:
    """The measures of the practices and of the uploaded plan, to be drawn on the front.

    Only a standing week has a place on a front of weeks.
    """
    points: dict[str, Measures] = {}
    for reference in workspace().references(run):
        if reference.is_solved:
            note = " (breaks rules)" if reference.request.get("broken") else ""
            measures = workspace().measures(reference.id)[0]
            if measures.keys() >= set(chart_axes(run.options.objectives)) | set(run.options.objectives):
                points[reference.name + note] = measures
    return points


def today_panel(open_run: OpenRun, view: PlanView) -> None:
    references = workspace().references(open_run.run)
    if view.is_week:
        rounds = "see the Week tab" if view.scenario.rounds else "add them as **Rounds** in Data"
        st.caption(
            "A plan that is not a standing week is compared on the coming days, without the mornings' "
            f"corrections, and is not drawn on the front. To compare with today's rounds, {rounds}."
        )
    usual, own = st.columns(2, gap="medium")
    with usual:
        st.markdown("**Usual ways of planning**")
        _practices(open_run, view, [run for run in references if run.kind == "practice"])
    with own:
        st.markdown("**A plan of your own**")
        _own_plan(open_run, view, [run for run in references if run.kind == "own"])


def _practices(open_run: OpenRun, view: PlanView, runs: Sequence[Run]) -> None:
    if not runs:
        st.caption(
            "See what this plan saves over delivering daily, level production, and planning step by step."
        )
        if st.button("Work out the saving", icon=":material/savings:") and _queue_practices(open_run):
            st.rerun()
        return
    active = [run for run in runs if run.active]
    if active:
        watch(active[0])
    for run in runs:
        if not run.active:
            _against(open_run, view, run, PRACTICES[run.options.method][1])
    if not active:
        label = "Remove them" if view.is_week else "Take them off the chart"
        st.button(label, type="tertiary", on_click=_remove, args=(runs,))


def _queue_practices(open_run: OpenRun) -> bool:
    objectives = dated_objectives(open_run.scenario, open_run.front.objectives)
    options = Options(objectives=objectives[:1], points=1, time_limit=PRACTICE_SECONDS)
    return all(
        submit(open_run.scenario, replace(options, method=method), name=name, kind="practice")
        for method, (name, _) in PRACTICES.items()
    )


def _against(open_run: OpenRun, view: PlanView, run: Run, meaning: str | None = None) -> None:
    scenario = open_run.scenario
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"**{plain(run.name)}**", help=meaning)
        if not run.n_plans:
            st.caption(plain(run.message))
            return
        today = workspace().measures(run.id)[0]
        objectives = shared_objectives(scenario, open_run.front.objectives, [today])
        figures = (
            f"{MEASURES[name].label} {measure_text(name, today[name], scenario.settings)}"
            for name in objectives
        )
        st.caption(plain(" · ".join(figures)))
        saving = trade_text(today, view.evaluation.measures, objectives, scenario.settings)
        st.markdown(f"Plan {view.number} against it: {plain(saving)}")


def _own_plan(open_run: OpenRun, view: PlanView, runs: Sequence[Run]) -> None:
    if not runs:
        st.caption("Bring it in the form that Export gives: a workbook, a zip, or the CSV tables.")
        files = st.file_uploader(
            "Your plan", ["csv", "zip", "xlsx"], accept_multiple_files=True, label_visibility="collapsed"
        )
        if files and st.button("Check my plan", type="primary"):
            _keep_own(open_run, files)
        return
    _against(open_run, view, runs[-1])
    _broken_rules(view_of(opened(runs[-1].id), 0).evaluation.broken)
    st.button("Remove it, or bring another", type="tertiary", on_click=_remove, args=(runs,))


def _keep_own(open_run: OpenRun, files: Sequence[UploadedFile]) -> None:
    scenario = open_run.scenario
    with showing_problems():
        plan = read_plan(scenario, {file.name: file.getvalue() for file in files})
        found, options = evaluate(scenario, plan), open_run.run.options
        workspace().add_run(
            OWN,
            workspace().tables(open_run.run.id),
            replace(options, objectives=shared_objectives(scenario, options.objectives, [found.measures])),
            kind="own",
            request={"broken": len(found.broken)},
            front=[Solution(plan, found.measures)],
        )
        st.rerun()


def _broken_rules(broken: Sequence[BrokenRule]) -> None:
    if not broken:
        st.success("It breaks no rule.", icon=":material/check:")
        return
    places = "one place" if len(broken) == 1 else f"{len(broken):,} places"
    st.warning(f"It breaks a rule in {places}, so its figures may be too good.")
    with st.container(height=240 if len(broken) > 4 else "content", border=False):
        st.text("\n\n".join(f"{breach.rule}. {breach}" for breach in broken))


def _remove(runs: Sequence[Run]) -> None:
    for run in runs:
        workspace().delete_run(run.id)
