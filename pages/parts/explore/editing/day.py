"""The day that is being edited, and picking one of its stops on a timeline or on the map."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from pages.parts.explore.emphasis import Emphasis
from pages.parts.explore.panels.timeline import clock_axis, rows_axis
from pages.parts.explore.route_map import route_map, weekday_map
from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import GREY, ORANGE, RED, colour, show_chart
from pages.parts.shared.text import chart_text, sentence, site_names
from pages.parts.shared.widgets import drop_down, segments
from pages.parts.shared.window import height_left
from solver.decide.editing.routes import edited_days, vehicles_out
from solver.decide.editing.words import day_words, trip_names
from solver.decide.vehicle_names import vehicle_name
from solver.plans.evaluator.trips import Legs
from solver.plans.plan import Plan
from solver.plans.wording import clock
from solver.scenario.scenario import Scenario

EVERY_WEEK, ONE_DAY = "Every week", "One day"
ROW_HEIGHT = 34


@dataclass(frozen=True, eq=False)
class EditedDay:
    view: PlanView
    name: str  # of the run or the business, for the keys of what is chosen
    weekly: bool
    period: int  # a weekday, if it is weekly

    @cached_property
    def days(self) -> tuple[Scenario, Plan]:
        """What its period counts in."""
        return edited_days(self.view.scenario, self.view.plan, self.weekly)

    @property
    def legs(self) -> Legs:
        found = self.view.evaluation
        return found.week.legs if self.weekly and found.week else found.legs

    @cached_property
    def trips(self) -> dict[int, str]:
        return trip_names(*self.days, self.period)

    @property
    def site(self) -> int | None:
        return st.session_state.get(self.key("shop"))

    @property
    def has_times(self) -> bool:
        return self.view.scenario.has_times and bool(np.isfinite(self.legs.arrival).all())

    def key(self, what: str) -> str:
        return f"edit-{what}-{self.name}"

    def words(self, period: int) -> str:
        return sentence(day_words(self.view.scenario, period, self.weekly))

    def pick(self, site: int) -> None:
        st.session_state[self.key("shop")] = site
        if st.session_state.get(self.key("what")) != "Load":
            st.session_state[self.key("what")] = "Stop"

    def go_to(self, period: int) -> None:
        st.session_state[self.key("weekday" if self.weekly else "period")] = period


def choose_day(view: PlanView, name: str, usually: str) -> EditedDay:
    """`usually` says whether the edits of a standing week begin with `EVERY_WEEK` or `ONE_DAY`."""
    scenario, weekly = view.scenario, False
    if view.is_week:
        st.session_state.setdefault(f"edit-scope-{name}", usually)
        weekly = segments("What is changed", [EVERY_WEEK, ONE_DAY], f"edit-scope-{name}") == EVERY_WEEK
    first = min((route.period for route in view.plan.routes), default=0)
    day = EditedDay(view, name, weekly, (scenario.weekdays or ())[first] if weekly else first)
    key, periods = day.key("weekday" if weekly else "period"), range(7 if weekly else scenario.n_periods)
    if st.session_state.get(key) not in periods:
        day.go_to(int(day.period))
    if len(periods) > 1:
        names = {period: day.words(period) for period in periods}
        drop_down("Day to edit", names, 145, key=key, persist_state="session")
    return EditedDay(view, name, weekly, st.session_state[key])


def pick_stop(day: EditedDay, shown: str, width: int, above: int) -> None:
    """`above` is the pixels of the page that are not the map's."""
    if shown == "Map":
        size, chosen = (width, height_left(above, least=300)), Emphasis(day.site)
        if day.weekly:
            weekday_map(day.view, day.period, size, emphasis=chosen, on_pick=day.pick)
        else:
            route_map(day.view, day.period, size, chosen, day.pick)
    elif vehicles := vehicles_out(day.days[1], day.period):
        rows = {vehicle_name(day.view.scenario, *vehicle): trips for vehicle, trips in vehicles.items()}
        show_chart(_timeline(day, rows), "stops", 50 + ROW_HEIGHT * len(rows), on_click=day.pick)
        has_pins = day.days[0].required_visits[:, day.period].any().item()
        st.caption("Click a stop to change it." + " Squares are pinned." * has_pins)
    else:
        st.caption("No vehicle leaves then. Choose a shop to add a stop.")


def _timeline(day: EditedDay, rows: dict[str, list[int]]) -> go.Figure:
    """A row for each vehicle. Without a clock, its stops are evenly spaced."""
    (scenario, _), legs, timed = day.days, day.legs, day.has_times
    driven = [(row, route) for row, trips in enumerate(rows.values()) for route in trips]
    own = [np.flatnonzero(legs.route == route) for _, route in driven]
    leg, trip = np.concatenate(own), np.repeat(np.arange(len(own)), list(map(len, own)))
    row = np.array([row for row, _ in driven])[trip]
    at = legs.arrival[leg] if timed else 1.0 + np.arange(len(leg)) - row.searchsorted(row)
    starts = legs.setting_off[leg] if timed else at - 0.6
    first, last = legs.stop[leg] == 1, legs.site[leg] < scenario.n_plants
    ends = zip(starts[first], (at - 0.4 * (not timed))[last], row[last], strict=True)
    line = np.array([((start, y), (end, y), (np.nan, np.nan)) for start, end, y in ends]).reshape(-1, 2)

    leg, trip, sites, names = leg[~last], trip[~last], legs.site[leg[~last]], site_names(scenario)
    tips = [
        f"<b>{chart_text(names[site])}</b><br>{chart_text(day.trips[route])}"
        + f"<br>Arrives {clock(arrival)}" * timed
        for site, route, arrival in zip(sites, legs.route[leg], legs.arrival[leg], strict=True)
    ]
    marker = {
        "color": [
            RED if late else colour(int(index)) for index, late in zip(trip, legs.late[leg], strict=True)
        ],
        "symbol": np.where(scenario.required_visits[sites, day.period], 1, 0).tolist(),  # square or circle
        "size": np.where(sites == day.site, 19, 11).tolist(),
        "line": {"color": ORANGE, "width": np.where(sites == day.site, 4, 0).tolist()},
        "opacity": 1,
    }
    stops = {"x": at[~last].tolist(), "y": row[~last].tolist(), "customdata": sites.tolist()}
    traces = [
        go.Scatter(
            x=line[:, 0].tolist(), y=line[:, 1].tolist(), mode="lines", line_color=GREY, hoverinfo="skip"
        ),
        go.Scatter(**stops, mode="markers", marker=marker, hovertext=tips, hoverinfo="text"),
    ]
    across: dict[str, object] = {"visible": False, "fixedrange": True}
    if timed:
        across = clock_axis(starts.min(), at.max(), 7) | {"side": "top"}
    down = rows_axis(list(rows)) | {"showgrid": False, "zeroline": False}
    return go.Figure(traces, {"xaxis": across, "yaxis": down, "showlegend": False, "hovermode": "closest"})
