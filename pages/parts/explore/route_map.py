"""A plan's routes and transfers in one period, or a standing week's on one weekday, on the map."""

import base64
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pydeck as pdk
import streamlit as st
from plotly.colors import hex_to_rgb
from pydeck.types import String

from pages.parts.explore.emphasis import Emphasis
from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import ORANGE, colour
from pages.parts.shared.maps.layers import (
    SMALLEST_DOT,
    Marks,
    backdrop,
    dots,
    draw_map,
    labelled_dots,
    landmarks,
    mark,
    paths,
    trunk_layers,
)
from pages.parts.shared.maps.layout import Layout, lay_out
from pages.parts.shared.maps.trunks import curve, trunk_lines
from pages.parts.shared.maps.viewport import fitted, mercator
from pages.parts.shared.text import amount, long_period_name, plain
from solver.decide.sites import site_flows
from solver.decide.week.timetable import standing_week
from solver.inputs.schema.types import Floats, Ints
from solver.inputs.tables.weekdays import WEEKDAYS
from solver.plans.evaluator.ledger import totals
from solver.plans.evaluator.trips import Legs
from solver.plans.wording import clock
from solver.roads.extracts.streets import thinned
from solver.roads.shapes import Shapes, road_shapes
from solver.scenario.scenario import PLANT, Scenario

IDLE, CARRIER = [138, 150, 145, 170], [110, 110, 130]
ARROW = """<svg xmlns="http://www.w3.org/2000/svg" width="32" height="32">
<path d="M2 3L31 16 2 29 9 16z"/></svg>"""
STOP_RADIUS = 9  # pixels
MOST_ROAD_POINTS = 20_000  # of all routes together, so that choosing another plan stays quick
NO_EMPHASIS, FADED = Emphasis(), (165, 175, 170)
ROOMY = 30  # shops; with more, rings for the empties would hide the stops
SHORTEST_WITH_ARROW = 0.07  # of the network's size; on a shorter leg the stops would hide it

Picking = Callable[[int], None]
"""Is given the shop that was clicked."""


@dataclass(frozen=True, eq=False)
class _Day:
    """What a map shows. Quantities are those of the product in view."""

    name: str
    legs: Legs
    chosen: Ints  # among the legs
    units: Floats  # unloaded at the end of each chosen leg
    titles: dict[int, str]  # by route
    colours: dict[int, tuple[int, ...]]
    demand: Floats  # [site]
    made: Floats  # [plant]
    trunks: dict[int, str]  # the tips of those that leave


def route_map(
    view: PlanView,
    period: int,
    size: tuple[int, int],
    emphasis: Emphasis = NO_EMPHASIS,
    on_pick: Picking | None = None,
) -> None:
    scenario, legs = view.scenario, view.evaluation.legs
    chosen = np.flatnonzero(legs.period == period)
    routes = np.unique(legs.route[chosen]).tolist()
    day = _Day(
        long_period_name(scenario, period),
        legs,
        chosen,
        _units_delivered(view, chosen),
        {route: route_title(view, route) for route in routes},
        {route: hex_to_rgb(_route_colour(view, route, place)) for place, route in enumerate(routes)},
        view.of_product(scenario.demand[:, :, period]),
        view.of_product(view.evaluation.goods.made)[:, period],
        _trunk_tips(view, period, as_week=False),
    )
    if emphasis.amounts is not None:
        day = replace(day, colours=dict.fromkeys(routes, FADED))
    _draw(view, day, _transfer_lines(view, period), size, emphasis, on_pick)


def weekday_map(
    view: PlanView,
    weekday: int,
    size: tuple[int, int],
    only: str | None = None,
    emphasis: Emphasis = NO_EMPHASIS,
    on_pick: Picking | None = None,
) -> None:
    """The standing week's rounds with their average loads: all of them, or `only` the one of that name."""
    week, figures = standing_week(view.evaluation)
    names = {
        index: one.name
        for index, one in enumerate(week.rounds)
        if one.weekday == weekday and only in (None, one.name)
    }
    legs, chosen = figures.legs, np.flatnonzero(np.isin(figures.legs.route, list(names)))
    on_board = {name: getattr(legs, name).round() for name in ("load", "crates_delivered", "collected")}
    stops, made = legs.site[chosen], figures.between.made if figures.between else figures.output[None]
    day = _Day(
        f"A usual {WEEKDAYS[weekday]}",
        replace(legs, **on_board),
        chosen,
        view.of_product(figures.loads)[stops, weekday].round() * (stops >= view.scenario.n_plants),
        names,
        {index: hex_to_rgb(view.round_colours[name]) for index, name in names.items()},
        view.of_product(figures.demand)[:, weekday].round(),
        view.of_product(made)[:, weekday].round(),
        _trunk_tips(view, weekday, as_week=True),
    )
    _draw(view, day, [], size, emphasis, on_pick)


