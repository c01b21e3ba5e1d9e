"""The morning's files: what each was taken as, what is odd, and which day they lead to."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from typing import Any

import streamlit as st

from pages.parts.shared.business import OpenBusiness, open_business
from pages.parts.shared.text import amount, plain, show_problems, showing_problems
from pages.parts.shared.widgets import bound_drop_down
from pages.parts.shared.workspace import workspace
from pages.parts.today.planning import plan_day
from pages.parts.today.remarks import remarks_panel
from solver.inputs.schema.problems import InputError, Problem
from solver.plans.wording import counted, day_name
from solver.routine.arrivals.review import MorningReview, review_morning
from solver.routine.arrivals.sheets import KINDS, Arrival
from solver.workspace.contents.scenarios import HABITS

DAYS_OFFERED = 15


@dataclass
class Arriving:
    """Files that are not yet in the journal, with what the planner has said about them."""

    files: dict[str, bytes]
    seen: Any  # the uploads and the day for which this was said
    taken_as: dict[str, str] = field(default_factory=dict)
    answers: dict[str, str] = field(default_factory=dict)
    asked: dict[str, Problem] = field(default_factory=dict)  # an answer may silence its question
    day: date | None = None
    reviewed: tuple[Any, MorningReview] | None = None  # with what it went by

    def review(self, business: OpenBusiness) -> MorningReview:
        journal = business.journal
        basis = dict(self.taken_as), dict(self.answers), self.day, len(journal.book.entries)
        if self.reviewed is None or self.reviewed[0] != basis:
            habits = (workspace().draft(HABITS) or {}).get(HABITS)
            with st.spinner("Reading the files…"):
                found = review_morning(journal, self.files, self.taken_as, self.answers, self.day, habits)
            self.reviewed = basis, found
        return self.reviewed[1]


def morning_drop(business: OpenBusiness) -> Arriving | None:
    """None until there are files, or the planner asks to go on without any."""
    state, today = st.session_state, business.journal.today
    dropped = st.file_uploader(
        f"Sales from {day_name(today)} on, and any counts or orders",
        accept_multiple_files=True,
        key=business.key(f"morning-{state.get('mornings', 0)}"),
    )
    seen = business.id, today, [file.file_id for file in dropped]
    if "arriving" in state and state["arriving"].seen != seen:
        del state["arriving"]
    if dropped and "arriving" not in state:
        state["arriving"] = Arriving(_by_name([(file.name, file.getvalue()) for file in dropped]), seen)
    if not dropped and st.button(
        ":small[No sales to hand? :primary[Go on without ›]]", key="no-sales", type="tertiary"
    ):
        state["arriving"] = Arriving({}, seen)
    return state.get("arriving")


def _by_name(files: list[tuple[str, bytes]]) -> dict[str, bytes]:
    """Two tills may give their exports one name."""
    named: dict[str, bytes] = {}
    for number, (name, content) in enumerate(files, 1):
        named[f"{number} {name}" if name in named else name] = content
    return named


def review_panel(business: OpenBusiness, arriving: Arriving) -> None:
    try:
        morning = arriving.review(business)
    except InputError as error:
        show_problems(error.problems)
        st.button("Cancel", on_click=_clear)
        return
    st.markdown("**Check the files**" if arriving.files else "**Go on without sales**")
    for sheet in morning.sheets:
        _sheet_row(business, arriving, sheet)
    remarks_panel(morning.problems, arriving.answers, arriving.asked)
    today = business.journal.today
    days = sorted({today + timedelta(later) for later in range(DAYS_OFFERED)} | {morning.day})
    names = {day: day_name(day) + f" {day.year}" * (day.year != today.year) for day in days}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        take = partial(setattr, arriving, "day")
        bound_drop_down("Day to plan", names, "day-to-plan", morning.day, take, labelled=True, width=170)
        plans = st.button(
            f"Plan {day_name(morning.day)}{' again' * (morning.day == today)}",
            key="plan-morning",
            type="primary",
            icon=":material/play_arrow:",
            disabled=not morning.ready,
        )
        late = morning.day == today and bool(arriving.files)
        keeps = late and st.button(
            "Only record them", disabled=not morning.ready, help="The plan stays as it is."
        )
        st.button("Cancel", type="tertiary", on_click=_clear)
    if plans or keeps:
        _record(business, morning, plans)


def _sheet_row(business: OpenBusiness, arriving: Arriving, sheet: Arrival) -> None:
    unit = "crate" if sheet.kind == "crates" else business.journal.adopted.scenario.settings.unit
    ends = dict.fromkeys([*sheet.days[:1], *sheet.days[-1:]])
    facts = [" to ".join(map(day_name, ends)), counted(sheet.shops, "shop"), amount(sheet.total, unit)]
    facts = [*(facts if sheet.kind != "unused" and sheet.shops else []), counted(sheet.lines, "line")]
    facts += ["read as last time"] * bool(sheet.recalled)
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{plain(sheet.source)}**  \n{plain(' · '.join(filter(None, facts)))}", width="stretch")
        take = partial(arriving.taken_as.__setitem__, sheet.source)
        key = f"taken-as-{sheet.source}"
        bound_drop_down(f"What {plain(sheet.source)} holds", KINDS, key, sheet.kind, take, width=190)
        with st.popover("Look", type="tertiary"):
            st.dataframe(sheet.frame.head(50).astype(str).set_axis(_headers(sheet), axis=1), hide_index=True)


def _headers(sheet: Arrival) -> list[str]:
    """A file may repeat a header, and a table on screen may not."""
    names = list(map(str, sheet.frame.columns))
    return [name + " " * names[:place].count(name) for place, name in enumerate(names)]


def _record(business: OpenBusiness, morning: MorningReview, plans: bool) -> None:
    with showing_problems():
        morning.record()
        if len(morning.remembered):
            workspace().save_draft(HABITS, {HABITS: morning.remembered})
        _clear()
        if not plans or plan_day(open_business(business.record)):
            st.rerun()


def _clear() -> None:
    st.session_state.pop("arriving", None)
    st.session_state["mornings"] = st.session_state.get("mornings", 0) + 1
