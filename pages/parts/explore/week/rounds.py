"""Who is visited when: shops by weekdays, and each round on the map."""

import math

import pandas as pd
import streamlit as st

from pages.parts.explore.route_map import weekday_map
from pages.parts.explore.view import PlanView
from pages.parts.explore.week.grid import Cell, search_box, week_grid
from pages.parts.shared.tables import low_rows
from pages.parts.shared.text import amount, plain, plural, site_names
from pages.parts.shared.visitor import fragment
from pages.parts.shared.widgets import drop_down, segments
from pages.parts.shared.window import height_left, width_of
from solver.decide.week.timetable import Call, Drive, calls_by_shop, in_name_order, timetable
from solver.inputs.tables.weekdays import SHORT, WEEKDAYS
from solver.plans.wording import counted, listing


@fragment()
def shops_view(view: PlanView) -> None:
    scenario, names = view.scenario, site_names(view.scenario)
    shops = calls_by_shop(scenario, timetable(scenario, view.evaluation))
    wanted = search_box("Find a shop or a round", view.key("find-shop"), len(shops))
    rows = [
        (names[site], {day: _visit(view, *visit) for day, visit in visits.items()})
        for site, visits in shops.items()
        if any(
            (wanted or "") in text.casefold()
            for text in (names[site], scenario.sites.ids[site], *(drive.name for drive, _ in visits.values()))
        )
    ]
    if rows:
        week_grid("Shop", rows, 360 + 55 * (wanted is not None))
    else:
        st.caption("No shop or round has such a name.")
    left_out = [names[site] for site, visits in shops.items() if not visits and scenario.demand[site].any()]
    if left_out:
        st.warning(plain(f"No round visits {listing(left_out)}."))
    st.caption("Point at a visit for its stop and usual load. Each morning sets the day's quantities.")


def _visit(view: PlanView, drive: Drive, call: Call) -> Cell:
    tip = f"{drive.name}, stop {call.stop}: about {view.about(call.load)}"
    return Cell(drive.name, call.unloading, tip, view.round_colours[drive.name])


@fragment()
def rounds_view(view: PlanView) -> None:
    drives = timetable(view.scenario, view.evaluation)
    if not drives:
        st.info("No vehicle leaves in this week.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        day = choose_weekday(view, drives[0].weekday)
        names = {name: name or "All rounds" for name in (None, *in_name_order(one.name for one in drives))}
        only = drop_down("Round", names, 190, key=view.key("round"))
    shown = [drive for drive in drives if drive.weekday == day and only in (None, drive.name)]
    routes, table = st.columns([8, 7], gap="medium")
    height = height_left(420, least=280)
    with routes:
        weekday_map(view, day, (width_of(0.33), height), only)
    with table:
        if not shown:
            st.caption(plain(f"{only or 'No round'} is {'not ' * bool(only)}driven on {WEEKDAYS[day]}s."))
            return
        rows = _stops(view, shown[0]) if only else _rounds(view, shown)
        rows = rows.loc[:, (rows != "").any()]
        tints = [f"background-color: {view.round_colours[drive.name]}33" for drive in shown]
        styled = rows if only else rows.style.apply(lambda _: tints, subset=["Round"]).format(thousands=",")
        st.dataframe(styled, **low_rows(len(rows), height))
        if only:
            st.caption(plain(_summary(view, shown[0])))


def choose_weekday(view: PlanView, first: int = 0) -> int:
    st.session_state.setdefault(view.key("weekday"), first)
    return segments("Weekday", range(len(SHORT)), view.key("weekday"), format_func=SHORT.__getitem__)


def _rounds(view: PlanView, drives: list[Drive]) -> pd.DataFrame:
    several = len(view.scenario.fleet.ids) > 1
    return pd.DataFrame(
        {
            "Round": drive.name + f" ({drive.vehicle})" * several,
            "Stops": len(drive.calls),
            "Out": f"{drive.leaves}–{drive.back}" if drive.leaves else "",
            "km": round(drive.km) if math.isfinite(drive.km) else "",
            _units(view): round(drive.load),
        }
        for drive in drives
    )


def _stops(view: PlanView, drive: Drive) -> pd.DataFrame:
    names = view.scenario.sites.names
    return pd.DataFrame(
        {"Stop": f"{call.stop}. {names[call.site]}", "Arrives": call.arrival, _units(view): round(call.load)}
        for call in drive.calls
    )


def _units(view: PlanView) -> str:
    return f"Load ({plural(view.scenario.settings.unit)})"


def _summary(view: PlanView, drive: Drive) -> str:
    parts = [f"By {drive.vehicle}", counted(len(drive.calls), "stop")]
    parts += [amount(round(drive.km), "km")] if math.isfinite(drive.km) else []
    parts += [f"out from {drive.leaves} to {drive.back}"] if drive.leaves else []
    return f"{', '.join(parts)}."