def _draw(
    view: PlanView,
    day: _Day,
    transfers: Marks,
    size: tuple[int, int],
    emphasis: Emphasis,
    on_pick: Picking | None,
) -> None:
    scenario = view.scenario
    layout = _layout(view.inputs, scenario)
    viewport = fitted(layout.points, *size)
    ends = np.column_stack([day.legs.origin[day.chosen], day.legs.site[day.chosen]]).tolist()
    shapes = replace(road_shapes(scenario, ends), position=layout.points)
    lines, trunks = _route_lines(view, shapes, day), trunk_lines(scenario, layout, day.trunks)
    visited, idle, collections = _shop_marks(view, layout, day)
    makes = [
        f"\nMakes {view.units(made)}" * (scenario.kind_of(site) == "plant")
        for site, made in enumerate(day.made)
    ]
    layers = [
        *backdrop(scenario, layout),
        *trunk_layers(trunks),
        paths("legs", lines + transfers),
        _arrows(lines + transfers + trunks, layout),
        dots("idle", idle),
        dots("collections", collections),
        *labelled_dots("visited", visited, layout.points[PLANT], STOP_RADIUS),
        *landmarks(scenario, layout, viewport, makes),
        *emphasis.layers(scenario, layout),
    ]
    summary = _summary(view, day)

    def picked() -> None:
        clicked = st.session_state["stops-map"]["selection"]["objects"].values()
        if on_pick and (sites := [dot["site"] for dots in clicked for dot in dots if "site" in dot]):
            on_pick(sites[0])

    description = f"Routes of plan {view.number}. {summary}"
    draw_map(layout, viewport, layers, description, "stops-map" * bool(on_pick), picked)
    key = [
        emphasis.note(scenario),
        "Orange rings: empties are collected." if collections else "",
        "Thick curves: trunks." if trunks else "",
        "Grey curves: the carrier." if transfers else "",
        "" if scenario.n_retailers <= ROOMY else "Zoom in for stop numbers.",
        layout.note,
        shapes.note,
    ]
    st.caption(plain(" ".join(filter(None, (summary, *key)))))


def choose_period(view: PlanView) -> int:
    """A slider over the periods, which starts at the first that has a route."""
    scenario = view.scenario
    if scenario.n_periods == 1:
        return 0
    key = view.key("period")
    first = min((route.period for route in view.plan.routes), default=0)
    st.session_state.setdefault(key, int(first))
    return st.select_slider(
        "Period",
        range(scenario.n_periods),
        format_func=lambda period: plain(long_period_name(scenario, period)),
        key=key,
        label_visibility="collapsed",
        persist_state="session",
    )


def route_title(view: PlanView, route: int) -> str:
    """A round goes by its name. Other routes are numbered as in the export."""
    fleet = view.scenario.fleet.ids
    vehicle = f" ({fleet[view.plan.routes[route].vehicle]})" if len(fleet) > 1 else ""
    return (view.round_names[route] or f"Route {view.route_numbers[route]}") + vehicle


@st.cache_resource(show_spinner=False, max_entries=24)
def _layout(inputs: str, _scenario: Scenario) -> Layout:
    return lay_out(_scenario)


def _units_delivered(view: PlanView, legs: Ints) -> Floats:
    """What is unloaded at the end of each leg, of the product in view."""
    rows, all_legs = view.rows_of_product(view.plan.deliveries), view.evaluation.legs
    shape = (len(view.plan.routes), view.scenario.n_sites)
    units = totals(shape, (rows["route"], rows["site"]), rows["quantity"])
    return units[all_legs.route[legs], all_legs.site[legs]]


def _route_colour(view: PlanView, route: int, place: int) -> str:
    if name := view.round_names[route]:
        return view.round_colours[name]
    return colour(view.plan.routes[route].vehicle if view.scenario.settings.transport == "direct" else place)


def _route_lines(view: PlanView, shapes: Shapes, day: _Day) -> Marks:
    legs, names, colours = day.legs, view.scenario.sites.names, day.colours
    carrying = set(legs.route[day.chosen[day.units > 0]].tolist())
    step = sum(np.abs(np.diff(road, axis=0)).sum() for road in shapes.roads.values()) / MOST_ROAD_POINTS
    lines = []
    for leg in day.chosen:
        route, origin, site = int(legs.route[leg]), legs.origin[leg], legs.site[leg]
        if site < view.scenario.n_plants and legs.stop[leg] == 2 and not shapes.roads:
            continue  # the way back would lie on top of the way out
        tip = [day.titles[route], f"{names[origin]} to {names[site]}"]
        tip += [amount(legs.km[leg], "km")] if np.isfinite(legs.km[leg]) else []
        tip += [f"On board: {view.units(legs.load[leg])}"]
        faint = site < view.scenario.n_plants or (view.product is not None and route not in carrying)
        path = thinned(shapes.line([origin, site]), step).round(6).tolist()
        lines.append(
            {"path": path, "tip": "\n".join(tip), "colour": [*colours[route], 110 if faint else 235]}
        )
    return lines


