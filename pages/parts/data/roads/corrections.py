"""The sites whose place is missing or in doubt, one at a time, on a map on which to put them right."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import streamlit as st

from pages.parts.data.problems import ICONS
from pages.parts.data.roads.measuring import ask_for, last_request, outcome
from pages.parts.shared.draft import current_tables, update_draft
from pages.parts.shared.maps.layers import GREEN, WHITE, dots, draw_map, labels, mark, street_lines
from pages.parts.shared.maps.layout import Layout
from pages.parts.shared.maps.viewport import fitted
from pages.parts.shared.text import plain
from pages.parts.shared.window import height_left, width_of
from solver.plans.wording import counted
from solver.roads.addresses.gazetteer import open_gazetteer
from solver.roads.extracts.prepare import CONTENTS
from solver.roads.extracts.streets import streets_within
from solver.roads.kept import CREDIT, Source
from solver.roads.placing import finder_of
from solver.roads.sites import placed, sites_of, with_sites
from solver.scenario.locations import DOUBTS, Address, Location, Point, point_of

ORANGE, GREY = [232, 146, 45], [138, 150, 145, 200]
MOST_HOUSES, MOST_STREET_POINTS = 600, 8000
AROUND = np.array([[-1, -1], [1, 1]]) * (0.003, 0.002)  # degrees: a few streets to each side
LEVELS = {"street": "somewhere on this street", "town": "the middle of the town"}
_COORDINATES = re.compile(r"\s*(-?\d+\.\d+)[,;\s]+(-?\d+\.\d+)\s*")


@dataclass(frozen=True)
class Place:
    label: str
    point: Point


def sites_to_check() -> list[Location]:
    """Those that stand in the way of measuring come first."""
    faults = [(outcome().fault_of(site), site) for site in sites_of(current_tables())]
    errors = [site for fault, site in faults if fault and fault.severity == "error"]
    doubts = [site for fault, site in faults if site.is_doubtful or (fault and site.match != "confirmed")]
    return list(dict.fromkeys(errors + doubts))


def corrections(sites: Sequence[Location]) -> None:
    request = last_request()
    roads = request.roads if request else None
    source = roads if isinstance(roads, Source) and (roads.folder / CONTENTS).is_dir() else None
    site = st.selectbox(
        f"**{counted(len(sites), 'site')} to check**",
        sites,
        format_func=lambda site: " · ".join(filter(None, (site.name or site.id, str(site.address)))),
    )
    fault, key = outcome().fault_of(site), f"place.{site.id}.{site.point}"
    doubt = f"It was placed by {DOUBTS.get(site.match)}, so its position is a guess."
    st.markdown(f"{ICONS[fault.severity if fault else 'warning']} {plain(fault.message if fault else doubt)}")
    form, picture = st.columns([2, 3])
    with form.container(gap="xsmall"):
        typed = st.text_input(
            "Look for", placeholder="Another address, or 47.14, 9.52" if source else "47.14, 9.52", key=key
        )
        map_key = f"{key}.map.{typed}"
        places = [*_clicked(map_key), *_places(site, typed, source)]
        if not places:
            st.caption("Nothing like it is on the map. Try its town alone, or its latitude and longitude.")
            return
        place = st.radio("It is at", places, format_func=lambda place: plain(place.label))
        stays = place.point == site.point
        barred = stays and fault is not None and fault.severity == "error"
        action = "This is right" if stays else "Put it here"
        st.button(action, type="primary", on_click=_confirm, args=(site, place.point), disabled=barred)
        if len(guesses := [other for other in sites if other.is_doubtful]) > 1:
            st.button(
                f"Accept all {len(guesses)} guesses", type="tertiary", on_click=_accept, args=(guesses,)
            )
    with picture:
        _map(place, places, source, map_key)


def _places(site: Location, typed: str, source: Source | None) -> list[Place]:
    if (pair := _COORDINATES.fullmatch(typed)) and (point := point_of(pair[2], pair[1])):
        return [Place(f"{point[1]}, {point[0]}", point)]
    matches = finder_of(source).matches(Address(typed) if typed else site.address) if source else []
    places = [
        Place(match.label + (f" ({LEVELS[match.level]})" if match.level in LEVELS else ""), match.point)
        for match in matches[:4]
    ]
    if site.point and not typed and site.point not in [place.point for place in places]:
        places.insert(0, Place(f"{site.point[1]}, {site.point[0]} (where it is now)", site.point))
    return places


def _clicked(key: str) -> list[Place]:
    picked = st.session_state.get(key, {}).get("selection", {}).get("objects", {}).get("houses", [])
    return [Place(str(house["tip"]), (float(house["at"][0]), float(house["at"][1]))) for house in picked]


def _map(place: Place, places: Sequence[Place], source: Source | None, key: str) -> None:
    corners = AROUND + place.point
    viewport = fitted(corners, width_of(0.34), min(height_left(440, least=300), 560))
    layers = []
    if source:
        folder = source.folder / CONTENTS
        if place not in _clicked(key):  # the map knows a clicked house by its place in the list
            st.session_state["houses_around"] = place.point
        houses = open_gazetteer(folder).houses_near(st.session_state["houses_around"], MOST_HOUSES)
        layers = [
            street_lines(streets_within(folder, 8 * AROUND + place.point, MOST_STREET_POINTS)),
            dots("houses", [mark(np.array(point), label, GREY, 4) for label, point in houses]),
        ]
    others = [mark(np.array(other.point), other.label, GREEN, 6) for other in places if other != place]
    chosen = [mark(np.array(place.point), place.label, ORANGE, 10, "?")]
    layers += [dots("others", others), dots("chosen", chosen), labels("chosen-letter", chosen, WHITE, 13)]
    draw_map(Layout(corners, True, ""), viewport, layers, f"Map around {place.label}", key)
    st.caption(f"Grey dots are houses: click one to choose it. {CREDIT}." if source else "")


def _confirm(site: Location, point: Point) -> None:
    _put({site.id: point})
    if point != site.point:
        ask_for(last_request())


def _accept(sites: Sequence[Location]) -> None:
    _put({site.id: site.point for site in sites if site.point})


def _put(points: dict[str, Point]) -> None:
    tables = current_tables()
    sites = [
        placed(site, points[site.id], "confirmed") if site.id in points else site for site in sites_of(tables)
    ]
    update_draft(with_sites(tables, sites))
