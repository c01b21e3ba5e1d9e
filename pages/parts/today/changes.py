"""What a day's plan does differently from the standing week, and from the day before's plan."""

import pandas as pd
import streamlit as st

from pages.parts.shared.business import OpenBusiness, open_business
from pages.parts.shared.tables import show_table
from pages.parts.shared.text import names_by_id, plain, plural
from pages.parts.shared.workspace import OpenRun, opened, workspace
from solver.methods.week.coming.bends import bends
from solver.plans.objectives import is_weekly
from solver.plans.plan import Plan
from solver.routine.changes import Changes, bends_in_words, what_changed
from solver.routine.journal.adopted import Adopted
from solver.scenario.scenario import Scenario


def day_changes(business: OpenBusiness) -> None:
    journal = business.journal
    if journal.needs_plan:
        st.caption("Plan the day again to see what changes.")
    else:
        _show(journal.adopted.scenario, _of_the_day(business.identity, journal.adopted.number, business))


@st.cache_resource(show_spinner="Comparing…", max_entries=6)
def _of_the_day(business: tuple[int, float], plan: int, _business: OpenBusiness) -> Changes:
    adopted, earlier = _business.journal.adopted, _business.journal.carried_out
    scenario, weekly = _business.scenario(), is_weekly(adopted.objectives) and adopted.plan.week is not None
    if earlier.day < adopted.day:
        return _since(earlier, scenario, adopted.plan, weekly)
    from_week = bends_in_words(scenario, bends(scenario, adopted.plan)) if weekly else []
    return Changes(["This is the first day, so there is no earlier plan.", *from_week], pd.DataFrame())


def has_earlier_day(open_run: OpenRun) -> bool:
    return _earlier(open_run) is not None


def changes_panel(open_run: OpenRun, index: int) -> None:
    """In Explore, for any plan of a morning's run."""
    if earlier := _earlier(open_run):
        scenario, front = open_run.scenario, open_run.front
        _show(scenario, _since(earlier, scenario, front[index].plan, is_weekly(front.objectives)))


def _earlier(open_run: OpenRun) -> Adopted | tuple[Scenario, Plan] | None:
    request, dates = open_run.run.request, open_run.scenario.dates
    if record := workspace().business(request.get("business", 0)):
        journal = open_business(record).journal
        return journal.carried_out if dates and journal.carried_out.day < dates[0] else None
    if workspace().run(request.get("follows", 0)):  # a chain of runs, from before there were businesses
        before = opened(request["follows"])
        return before.scenario, before.front[request["carried_out"]].plan
    return None


def _since(earlier: Adopted | tuple[Scenario, Plan], scenario: Scenario, plan: Plan, weekly: bool) -> Changes:
    before = earlier.in_terms_of(scenario) if isinstance(earlier, Adopted) else earlier
    return what_changed(*before, scenario, plan, standing=weekly and plan.week is not None)


def _show(scenario: Scenario, changes: Changes) -> None:
    st.markdown("\n".join(f"- {plain(line)}" for line in changes.summary))
    units, names = plural(scenario.settings.unit), names_by_id(scenario)
    if changes.from_week is not None and len(week := changes.from_week):
        with st.expander(f"Each change from the standing week ({len(week):,})"):
            shown = week.assign(retailer=week["retailer"].map(names))
            show_table(shown.rename(columns=lambda name: name.replace("_", " ").capitalize()), 400)
    if len(table := changes.quantities):
        columns = {
            "Made at or delivered to": table["site"].map(names),
            "Product": table["product"],
            f"Planned before ({units})": table["before"],
            f"Now ({units})": table["now"],
        }
        with st.expander(f"Each quantity that changed ({len(table):,})"):
            show_table(pd.DataFrame(columns), 400)
