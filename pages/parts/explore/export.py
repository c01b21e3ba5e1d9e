"""Exporting the chosen plan. A file is made only when it is asked for."""

from functools import partial

import streamlit as st

from pages.parts.shared.downloads import download_button
from pages.parts.shared.origin import origin_of, plan_stem, run_stem
from pages.parts.shared.tables import csv_button
from pages.parts.shared.workspace import OpenRun
from solver.plans.files.export import plan_tables, plan_workbook, plan_zip
from solver.plans.front.export import front_table


def export_menu(open_run: OpenRun, index: int) -> None:
    menu = st.popover("Export", icon=":material/download:", type="primary", key="export", on_change="rerun")
    if not menu.open:
        return
    scenario, plan = open_run.scenario, open_run.front[index].plan
    stem, origin = plan_stem(open_run.run, index), origin_of(open_run.run, index)
    with menu:
        st.markdown(f"**Plan {index + 1}**")
        with st.container(horizontal=True):
            download_button("Excel workbook", partial(plan_workbook, scenario, plan, origin), f"{stem}.xlsx")
            download_button("All tables as a zip", partial(plan_zip, scenario, plan), f"{stem}.zip")
        st.caption("One table, as CSV")
        with st.container(horizontal=True, width=330):
            for name, table in plan_tables(scenario, plan).items():
                csv_button(f"{name}.csv", table, name, icon=None, type="tertiary")
        st.caption("The figures of every plan on the front")
        figures = front_table(open_run.front, index)
        csv_button("front.csv", figures, f"{run_stem(open_run.run)}-front", icon=None, type="tertiary")
