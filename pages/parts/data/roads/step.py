"""Roads: the choice of a map or a server, beside the sites that need a look."""

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.parts.data.fields import table_field
from pages.parts.data.roads.corrections import corrections, sites_to_check
from pages.parts.data.roads.measuring import Request, ask_for, carry_out_request, last_request, outcome
from pages.parts.shared.draft import current_scenario, current_tables, update_draft
from pages.parts.shared.maps.layers import sites_map
from pages.parts.shared.text import plain, show_problems, showing_problems
from pages.parts.shared.visitor import has_sign_in, person
from pages.parts.shared.window import height_left, width_of
from solver.roads.extracts import installed
from solver.roads.extracts.prepare import WHERE_FROM
from solver.roads.extracts.vehicles import VEHICLES
from solver.roads.kept import Source, kept_sources
from solver.roads.measuring import TIME_FACTORS, measured_in, without_roads
from solver.roads.sites import sites_of
from solver.roads.sources.server import server_source

TAB = "Roads"
MAP, SERVER = "A map file", "An OSRM server"


def roads_step() -> None:
    if news := st.session_state.pop("roads_news", ""):
        st.toast(news, icon=":material/check:")
    if carry_out_request():
        return
    choices, picture = st.columns([2, 3], gap="medium")
    with choices.container(gap="xsmall"):
        _choices()
    with picture.container(gap="xsmall"):
        if to_check := sites_to_check():
            corrections(to_check)
        elif scenario := current_scenario():
            sites_map(scenario, width_of(0.58), min(height_left(330, least=320), 700))


def roads_reminder() -> None:
    """Above the tabs, for as long as an address has no position or a site's legs are out of date."""
    tables = current_tables()
    on_roads = measured_in(tables)
    if st.session_state.get("section") == TAB or not (on_roads or _has_addresses()):
        return
    sites = sites_of(tables)
    if on_roads and not all(site.is_measured for site in sites):
        st.button(
            "Update the road distances", icon=":material/route:", on_click=_open, args=(last_request(),)
        )
    elif "distances" not in tables and any(site.needs_placing and any(site.address) for site in sites):
        st.button(
            "Find the addresses on a map", type="primary", icon=":material/location_on:", on_click=_open
        )


def _open(request: Request | None = None) -> None:
    st.session_state["section"] = TAB
    ask_for(request)


def _has_addresses() -> bool:
    columns = {column for name in ("plant", "retailers") for column in current_tables().get(name, ())}
    return bool(columns & {"address", "postcode", "town"})


def _choices() -> None:
    tables, last = current_tables(), last_request()
    used = last.roads if last and isinstance(last.roads, Source) else None
    _state()
    if outcome().failure:
        show_problems(outcome().failure)
    first = SERVER if used and used.is_server else MAP
    on_map = st.segmented_control("Roads from", [MAP, SERVER], default=first, required=True) == MAP
    if on_map and not installed.is_installed():
        st.info(plain(f"Reading a map file takes the roads extra. {installed.what_to_do()}"))
        return
    roads = _map(used) if on_map else _server(used)
    plant = [site for site in sites_of(tables) if site.table == "plant"]
    if _has_addresses() and len(plant) < 2 and not any(site.point or site.address.town for site in plant):
        table_field("plant", "address", "Address of the plant")
    with st.container(horizontal=True, gap="medium"):
        vehicle = _vehicle(last) if on_map else "server"
        factor = st.number_input(
            "Driving times ×",
            *TIME_FACTORS,
            min(max(last.time_factor, TIME_FACTORS[0]), TIME_FACTORS[1]) if last else 1.0,
            0.05,
            help="The map knows no traffic. If a round that you know takes a fifth longer, enter 1.2.",
            width=150,
        )
    request = Request(roads, vehicle, factor) if roads else None
    with st.container(horizontal=True, vertical_alignment="center"):
        measure = {"icon": ":material/route:", "on_click": ask_for, "disabled": request is None}
        st.button("Measure the roads", type="primary", args=(request,), **measure)  # type: ignore[arg-type]
        if measured_in(tables):
            _undoing(request)


def _state() -> None:
    tables = current_tables()
    if not (how := measured_in(tables)):
        now = "are estimated from straight lines"
        if "distances" in tables:
            now = "come from your own table, which this replaces"
        st.markdown(
            f"Distances {now}. Real roads give the km and minutes of every leg, one-way streets included."
        )
        return
    driven = "" if how.vehicle == "server" else f" for a {how.vehicle}"
    where = (
        f"from {plain(source.name)}" if (source := how.source) else "from a map that is not on this computer"
    )
    st.markdown(f":green[:material/check_circle:] Distances follow the roads{driven}, {where}.")


def _map(used: Source | None) -> Source | UploadedFile | None:
    maps = [source for source in kept_sources() if not source.is_server]
    # A new key empties the field once its file has become a kept map.
    key = f"roads_file.{st.session_state.get('roads_uploads', 0)}"
    chosen = None
    if maps and not st.session_state.get(key):
        chosen = st.selectbox(
            "Map", maps, maps.index(used) if used in maps else 0, lambda source: source.name
        )
    with st.expander("Add another map") if maps else st.container():
        file = st.file_uploader("Map file (.osm.pbf)", ["pbf", "osm", "bz2", "gz"], key=key)
        st.caption(
            "Download the smallest region that holds all your sites, as .osm.pbf, from "
            f"[{WHERE_FROM}](https://{WHERE_FROM}). It is free. No address is sent anywhere."
            + " The whole team can use a map that you add."
            * has_sign_in()
        )
    return file or chosen


def _server(used: Source | None) -> Source | None:
    if not person().is_admin:
        return _named_server(used)
    address = st.text_input(
        "The server's address",
        used.name if used and used.is_server else "",
        placeholder="http://127.0.0.1:5000",
    )
    st.caption(
        "It is sent the sites' positions, and measures for its own vehicle. It does not find addresses."
    )
    with showing_problems():
        return server_source(address) if address.strip() else None
    return None


def _named_server(used: Source | None) -> Source | None:
    servers = [source for source in kept_sources() if source.is_server]
    if not servers:
        st.info("Only an admin can name a road server. Once one has, you can choose it here.")
        return None
    st.caption("An admin has named these. The server is sent the sites' positions.")
    return st.selectbox(
        "Server", servers, servers.index(used) if used in servers else 0, lambda source: source.name
    )


def _vehicle(last: Request | None) -> str:
    sizes = " ".join(f"A {name}: {vehicle.size}." for name, vehicle in VEHICLES.items())
    return st.segmented_control(
        "For a",
        list(VEHICLES),
        default=last.vehicle if last and last.vehicle in VEHICLES else "van",
        required=True,
        format_func=str.capitalize,
        help=f"{sizes} All your vehicles take the same roads, so choose the largest.",
    )


def _undoing(request: Request | None) -> None:
    def straighten() -> None:
        update_draft(without_roads(current_tables()))
        st.session_state.pop("roads_outcome", None)

    with st.popover("More", type="tertiary"):
        st.button(
            "Measure every leg afresh",
            type="tertiary",
            help="After the server's map has changed, or to drop your own edits to the distances.",
            on_click=ask_for,
            args=(request and Request(request.roads, request.vehicle, request.time_factor, afresh=True),),
            disabled=request is None,
        )
        st.button("Go back to straight lines", type="tertiary", on_click=straighten)
