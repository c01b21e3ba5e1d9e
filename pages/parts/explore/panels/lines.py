"""How much of its time each production line works."""

import numpy as np
import streamlit as st

from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import GREEN, GREY, ORANGE, period_bars, show_chart
from pages.parts.shared.text import plain
from pages.parts.shared.visitor import fragment
from pages.parts.shared.widgets import drop_down
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.evaluator.production_runs import line_minutes
from solver.plans.wording import percent

MOST_CHARTS = 4


@fragment()
def lines_panel(view: PlanView) -> None:
    scenario, plant = view.scenario, 0
    if scenario.plants and scenario.n_plants > 1:
        makers, names = np.flatnonzero(scenario.plants.makes).tolist(), scenario.sites.names
        plant = drop_down("Plant", {maker: names[maker] for maker in makers}, 260)
    produced = view.evaluation.goods.made[plant]
    lines = scenario.plants.lines[plant] if scenario.plants else scenario.lines
    shown = list(range(len(scenario.lines.ids)))
    if len(shown) > MOST_CHARTS:
        shown = st.multiselect("Lines", shown, shown[:MOST_CHARTS], format_func=lines.ids.__getitem__)
    worked = line_minutes(scenario, produced, plant)
    setups = scenario.productions[plant].setup_minutes * (produced > NOTHING)
    columns = st.columns(2 if len(shown) > 1 else 1, gap="medium")
    for place, line in enumerate(shown):
        available, changing = lines.minutes[line], setups[scenario.products.line == line].sum(axis=0)
        series = {"Making": (worked[line] - changing) / 60, "Setups": changing / 60}
        figure, note = period_bars(view.periods, series, "hours", [GREEN, ORANGE]), ""
        if (limited := np.isfinite(available)).any():
            figure.add_scatter(
                x=figure.data[0].x,
                y=np.where(limited, available / 60, np.nan),
                name="Available",
                line={"color": GREY, "shape": "hvh"},
                mode="lines" if scenario.n_periods > 1 else "markers",
            )
        if (running := limited & (available > 0)).any():
            note = f" uses up to {percent((worked[line, running] / available[running]).max())} of its time"
        with columns[place % len(columns)]:
            st.markdown(f"**{plain(lines.ids[line])}**{note}")
            show_chart(figure, f"line-{line}", 200 if len(shown) > 2 else 360)
