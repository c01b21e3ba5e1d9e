"""What today's plan does differently from the day before's."""

import streamlit as st

from pages.parts.shared.text import plain, plural
from pages.parts.shared.window import height_left
from pages.parts.shared.workspace import OpenRun, opened, workspace
from solver.routine.changes import what_changed


def has_earlier_day(open_run: OpenRun) -> bool:
    return workspace().run(open_run.run.request.get("follows", 0)) is not None


def changes_panel(open_run: OpenRun, index: int) -> None:
    request, scenario = open_run.run.request, open_run.scenario
    earlier = opened(request["follows"])
    changes = what_changed(
        earlier.scenario, earlier.front[request["carried_out"]].plan, scenario, open_run.front[index].plan
    )
    st.markdown("\n".join(f"- {plain(line)}" for line in changes.summary))
    for remark in scenario.remarks:
        if remark.severity == "warning" and remark not in earlier.scenario.remarks:
            st.warning(plain(remark))
    if len(table := changes.quantities):
        units, names = (
            plural(scenario.settings.unit),
            dict(zip(scenario.sites.ids, scenario.sites.names, strict=True)),
        )
        shown = {
            "Made at or delivered to": table["site"].map(names),
            "Product": table["product"],
            f"Planned before ({units})": table["before"].round(1),
            f"Now ({units})": table["now"].round(1),
        }
        st.dataframe(shown, hide_index=True, row_height=28, height=height_left(500, least=200))
