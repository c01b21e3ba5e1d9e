"""Starting a backtest, following it, and what it found."""

from datetime import timedelta

import plotly.graph_objects as go
import streamlit as st

from pages.parts.shared.charts.figures import BLUE, GREEN, GREY, ORANGE, axis, show_chart
from pages.parts.shared.navigation import go_to
from pages.parts.shared.progress import REFRESH_SECONDS, progress_bar
from pages.parts.shared.tables import csv_button
from pages.parts.shared.text import amount, file_stem, plain
from pages.parts.shared.visitor import fragment
from pages.parts.shared.workspace import submit, workspace
from solver.methods.job.options import Options
from solver.routine.backtest import DAYS, possible_days, seconds_a_day
from solver.routine.findings import BUFFERED, PLANNED, STANDING, USUAL, summary_in_words
from solver.scenario.scenario import Scenario
from solver.workspace.records import Run
from solver.workspace.work.backtests import findings_of

SHADES = {PLANNED: GREEN, BUFFERED: ORANGE, USUAL: BLUE, STANDING: GREY}
MEANINGS = (
    "The usual rule tops a shop up on each delivery day to the mean of its last four such weekdays. "
    "Its buffer is the one that was best in hindsight. Margin lost is waste at cost plus the margin on "
    "missed sales, as a share of the margin on all demand."
)


def backtest_panel(scenario: Scenario, run: Run | None) -> None:
    if run is None:
        _ask(scenario)
    elif run.active:
        _follow(scenario, run.id)
    else:
        if run.status != "done":
            (st.error if run.status == "failed" else st.info)(plain(run.message))
        _findings(scenario, run)


def _ask(scenario: Scenario) -> None:
    earliest, last = possible_days(scenario)
    if last < earliest:
        st.info("A backtest needs more than a week of sales.")
        return
    st.markdown(
        "How would it have gone? FreshRoute plans a standing week. On each past morning it then forecasts "
        "from the sales before it, sets the quantities, and meets what was really sold. The usual rule does "
        "the same beside it."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        most = (last - earliest).days + 1
        days = st.number_input("Days", 1, most, min(DAYS, most), 7, width=150)
        latest = last - timedelta(days - 1)
        first = st.date_input("From", latest, earliest, latest, width=150)
        label, usual = "Plan for an availability of (%)", None if scenario.prices.any() else 95.0
        target = st.number_input(label, 50.0, 99.9, usual, 0.5, "%g", placeholder="most profit", width=230)
        asked = st.button("Start the backtest", icon=":material/history:")
    seconds = seconds_a_day(scenario)
    st.caption(f"It takes about {max(round(days * seconds * 1.4 / 60), 1)} min. You can stop it at any time.")
    if asked:
        request = {"first": str(first), "days": days, "availability": target and target / 100}
        name = f"{scenario.settings.name}, {amount(days, 'day')} from {first}"
        if run := submit(scenario, Options(time_limit=seconds), name=name, kind="backtest", request=request):
            go_to("forecast", run=run)


@fragment(2 * REFRESH_SECONDS)
def _follow(scenario: Scenario, run_id: int) -> None:
    run = workspace().run(run_id)
    if run is None or not run.active:
        st.rerun()
    progress_bar(run)
    _findings(scenario, run)


def _findings(scenario: Scenario, run: Run) -> None:
    if (found := findings_of(run)) is None:
        return
    settings = scenario.settings
    headline, *rest = found.verdict(settings)
    st.markdown(f"**{plain(headline)}** {plain(' '.join(rest))}")
    table, chart = st.columns([1, 1], gap="medium")
    with table:
        st.table(summary_in_words(found, settings).map(plain))
        st.caption(plain(" ".join([MEANINGS, *found.notes])))
        files = {"summary": found.summary(), "days": found.days, "products": found.products}
        with st.container(horizontal=True):
            for name, frame in files.items():
                csv_button(f"{name}.csv", frame.round(6), f"{file_stem(run.name)}-{name}", type="tertiary")
    with chart:
        profits = found.days.pivot(index="date", columns="policy", values="profit").cumsum()
        figure = go.Figure(
            layout={"hovermode": "x unified", "xaxis": {"tickformat": "%-d %b", "automargin": True}}
        )
        for policy, label in found.labels.items():
            gains, line = (profits[policy] - profits[USUAL]).tolist(), {"color": SHADES[policy]}
            figure.add_scatter(x=list(profits.index), y=gains, name=label, mode="lines", line=line)
        figure.update_xaxes(type="date", dtick=86_400_000 * -(-found.done // 7))  # whole days, in ms
        money = f" ({settings.currency})" if settings.currency else ""
        figure.update_yaxes(axis(f"Profit so far, over the usual rule's{money}", hoverformat=",.0f"))
        show_chart(figure, "backtest", 380)
