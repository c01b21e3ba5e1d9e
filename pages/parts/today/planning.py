"""Making the day's plan: starting its run, waiting for it, and taking its plan into the journal."""

from dataclasses import replace

import streamlit as st

from pages.parts.shared.business import OpenBusiness
from pages.parts.shared.progress import watch
from pages.parts.shared.text import plain, show_problems
from pages.parts.shared.workspace import start_solve, stop, submit, workspace
from solver.inputs.schema.problems import InputError
from solver.methods.job.options import Options
from solver.plans.plan import Plan
from solver.plans.wording import day_name
from solver.routine.trade_off import TradeOff
from solver.workspace.mornings import adopt, is_current, options_for, request_for
from solver.workspace.records import Run

LONGER, LONGEST = 4, 600.0  # times the seconds, and at most
NEW_WEEK_SECONDS = 30.0  # at least


def plan_day(
    business: OpenBusiness,
    options: Options | None = None,
    start: Plan | None = None,
    trade_off: TradeOff | None = None,
) -> bool:
    """Queue the morning's run, or say why not. By default it carries on from the plan in force."""
    journal = business.journal
    try:
        scenario = business.scenario()
    except InputError as error:
        show_problems(error.problems)
        return False
    if business.record.planning:
        stop(business.record.planning)
    earlier, plan = journal.adopted.in_terms_of(scenario)
    run = submit(
        scenario,
        options or options_for(journal),
        name=f"{business.record.name}, {day_name(journal.today)}",
        kind="morning",
        request=request_for(business.id, journal, trade_off)
        | {"other_lists": earlier is not journal.adopted.scenario},
        start=[start or plan],
    )
    workspace().set_planning(business.id, run)
    return run is not None


def plan_longer(business: OpenBusiness) -> None:
    options = options_for(business.journal)
    seconds = max(min(LONGER * options.time_limit, LONGEST), options.time_limit)
    if plan_day(business, replace(options, time_limit=seconds, iterations=None, seed=options.seed + 1)):
        st.rerun()


def solve_anew(business: OpenBusiness) -> None:
    """A front from today's data. It is an experiment until one of its plans is adopted."""
    options, journal = options_for(business.journal), business.journal
    start_solve(
        business.scenario(),
        replace(options, time_limit=max(options.time_limit, NEW_WEEK_SECONDS)),
        name=f"{business.record.name}, anew from {day_name(journal.today)}",
        request=request_for(business.id, journal),
    )


def awaited_run(business: OpenBusiness) -> Run | None:
    """The morning's run, until its plan is in the journal. One that has ended well is taken in here."""
    run = workspace().run(business.record.planning or 0) if business.record.is_mine else None
    if run is None:
        return None
    if not is_current(run, business.id, business.journal):
        stop(run.id)
        workspace().set_planning(business.id, None)
        return None
    if run.status == "done" and run.n_plans:
        _take(business, run)
    return run


def planning_panel(business: OpenBusiness, run: Run | None) -> None:
    """What stands between the journal and a plan that has heard all of it."""
    journal, day = business.journal, day_name(business.journal.today)
    if run and run.active:
        st.markdown(f"**Planning {day}**")
        watch(run)
        return
    if run is None and not journal.needs_plan:
        return
    has_plan = journal.adopted.day == journal.today
    with st.container(border=True, gap="xsmall", key="planning"):
        if run:
            reasons = [obstacle.message for obstacle in workspace().obstacles(run.id)] or [run.message]
            st.markdown(
                f":red[:material/error:] **Planning {day} did not finish.** {plain(' '.join(reasons))}"
            )
        elif has_plan:
            st.markdown(
                f":orange[:material/update:] **Something has changed since {day} was planned.** If that "
                "day's goods have gone out, leave its plan as it is: the next morning takes the change in."
            )
        else:
            st.markdown(f":orange[:material/update:] **{day} has no plan yet.**")
        if has_plan and "edits" in journal.adopted.ref:
            st.caption("Of your edits by hand, planning again keeps those that are pinned or for every week.")
        if business.record.is_mine:
            _ways_on(business, run, f"Plan {day}{' again' * has_plan}")


def _ways_on(business: OpenBusiness, run: Run | None, label: str) -> None:
    buttons = st.container(horizontal=True)
    again = buttons.button(label, key="plan-again", type="primary", icon=":material/play_arrow:")
    if again and plan_day(business):
        st.rerun()
    if run and run.n_plans and buttons.button("Use what it had found"):
        _take(business, run)
    if run and run.outcome == "no_plan" and buttons.button(f"Search {LONGER} times longer"):
        plan_longer(business)


def _take(business: OpenBusiness, run: Run) -> None:
    try:
        adopt(workspace(), business.id, business.journal, run, business.scenario(), workspace().front(run.id))
    except InputError:
        now = workspace().business(business.id)
        if now and now.planning == run.id:  # or else another tab was quicker
            raise
    st.rerun()
