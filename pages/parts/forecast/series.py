"""Past sales and the forecast with its band, and how good it has been."""

from datetime import date, timedelta

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from pages.parts.forecast.selection import Selection
from pages.parts.shared.charts.figures import BLUE, GREEN, GREY, RED, axis, show_chart
from pages.parts.shared.text import amount, plain, plural, sentence
from pages.parts.shared.window import height_left
from solver.forecast.sales import WEEK
from solver.forecast.spreads import BAND, BAND_SPREADS
from solver.inputs.schema.types import Floats
from solver.inputs.tables.history import digest
from solver.plans.wording import percent
from solver.routine.accuracy import PastForecasts, past_forecasts
from solver.routine.actual import actual_sales
from solver.routine.backtest import possible_days
from solver.scenario.forecasting.factors import factors_digest
from solver.scenario.scenario import Scenario

WEEKS_SHOWN, WEEKS_JUDGED = 8, 4
_SAID = ("events", "retailers", "products", "settings")  # the other tables that a forecast depends on
LARGE = 1_000_000  # rows, of which each week that is judged takes seconds


def errors_so_far(scenario: Scenario, selection: Selection) -> PastForecasts | None:
    assert scenario.uncertainty and scenario.dates
    history, (earliest, last) = scenario.tables["history"], possible_days(scenario)
    end = min(last + timedelta(1), scenario.dates[0])
    weeks = min((end - earliest).days // WEEK, WEEKS_JUDGED if len(history) < LARGE else 1)
    said = [scenario.tables[name].to_csv() for name in _SAID if name in scenario.tables]
    inputs = (digest(history), factors_digest(scenario.tables.get("factors")), *said)
    past = _past(inputs, end - timedelta(WEEK * weeks), WEEK * weeks, scenario) if weeks > 0 else None
    errors = past.errors(selection.cells) if past else {}
    with st.container(horizontal=True, gap="large"):
        total = round((scenario.uncertainty.mean - scenario.firm)[selection.cells].sum(), 1)
        label = f"Next {amount(scenario.n_periods, 'day')}"
        st.metric(label, plain(amount(total, scenario.settings.unit)), width="content")
        if np.isfinite(errors.get("error", np.nan)):
            how = (
                "All misses by retailer, product and day, as a share of sales, forecasting a week at a time."
            )
            rule = "The same for the mean of the last four such weekdays."
            st.metric(
                f"Error, last {amount(weeks, 'week')}", percent(errors["error"]), help=how, width="content"
            )
            st.metric("Usual rule's error", percent(errors["usual_error"]), help=rule, width="content")
            band = f"The band is meant to hold {BAND:.0%} of each retailer's and product's days."
            st.metric("Days within the band", f"{errors['in_band']:.0%}", help=band, width="content")
    return past


@st.cache_resource(show_spinner="Checking the forecast against the last weeks.", max_entries=4)
def _past(inputs: tuple[object, ...], first: date, days: int, _scenario: Scenario) -> PastForecasts:
    """A line that is taken as a mistake does not count against the forecast."""
    assert _scenario.forecast
    past = past_forecasts(_scenario, first, days)
    for site, product, day in _scenario.forecast.freaks:
        if 0 <= (day - first).days < days:
            past.actual.known[site, product, (day - first).days] = False
    return past


def sales_chart(scenario: Scenario, selection: Selection, past: PastForecasts | None) -> None:
    assert scenario.uncertainty and scenario.dates
    cells, ahead = selection.cells, list(scenario.dates)
    first = max(ahead[0] - timedelta(WEEK * WEEKS_SHOWN), possible_days(scenario)[0] - timedelta(WEEK))
    days = np.array([first + timedelta(day) for day in range((ahead[0] - first).days)])
    actual = actual_sales(scenario, first, len(days))
    shops = slice(scenario.n_plants, None) if selection.site is None else cells[0]
    sold = np.where(actual.silent[shops].all((0, 1)), np.nan, actual.sold[cells].sum((0, 1)))
    mean = (scenario.uncertainty.mean - scenario.firm)[cells].sum((0, 1))
    reach = BAND_SPREADS * _spread_of_sum(scenario.uncertainty.spread[cells], past, selection)
    across = {"tickformat": "%-d %b", "hoverformat": "%a %-d %b", "automargin": True}
    up = axis(sentence(f"{plural(scenario.settings.unit)} a day"), rangemode="tozero", hoverformat=",.1~f")
    figure = go.Figure(layout={"hovermode": "x unified", "xaxis": across, "yaxis": up})
    figure.add_scatter(x=days, y=sold, name="Sold", mode="lines", line={"color": BLUE})
    if past:
        judged = [past.first + timedelta(day) for day in range(past.quantity.shape[2])]
        then, line = past.quantity[cells].sum((0, 1)), {"color": GREY, "dash": "dot"}
        figure.add_scatter(x=judged, y=then, name="Forecast then", mode="lines", line=line)
    edge = {"mode": "lines", "line": {"width": 0}, "legendgroup": "band"}
    figure.add_scatter(x=ahead, y=mean + reach, name="High", showlegend=False, **edge)
    figure.add_scatter(
        x=ahead,
        y=np.maximum(mean - reach, 0),
        name=f"{BAND:.0%} band",
        fill="tonexty",
        fillcolor="rgba(42, 157, 111, 0.22)",
        hovertemplate="Low: %{y}<extra></extra>",
        **edge,
    )
    figure.add_scatter(x=ahead, y=mean, name="Forecast", mode="lines+markers", line={"color": GREEN})
    if None not in selection and (empty := actual.sold_out[cells].any((0, 1))).any():
        figure.add_scatter(
            x=days[empty], y=sold[empty], name="Sold out", mode="markers", marker={"color": RED}
        )
    show_chart(figure, "sales", height_left(600, least=260))


def _spread_of_sum(spread: Floats, past: PastForecasts | None, selection: Selection) -> Floats:
    """Shops err together, so a total's band is widened to what it has lately missed by."""
    apart = np.sqrt(np.square(spread).sum((0, 1)))
    if past is None or None not in selection:
        return apart
    cells, known = selection.cells, past.actual.known[selection.cells]
    misses = ((past.quantity[cells] - past.actual.sold[cells]) * known).sum((0, 1))
    by_chance = (np.square(past.spread[cells]) * known).sum()
    return apart * max(np.sqrt(np.square(misses).sum() / (by_chance or 1)), 1)
