"""Download the working tables, or templates to fill in."""

from functools import partial

import streamlit as st

from pages.parts.shared.downloads import download_button
from pages.parts.shared.text import file_stem
from solver.inputs.files.spreadsheets import workbook_bytes
from solver.inputs.files.write import scenario_zip, template_tables
from solver.inputs.schema.limits import SHEET_ROWS
from solver.inputs.schema.types import Tables


def download_buttons(tables: Tables, name: str, key: str) -> None:
    stem = file_stem(name)
    too_long = any(len(frame) > SHEET_ROWS for frame in tables.values())
    for label, write, suffix in (
        ("Workbook", workbook_bytes, "xlsx"),
        ("Zip of CSV files", scenario_zip, "zip"),
    ):
        download_button(
            label,
            partial(write, tables),
            f"{stem}.{suffix}",
            key=f"{key}.{suffix}",
            icon=":material/download:",
            disabled=too_long and suffix == "xlsx",
        )


def template_buttons() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Templates:", width="content")
        download_buttons(template_tables(), "freshroute-template", "template")
