"""How the chosen plan fares when demand is not as planned."""

import math
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from pages.parts.shared.charts.figures import GREEN, ORANGE, axis, show_chart
from pages.parts.shared.text import measure_text, measure_title, plain, plural, show_problems
from pages.parts.shared.visitor import fragment
from pages.parts.shared.window import height_left
from solver.decide.replanning.given_demand import forecast, has_ranges
from solver.decide.whatif.stress import ORDERS, USUAL_NOISE, Stress, stress_test
from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.day.trade import shoppers_order
from solver.plans.measures import MEASURES
from solver.plans.plan import Plan
from solver.plans.wording import differs, percent
from solver.scenario.scenario import Scenario, Settings

DRAWS = 300


@fragment()
def stress_panel(scenario: Scenario, plan: Plan) -> None:
    choices = _ask(scenario)
    try:
        with st.spinner("Replaying the plan"):
            stress = stress_test(scenario, plan, draws=DRAWS, **choices)
    except InputError as error:
        show_problems(error.problems)
        return
    money = "profit" if scenario.prices.any() else "cost"
    for column, name in zip(st.columns(3), ("fill_rate", "waste", money), strict=True):
        with column:
            _spread(stress, name, scenario.settings)
    st.caption(
        f"{DRAWS} draws of demand, with production and deliveries as planned. The dotted line is the plan."
    )
    _shops_at_risk(stress, scenario.settings)


def _ask(scenario: Scenario) -> dict[str, Any]:
    keep: dict[str, Any] = {"persist_state": "session"}
    with st.container(horizontal=True, gap="large", vertical_alignment="bottom"):
        noise: float = USUAL_NOISE
        explained = "Each shop's own spread, as in the expected figures above. Turn it off to try another."
        if not (
            scenario.has_spread
            and st.toggle("Demand varies as expected", True, key="stress-spread", help=explained, **keep)
        ):
            explained = "The standard deviation of each shop's demand in each period, as a share of it."
            looks = {"key": "stress-noise", "help": explained, "width": 240, **keep}
            noise = st.slider("Demand varies by", 0, 60, 20, 5, "%d%%", **looks) / 100
        order = st.segmented_control(
            "Shoppers take",
            list(ORDERS),
            default=shoppers_order(scenario),
            required=True,
            format_func=ORDERS.__getitem__,
            key=f"stress-order-{shoppers_order(scenario)}",
            **keep,
        )
        use_estimates = has_ranges(forecast(scenario)) and st.toggle(
            "Draw from low to high",
            key="stress-estimates",
            help="Start each draw between your low and high estimates, and not at the planned demand.",
            **keep,
        )
    return {"noise": noise, "order": order, "use_estimates": use_estimates}


def _spread(stress: Stress, name: str, settings: Settings) -> None:
    is_rate = name == "fill_rate"
    found = stress.spread((name,)).iloc[0]
    # Another set of draws would change the digits that are small beside the spread.
    width = found["high"] - found["low"]
    digits = 1 - math.floor(math.log10(width)) if differs(found["low"], found["high"]) else 9
    median, low, high = (
        plain(percent(found[key]) if is_rate else measure_text(name, round(found[key], digits), settings))
        for key in ("median", "low", "high")
    )
    label = "Fill rate" if is_rate else MEASURES[name].label
    meaning = "The share of demand that is met on time." if is_rate else MEASURES[name].meaning
    st.metric(f"{label}, typical draw", median, help=meaning)
    if not differs(stress.draws[name].min(), stress.draws[name].max()):
        st.caption("The same in every draw.")
        return
    st.caption(f"9 in 10 draws: {low} to {high}")
    scale = 100 if is_rate else 1
    bars = go.Histogram(
        x=(stress.draws[name] * scale).round(6),
        nbinsx=25,
        marker={"color": GREEN},
        hovertemplate="%{y} draws<extra></extra>",
    )
    title = "Fill rate (%)" if is_rate else measure_title(name, settings)
    layout = {"xaxis": axis(title, nticks=4, fixedrange=True), "yaxis": {"visible": False}, "bargap": 0.05}
    figure = go.Figure(bars, layout)
    planned = [round(found["planned"] * scale, 6)] * 2
    line = {"color": ORANGE, "dash": "dot"}
    figure.add_scatter(x=planned, y=[0, 1], yaxis="y2", mode="lines", line=line, hoverinfo="skip")
    figure.update_layout(showlegend=False, yaxis2={"overlaying": "y", "visible": False, "range": [0, 1]})
    show_chart(figure, f"stress-chart-{name}", 130)


def _shops_at_risk(stress: Stress, settings: Settings) -> None:
    shops = stress.shops[stress.shops["chance_short"] > 0]
    if shops.empty:
        st.success("No shop runs short in any draw.")
        return
    number, units = st.column_config.NumberColumn, plural(settings.unit)
    columns = {
        "name": st.column_config.TextColumn("Shops most at risk"),
        "fill_rate": number("Fill rate", format="%.1f%%"),
        "chance_short": number("Runs short in", format="%.0f%% of draws"),
        "units_short": number(f"Mean shortfall ({units})", format="%,.1f"),
        "waste": number(f"Mean waste ({units})", format="%,.1f"),
    }
    st.dataframe(
        shops.assign(fill_rate=100 * shops["fill_rate"], chance_short=100 * shops["chance_short"]),
        height=min(30 * len(shops) + 36, height_left(700, least=186)),
        row_height=30,
        hide_index=True,
        column_order=list(columns),
        column_config=columns,
    )
