"""Deleting, and taking it back."""

import streamlit as st

from pages.parts.runs.rows import one_page, row
from pages.parts.shared.text import moment, plain
from pages.parts.shared.visitor import dialog
from pages.parts.shared.workspace import change, reporting_problems, workspace
from solver.workspace.contents import Workspace
from solver.workspace.contents.access import NOUNS, Owned
from solver.workspace.contents.rows import DAYS_IN_BIN
from solver.workspace.records import Deleted


def delete(table: Owned, number: int, name: str) -> None:
    with reporting_problems():
        (workspace().delete_run if table == "runs" else workspace().delete_scenario)(number)
        st.session_state["just_deleted"] = table, number, name


def undo_offer() -> None:
    """Until the next click."""
    if just := st.session_state.pop("just_deleted", None):
        table, number, name = just
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Deleted **{plain(name)}**.", width="content")
            st.button(
                "Undo", icon=":material/undo:", on_click=change, args=(Workspace.restore, table, number)
            )


def deleted_list() -> None:
    st.caption(f"What you delete stays here for {DAYS_IN_BIN} days.")
    for item in one_page(workspace().deleted(), "deleted"):
        key = f"deleted-{item.table}-{item.id}"
        kind = f"Run {item.id}" if item.table == "runs" else NOUNS[item.table].capitalize()
        with row(f"**{plain(item.name)}**", [kind, f"deleted {moment(item.deleted)}"], key):
            st.button(
                "Restore",
                key=f"restore-{key}",
                on_click=change,
                args=(Workspace.restore, item.table, item.id),
            )
            if st.button("Delete for good", key=f"end-{key}", type="tertiary"):
                _delete_for_good(item)


@dialog("Delete for good")
def _delete_for_good(item: Deleted) -> None:
    st.markdown(f"Delete **{plain(item.name)}**? This cannot be undone.")
    if st.button("Yes, delete it", type="primary"):
        change(Workspace.delete_for_good, item.table, item.id)
        st.rerun()
