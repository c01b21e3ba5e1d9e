"""Add a product, a vehicle type, a crate type or a piece of equipment."""

import streamlit as st

from pages.parts.data.fields import titled
from pages.parts.shared.draft import current_tables, update_draft
from pages.parts.shared.text import plain
from solver.inputs.schema.columns import TABLES
from solver.inputs.tables.cells import as_text
from solver.inputs.tables.features import with_row


def add_row_menu(table: str, position: int) -> None:
    required = [column for column in TABLES[table].columns.values() if column.required]
    what = "plant or depot" if table == "plant" else required[0].label.lower()

    def add() -> None:
        row = {column.name: as_text(st.session_state[f"new.{table}.{column.name}"]) for column in required}
        if not all(row.values()):
            st.toast(f"Nothing was added: fill in every field of the new {what}.")
            return
        update_draft(with_row(current_tables(), table, row))
        st.session_state[f"{table}.row"] = position

    with (
        st.popover(f"Add {what}", icon=":material/add:", key=f"add.{table}.{position}"),
        st.form(f"new.{table}", clear_on_submit=True, border=False),
    ):
        for column in required:
            key = f"new.{table}.{column.name}"
            if column.numeric:
                st.number_input(plain(titled(column)), value=None, step=1.0, format="%g", key=key)
            elif column.kind == "choice":
                st.selectbox(column.label, column.choices, key=key)
            else:
                st.text_input("Name", key=key)
        st.form_submit_button("Add", key=f"new.{table}.add", on_click=add, type="primary")
