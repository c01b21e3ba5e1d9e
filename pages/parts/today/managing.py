"""Choosing among businesses, and what is done with one now and then."""

import streamlit as st

from pages.parts.shared.business import OpenBusiness, changed_tables, follow, open_in_today
from pages.parts.shared.draft import current_scenario, current_tables, open_draft
from pages.parts.shared.frame import drop_from_url, keep_in_url
from pages.parts.shared.navigation import go_to
from pages.parts.shared.text import plain, showing_problems
from pages.parts.shared.visitor import dialog, has_sign_in
from pages.parts.shared.widgets import bound_drop_down
from pages.parts.shared.workspace import change, open_in_explore, reporting_problems, workspace
from pages.parts.today.adopting import LONGEST_NAME
from pages.parts.today.planning import solve_anew
from solver.plans.wording import listing
from solver.workspace.contents import Workspace
from solver.workspace.contents.rows import DAYS_IN_BIN
from solver.workspace.records import Business


def business_choice(every: list[Business], shown: Business) -> None:
    if len(every) > 1:
        names = {one.id: one.name + f" ({one.author or 'the admins'})" * (not one.is_mine) for one in every}
        bound_drop_down("Business", names, "business-choice", shown.id, follow, width=220)


def more_menu(business: OpenBusiness) -> None:
    record, ref = business.record, business.journal.adopted.ref
    if not record.is_mine:
        if st.button("Make a copy", icon=":material/content_copy:"):
            with reporting_problems():
                open_in_today(workspace().copy_business(record.id))
        return
    with st.popover("More"), reporting_problems():
        if (run := workspace().run(ref.get("run", 0))) and _item("See the coming days in Explore", "explore"):
            open_in_explore(run.id, plan=ref["index"] + 1)
        if _item("Edit the data", "table"):
            _edit(business)
        if _item("Solve anew from today", "play_arrow"):
            solve_anew(business)
        if has_sign_in() and _item("Stop sharing" if record.shared else "Let the team read it", "share"):
            change(Workspace.share, "businesses", record.id, not record.shared)
            st.rerun()
        if _item("Rename or delete", "edit"):
            _rename_or_delete(record)


def _item(label: str, icon: str) -> bool:
    return st.button(label, type="tertiary", icon=f":material/{icon}:")


def _edit(business: OpenBusiness) -> None:
    """What the tables were is kept too, so that only the planner's own edits come back."""
    open_draft(business.journal.tables())
    workspace().save_draft(business.key("editing"), current_tables())
    keep_in_url("editing", str(business.id))
    go_to("data")


def edits_offer(business: OpenBusiness) -> None:
    if st.query_params.get("editing") != str(business.id) or not business.record.is_mine:
        return
    before = workspace().draft(business.key("editing"))
    if not before or not current_tables() or not (edits := changed_tables(before, current_tables())):
        return
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        is_valid = current_scenario() is not None
        mend = "" if is_valid else " Mend its errors there first."
        then = {name: before.get(name, table.iloc[:0]) for name, table in edits.items()}
        if overtaken := business.journal.differences(then, whole=False):
            mend += f" :orange[That would undo what has been reported of {listing(overtaken)} since.]"
        st.markdown(
            f"Under Data you have changed **{plain(listing(sorted(edits)))}**.{mend}", width="stretch"
        )
        takes = st.button("Use it from today on", type="primary", disabled=not is_valid)
        leaves = st.button("Leave the business as it is")
    if takes or leaves:
        with showing_problems():
            if takes:
                business.journal.change(edits)
            drop_from_url("editing")
            st.rerun()


@dialog("Rename or delete")
def _rename_or_delete(record: Business) -> None:
    name = st.text_input("Name", record.name, max_chars=LONGEST_NAME)
    if st.button("Save", type="primary", disabled=not name.strip()):
        change(Workspace.rename, "businesses", record.id, name)
        st.rerun()
    st.caption(
        f"A deleted business stays under Runs, in Deleted, for {DAYS_IN_BIN} days. Then its journal is gone."
    )
    if st.button("Delete the business", icon=":material/delete:"):
        change(Workspace.delete_business, record.id)
        st.query_params.pop("business", None)
        st.rerun()
