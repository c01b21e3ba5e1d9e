"""What an upload takes from earlier ones: the choices made then, and the lists that it is merged into."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from pages.parts.shared.text import amount, plain, plural
from pages.parts.shared.window import text_with_controls
from solver.inputs.schema.columns import SETTINGS, TABLES
from solver.inputs.schema.extras import READABLE, SALES_TABLES
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import listed, quoted
from solver.inputs.tables.edit import setting_text
from solver.inputs.tables.settings import NO_HEADER
from solver.plans.wording import counted
from solver.scenario.review import Review
from solver.scenario.uploads.contents import contents_of
from solver.scenario.uploads.merging import Merge
from solver.scenario.uploads.upload import Upload


def recalled_choices(upload: Upload, review: Review) -> None:
    for name in sorted(upload.recalled):
        with text_with_controls():
            st.markdown(
                f":blue[:material/history:] As last time: {plain(_words(upload, name))}.", width="stretch"
            )
            st.button(
                "Choose afresh", f"forget.{name}", type="tertiary", on_click=upload.forget, args=(name,)
            )
    for name in upload.overruled(review):
        label = SETTINGS[name.partition(".")[0]].label.lower()
        st.markdown(f":blue[:material/history:] Last time's {label} does not fit this file, and is not used.")


def _words(upload: Upload, name: str) -> str:
    if name in upload.tables:
        table = TABLES.get(upload.tables[name])
        return f"{name} is {table.label.lower() if table else 'not used'}"
    table_name, value = upload.answers[name]
    kind, _, rest = name.partition(".")
    subject, columns = rest.partition(".")[2], READABLE.get(table_name, {})

    def label(column: str) -> str:
        return columns[column].label.lower() if column in columns else column

    if kind == "column":
        return f"{quoted(subject)} is {f'the {label(value)}' if value in columns else 'not used'}"
    if kind == "header":
        return f"{'no column' if value == NO_HEADER else quoted(value)} is the {label(subject)}"
    if kind == "size":
        return f"one {rest} holds {value}"
    what = f"{label(subject)} is in" if kind == "unit" else f"{SETTINGS[kind].label.lower()} is"
    return f"{what} {value.replace('_', ' ')}"


def change_of_unit(before: Tables, after: Tables) -> None:
    """As when weights turn orders by the kg into pieces."""
    old, new = (setting_text(tables, "unit") or "unit" for tables in (before, after))
    sales = next((name for name in SALES_TABLES if name in before and name in after), None)
    if sales and old != new:
        now, then = (
            amount(contents_of(sales, tables[sales], unit).total, unit)
            for tables, unit in ((before, old), (after, new))
        )
        st.markdown(
            f":orange[:material/warning:] The {sales} goes from **{plain(now)}** to **{plain(then)}**. "
            f"Check any capacity or cost that you typed in {plain(plural(old))}."
        )


def list_changes(upload: Upload, merges: Mapping[str, Merge]) -> None:
    for name, merge in merges.items():
        with st.container(border=True, gap="xsmall"):
            changes = [f"{len(merge.added):,} new ({listed(merge.added, 3)})"] * bool(merge.added)
            changes += [f"{counted(len(merge.changed), 'value')} changed"] * bool(merge.changed)
            st.markdown(f"**{TABLES[name].label}**: {plain(', '.join(changes) or 'no value changes')}.")
            st.caption("Rows are matched by id. What the file does not give stays as it is.")
            if merge.held:
                st.caption(plain(f"The position that you confirmed stays for {listed(merge.held)}."))
            if merge.changed:
                labels = {column.name: column.label for column in TABLES[name].columns.values()}
                rows = [(id_, labels.get(column, column), *values) for id_, column, *values in merge.changed]
                frame = pd.DataFrame(rows, columns=["Id", "What", "Now", "From the file"])
                st.dataframe(frame, hide_index=True, row_height=26, height=min(26 * len(rows) + 38, 200))
            if merge.unlisted:
                st.checkbox(
                    plain(f"Remove those that the file does not list: {listed(merge.unlisted)}"),
                    name in upload.drop_unlisted,
                    on_change=upload.drop_unlisted.symmetric_difference_update,
                    args=({name},),
                )
