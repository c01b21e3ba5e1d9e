"""What the journal has been told, and taking it back."""

import pandas as pd
import streamlit as st

from pages.parts.shared.business import OpenBusiness, as_shown
from pages.parts.shared.tables import csv_button, show_table
from pages.parts.shared.text import moment, plain
from pages.parts.shared.workspace import reporting_problems
from solver.plans.wording import day_name
from solver.routine.journal.entries import Entry
from solver.routine.journal.reports import REPORTS

MOST_LISTED = 5


def reported(business: OpenBusiness) -> None:
    """What was said since the last morning, or still lies ahead."""
    journal = business.journal
    morning = max((entry.number for entry in journal.in_force if entry.kind == "morning"), default=0)
    typed = [one for one in journal.in_force if one.kind in REPORTS and one.step > 1 and not one.source]
    said = [entry for entry in reversed(typed) if entry.number > morning or entry.last >= journal.today]
    for entry in said[:MOST_LISTED]:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            st.markdown(f":small[{plain(entry.words)}]", width="stretch")
            key = f"undo-{entry.number}"
            st.button(":small[:primary[Undo]]", key, type="tertiary", on_click=_undo, args=(business, entry))
    if len(said) > MOST_LISTED:
        st.caption(f"{len(said) - MOST_LISTED:,} more are under Journal.")


def undo_menu(business: OpenBusiness) -> None:
    journal = business.journal
    if not journal.can_undo:
        return
    menu = st.popover("Undo morning", icon=":material/undo:", key="undoing", on_change="rerun")
    if menu.open:
        with menu, st.container(width=320):
            st.markdown(
                f"This takes back the morning of {day_name(journal.today)}, with its files and its plan. "
                "You can then drop in the right files."
            )
            st.button("Yes, undo it", type="primary", on_click=_undo, args=(business, None))


def journal_panel(business: OpenBusiness) -> None:
    journal = business.journal
    entries = [entry for entry in reversed(journal.in_force) if entry.words]
    table = pd.DataFrame(
        {
            "Recorded": [moment(entry.at) for entry in entries],
            "What": [entry.words for entry in entries],
            "File": [entry.source for entry in entries],
            "By": [entry.by for entry in entries],
        }
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        if business.record.is_mine:
            _take_back(business)
        st.space("stretch")
        csv_button("CSV", table, "journal")
    show_table(table.loc[:, (table != "").any()], 260)


def _take_back(business: OpenBusiness) -> None:
    journal = business.journal
    offered = {
        entry.number: entry
        for entry in reversed(journal.in_force)
        if entry.words and entry.kind != "plan" and entry.step > 1
    }
    number = st.selectbox(
        "Take back",
        list(offered),
        None,
        lambda number: offered[number].words,
        placeholder="Take back an entry",
        label_visibility="collapsed",
        width=460,
    )
    if number:
        later = sum(entry.kind == "morning" and entry.number > number for entry in offered.values())
        label = "Undo it" + f" and the {later:,} after it" * (later > 0 and offered[number].kind == "morning")
        st.button(label, type="primary", on_click=_undo, args=(business, offered[number]))


def _undo(shown: OpenBusiness, entry: Entry | None) -> None:
    st.session_state["undoing"] = False
    with reporting_problems():
        as_shown(shown, "Nothing was undone.").journal.undo(entry)