def _transfer_lines(view: PlanView, period: int) -> Marks:
    layout = _layout(view.inputs, view.scenario)
    rows, names = view.rows_of_product(view.plan.transfers), view.scenario.sites.names
    sent: dict[tuple[int, int], float] = defaultdict(float)
    for row in rows[rows["period"] == period]:
        sent[row["source"], row["site"]] += row["quantity"]
    return [
        {
            "path": curve(layout, source, site),
            "tip": f"Carrier\n{names[source]} to {names[site]}\n{view.units(quantity)}",
            "colour": CARRIER,
        }
        for (source, site), quantity in sent.items()
    ]


def _trunk_tips(view: PlanView, period: int, *, as_week: bool) -> dict[int, str]:
    if view.scenario.n_plants == 1:
        return {}
    flows = site_flows(view.scenario, view.evaluation, as_week=as_week, product=view.product)
    return {
        trunk: f"{view.about(flows.carried[trunk, period])} in {amount(round(trips, 1), 'trip')}"
        for trunk, trips in enumerate(flows.trips[:, period].tolist())
        if trips
    }


def _shop_marks(view: PlanView, layout: Layout, day: _Day) -> tuple[Marks, Marks, Marks]:
    """The shops that are visited, the others, and a ring for each at which empties are collected."""
    scenario, legs, colours, demand = view.scenario, day.legs, day.colours, day.demand
    visits = defaultdict(list)
    for leg, quantity in zip(day.chosen, day.units, strict=True):
        visits[legs.site[leg]].append((leg, quantity))
    roomy = scenario.n_retailers <= ROOMY
    visited, idle, collections = [], [], []
    for site in range(scenario.n_plants, scenario.n_sites):
        calls = [_visit_text(view, day, leg, quantity) for leg, quantity in visits[site]]
        lines = [scenario.sites.names[site], f"Demand: {view.units(demand[site])}", *(calls or ["No visit"])]
        point, tip = layout.points[site], "\n".join(lines)
        if not calls:
            idle.append(mark(point, tip, IDLE, SMALLEST_DOT + roomy) | {"site": site})
            continue
        first = visits[site][0][0]
        label = f"{len(calls)}×" if scenario.settings.transport == "direct" else str(legs.stop[first])
        visited.append(mark(point, tip, colours[legs.route[first]], STOP_RADIUS, label) | {"site": site})
        if roomy and any(legs.collected[leg] > 0 for leg, _ in visits[site]):
            collections.append(mark(point, tip, hex_to_rgb(ORANGE), STOP_RADIUS + 4))
    return visited, idle, collections


def _visit_text(view: PlanView, day: _Day, leg: int, quantity: float) -> str:
    legs = day.legs
    text = f"{day.titles[legs.route[leg]]}, stop {legs.stop[leg]}"
    if view.scenario.has_windows:
        text += f" at {clock(legs.arrival[leg])}" + (" (late)" if legs.late[leg] else "")
    text += f": delivers {view.units(quantity)}"
    if legs.crates_delivered[leg] and view.product is None:
        text += f" in {amount(legs.crates_delivered[leg], 'crate')}"
    if legs.collected[leg]:
        text += f", collects {amount(legs.collected[leg], 'empty crate')}"
    return text


def _summary(view: PlanView, day: _Day) -> str:
    name, legs, chosen, units = day.name, day.legs, day.chosen, day.units
    if not len(chosen):
        return f"{name}: no vehicle leaves."
    parts = [
        amount(int(np.sum(legs.site[chosen] < view.scenario.n_plants)), "trip"),
        f"{view.units(units.sum())} delivered",
    ]
    if np.isfinite(km := legs.km[chosen].sum()):
        parts.insert(1, amount(round(km), "km"))
    return f"{name}: {', '.join(parts)}."


def _arrows(lines: Marks, layout: Layout) -> pdk.Layer:
    shortest = SHORTEST_WITH_ARROW * np.ptp(layout.points, axis=0).max()
    arrows = []
    for line in lines:
        path = np.array(line["path"])
        if np.hypot(*(path[-1] - path[0])) >= shortest:
            middle = path[len(path) // 2 - 1 :][:2]
            east, north = np.diff(mercator(middle), axis=0)[0]
            angle = round(float(np.degrees(np.arctan2(north, east))))
            at = middle.mean(axis=0).tolist()
            arrows.append({"at": at, "angle": angle, "colour": line["colour"], "icon": "arrow"})
    return pdk.Layer(
        "IconLayer",
        arrows,
        id="direction",
        icon_atlas=String("data:image/svg+xml;base64," + base64.b64encode(ARROW.encode()).decode()),
        icon_mapping={"arrow": {"x": 0, "y": 0, "width": 32, "height": 32, "mask": True}},
        get_icon="icon",
        get_position="at",
        get_angle="angle",
        get_color="colour",
        get_size=13,
    )
