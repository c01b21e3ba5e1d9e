"""What to change on the chosen day: a stop, a load or a run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import streamlit as st

from pages.parts.explore.editing.day import EditedDay
from pages.parts.explore.editing.editor import PlanEditor
from pages.parts.shared.text import amount, plain, plural, sentence, site_names
from pages.parts.shared.widgets import segments
from solver.decide.editing.changes import RUNS_OF_SITES
from solver.decide.editing.edit import Edit
from solver.decide.editing.lots import output_of
from solver.decide.editing.places import best_places
from solver.decide.editing.routes import Placement, place_of, routes_to, vehicles_out
from solver.decide.editing.settling import loads_of
from solver.decide.editing.words import on_day, trip_words
from solver.inputs.schema.problems import InputError
from solver.inputs.schema.types import Floats
from solver.plans.evaluator.week.by_site import usual_levels
from solver.plans.pinning import round_pins, stop_pins
from solver.plans.wording import clock
from solver.scenario.scenario import PLANT


def edit_form(editor: PlanEditor, day: EditedDay) -> None:
    scenario, names = editor.scenario, site_names(editor.scenario)
    st.session_state.setdefault(day.key("what"), "Stop")
    what = segments("Change a", ["Stop", "Load", "Run"], day.key("what"))
    if what == "Run":
        _run(editor, day)
        return
    if day.site not in (shops := range(scenario.n_plants, scenario.n_sites)):
        st.session_state[day.key("shop")] = None
    site = st.selectbox(
        "Shop",
        shops,
        None,
        names.__getitem__,
        key=day.key("shop"),
        placeholder="Or find a shop by name",
        label_visibility="collapsed",
        persist_state="session",
    )
    if site is None:
        return
    route = _which_trip(day, site)
    st.caption(plain(_where(day, site, route)))
    if what == "Stop":
        edit = Edit("add" if route is None else "move", day.period, site, route=route, weekly=day.weekly)
        _stop(editor, day, edit)
    elif route is not None:
        _load(editor, day, site, route)


def _which_trip(day: EditedDay, site: int) -> int | None:
    routes = routes_to(day.days[1], day.period, site)
    if len(routes) > 1:
        return st.selectbox("Which trip", routes, format_func=day.trips.__getitem__)
    return routes[0] if routes else None


def _where(day: EditedDay, site: int, route: int | None) -> str:
    if route is None:
        return f"It is not visited {on_day(day.view.scenario, day.period, day.weekly)}."
    legs = day.legs
    leg = np.flatnonzero((legs.route == route) & (legs.site == site))[0]
    when = f" at {clock(legs.arrival[leg])}" * day.has_times
    goods = "usually " * day.weekly + f"with {day.view.about(legs.delivered[leg])}"
    return f"Stop {legs.stop[leg]} of {day.trips[route]}{when}, {goods}."


def _stop(editor: PlanEditor, day: EditedDay, edit: Edit) -> None:
    (scenario, plan), site, route = day.days, int(edit.site or 0), edit.route
    key = f"{editor.version}-{day.weekly}-{day.period}-{site}-{route}"
    visited = {one.period for one in plan.routes if site in one.stops}
    free = [period for period in range(scenario.n_periods) if period == day.period or period not in visited]
    if route is not None and len(free) > 1:
        names = {
            one: day.words(one) + " (not a delivery day)" * (not scenario.sites.delivery_days[site, one])
            for one in free
        }
        to_period = st.selectbox("Day", free, free.index(day.period), names.__getitem__, f"edit-day-{key}")
        edit = replace(edit, to_period=to_period)
    now = None if route is None else place_of(plan, route, site)
    place = _choose_place(editor, day, edit, now, f"{key}-{edit.target}")
    with st.container(horizontal=True, gap="xsmall"):
        if place:
            edit = replace(
                edit, vehicle=place.vehicle, number=place.number, trip=place.trip, after=place.after
            )
            st.button(
                "Add the stop" if now is None else "Move",
                f"move-{editor.version}",  # so that a second click does not move it on
                type="primary",
                disabled=now is not None and now[:5] == place[:5],
                on_click=_move,
                args=(editor, day, edit),
            )
        if route is not None:
            drop = Edit("drop", day.period, site, route=route, weekly=day.weekly)
            st.button("Drop", f"drop-{editor.version}", on_click=editor.make, args=(drop,))
        _pin_buttons(editor, day, site, route)


def _move(editor: PlanEditor, day: EditedDay, edit: Edit) -> None:
    editor.make(edit)
    day.go_to(edit.target)


def _choose_place(
    editor: PlanEditor, day: EditedDay, edit: Edit, now: Placement | None, key: str
) -> Placement | None:
    """The best is offered first."""
    (scenario, plan), names = day.days, site_names(editor.scenario)
    try:
        places = _places(editor.inputs, editor.version, edit, editor)
    except InputError:
        st.caption("No vehicle can go out then.")
        return None

    def label(index: int) -> str:
        place = places[index]
        cost = "−+"[place.cost > -0.005] + amount(round(abs(place.cost), 2), scenario.settings.currency)
        facts = [
            sentence(trip_words(scenario, plan, place)),
            "as now" if now and now[:5] == place[:5] else cost,
        ]
        if place.broken or not index:
            facts.append("✕ " + ", ".join(place.broken).lower() if place.broken else "best")
        return " · ".join(facts)

    meaning = (
        "Each trip with what its best place adds to the cost of vehicles and drivers. ✕ marks a broken rule."
    )
    chosen = st.selectbox("Trip", range(len(places)), 0, label, f"edit-trip-{key}", meaning)
    best = places[chosen]
    trips = vehicles_out(plan, best.period).get((best.vehicle, best.number), [])[best.trip :][:1]
    stops = [PLANT, *(stop for trip in trips for stop in plan.routes[trip].stops if stop != edit.site)]
    if len(stops) == 1:
        return best

    def position(stop: int) -> str:
        return ("First" if stop == PLANT else f"After {names[stop]}") + " · best" * (stop == best.after)

    return best._replace(
        after=st.selectbox("Place", stops, stops.index(best.after), position, f"edit-after-{key}-{chosen}")
    )


@st.cache_resource(show_spinner=False, max_entries=32)
def _places(inputs: str, version: str, edit: Edit, _editor: PlanEditor) -> list[Placement]:
    return best_places(_editor.scenario, _editor.evaluation.plan, edit)


def _pin_buttons(editor: PlanEditor, day: EditedDay, site: int, route: int | None) -> None:
    (scenario, plan), name = day.days, editor.scenario.sites.names[site]
    when = on_day(editor.scenario, day.period, day.weekly)
    pins = stop_pins(scenario, plan, day.period, site, weekly=day.weekly)
    offers = {"Pin stop": (pins, f"Pinned {name} {when}.")}
    if route is None:
        offers = {"Pin no visit": (pins, f"Pinned that {name} is not visited {when}.")}
    elif len(plan.routes[route].stops) > 1:
        pins = round_pins(scenario, plan, route, weekly=day.weekly)
        offers["Pin round"] = (pins, f"Pinned {day.trips[route]} {when}.")
    with st.container(horizontal=True, width="content", gap="xsmall"):
        for label, arguments in offers.items():
            st.button(
                f":small[:primary[{label}]]",
                key=f"{label}-{editor.version}",
                type="tertiary",
                on_click=editor.pin,
                args=arguments,
            )


def _load(editor: PlanEditor, day: EditedDay, site: int, route: int) -> None:
    scenario, plan = editor.scenario, editor.evaluation.plan
    if day.weekly and plan.week:
        now = usual_levels(scenario, plan.week)[0][site, :, day.period].round()
    else:
        own = replace(plan, deliveries=plan.deliveries[plan.deliveries["route"] == route])
        now = loads_of(scenario, own)[site, :, day.period]
    product = _product(editor, day, [day.view.units(quantity) for quantity in now])
    edit = Edit("load", day.period, site, product, route=route, weekly=day.weekly)
    label = "Top up to" if day.weekly else "Deliver"
    _quantity(editor, edit, label, now, scenario.products.case_size[product], "cases")


def _run(editor: PlanEditor, day: EditedDay) -> None:
    scenario, plan, plant = editor.scenario, editor.evaluation.plan, PLANT
    if day.weekly and plan.week and plan.week.supply:
        st.caption(" ".join(RUNS_OF_SITES))
        return
    makers = np.flatnonzero(scenario.plants.makes).tolist() if scenario.plants else []
    if makers and scenario.n_plants > 1:
        plant = st.selectbox(
            "Plant", makers, format_func=site_names(scenario).__getitem__, key=day.key("plant")
        )
    if day.weekly and plan.week:
        made = ~np.isnan(plan.week.runs[:, day.period])
        product = _product(editor, day, ["made" if one else "not made" for one in made])
        edit = Edit("run", day.period, plant, product, float(not made[product]), weekly=True)
        label = f"{'Stop making' if made[product] else 'Make'} it {on_day(scenario, day.period, weekly=True)}"
        st.button(label, type="primary", on_click=editor.make, args=(edit,))
        st.caption("Each morning sets how much.")
        return
    now = output_of(scenario, plan)[plant, :, day.period]
    product = _product(editor, day, [day.view.units(quantity) for quantity in now])
    batch = scenario.productions[plant].batch_size[product, day.period]
    _quantity(editor, Edit("run", day.period, plant, product), "Make", now, batch, "batches")


def _product(editor: PlanEditor, day: EditedDay, figures: Sequence[str]) -> int:
    """The figures are in a caption and not in the list, which would lose its choice when they change."""
    names, product = editor.scenario.products.ids, 0
    if len(names) > 1:
        key = day.key("product")
        product = st.selectbox(
            "Product", range(len(names)), 0, names.__getitem__, key, persist_state="session"
        )
    st.caption(plain(f"Now: {figures[product]}."))
    return product


def _quantity(editor: PlanEditor, edit: Edit, label: str, now: Floats, size: float, packs: str) -> None:
    key, unit = f"edit-quantity-{editor.version}-{edit}", plural(editor.scenario.settings.unit)
    label = f"{label} ({unit}" + f", in {packs} of {size:g}" * bool(size and not edit.weekly) + ")"

    def make() -> None:
        editor.make(replace(edit, quantity=st.session_state[key]))

    with st.form(f"form-{key}", border=False):
        value = round(float(now[edit.product or 0]), 6)
        st.number_input(plain(label), 0.0, 1e9, value, float(size or 1), "%g", key)
        st.form_submit_button(f"Change the {edit.action}", type="primary", on_click=make)
