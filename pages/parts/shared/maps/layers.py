"""The pydeck map of the sites. Everything but the streets behind it draws without the internet."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pydeck as pdk
import streamlit as st
from plotly.colors import hex_to_rgb
from pydeck.bindings.json_tools import default_serialize
from pydeck.types import String

from pages.parts.shared.charts.figures import colour
from pages.parts.shared.maps.layout import Layout, lay_out
from pages.parts.shared.maps.trunks import trunk_lines
from pages.parts.shared.maps.viewport import Viewport, elbow_room, fitted, name_offsets
from pages.parts.shared.text import amount
from solver.inputs.schema.types import Floats, Ints
from solver.roads.kept import CREDIT
from solver.roads.shapes import main_roads
from solver.scenario.scenario import Scenario

PIXELS = String("pixels")
GREEN, WHITE = [42, 157, 111], [255, 255, 255]
UNDECIDED = [138, 150, 145]
MOST_NAMES = 30
MOST_STREET_POINTS = 6000
SMALLEST_DOT = 3  # pixels
METRES = String("meters")

Marks = list[dict[str, Any]]


class _Deck(pdk.Deck):
    def to_json(self) -> str:
        """Without pydeck's indents, which take Python's slow encoder."""
        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def sites_map(
    scenario: Scenario,
    width: int,
    height: int,
    supplier: Ints | None = None,
    trunks: Mapping[int, str] | None = None,
) -> None:
    """Draw the plant, and each retailer at a size that shows its demand.

    With several sites, a retailer has its `supplier`'s colour, and the `trunks` that have a tip are drawn.
    """
    if scenario.plants and supplier is None:
        supplier = scenario.plants.served_from
        trunks = dict.fromkeys(range(len(scenario.plants.trunks.source)), "")
    served = supplier.tolist() if supplier is not None and scenario.n_plants > 1 else [-1] * scenario.n_sites
    layout = lay_out(scenario)
    viewport = fitted(layout.points, width, height)
    demand = scenario.demand.sum(axis=(1, 2))
    largest = np.clip(60 / np.sqrt(scenario.n_retailers), 4, 10)
    sizes = largest * (0.4 + 0.6 * np.sqrt(demand / (demand.max() or 1.0)))
    names, shops = scenario.sites.names, []
    for site in range(scenario.n_plants, scenario.n_sites):
        tip = f"{names[site]}\nDemand: {amount(demand[site], scenario.settings.unit)}"
        shade: Sequence[int] = GREEN if scenario.n_plants == 1 else UNDECIDED
        if served[site] >= 0:
            tip, shade = f"{tip}\nServed from {names[served[site]]}", site_colour(served[site])
        shops.append(mark(layout.points[site], tip, shade, round(sizes[site], 1)))
    layers = [
        *backdrop(scenario, layout),
        *trunk_layers(trunk_lines(scenario, layout, trunks or {})),
        dots("shops", shops),
        *landmarks(scenario, layout, viewport),
    ]
    draw_map(layout, viewport, layers, "Map of the sites")
    if note := layout.note or (f"{CREDIT}." if scenario.settings.roads else ""):
        st.caption(note)


def site_colour(plant: int) -> Sequence[int]:
    return hex_to_rgb(colour(plant))  # type: ignore[no-any-return]


def paths(name: str, lines: Marks, width: float = 2.5) -> pdk.Layer:
    style = {"get_color": "colour", "get_width": width, "width_units": PIXELS}
    return pdk.Layer("PathLayer", lines, id=name, get_path="path", pickable=True, **style)


def trunk_layers(lines: Marks) -> list[pdk.Layer]:
    return [paths("trunks", lines, 6)] if lines else []


def backdrop(scenario: Scenario, layout: Layout) -> list[pdk.Layer]:
    """The main roads of the scenario's own map, which need no internet."""
    if not (scenario.settings.roads and layout.geographic):
        return []
    low, high = layout.points.min(axis=0), layout.points.max(axis=0)
    margin = max((high - low).max() / 2, 0.005)
    return [street_lines(_main_roads(scenario.settings.roads, *(low - margin), *(high + margin)))]


@st.cache_resource(show_spinner=False, max_entries=8, ttl=600)
def _main_roads(roads: str, *corners: float) -> list[Floats]:
    return main_roads(roads, np.reshape(corners, (2, 2)), MOST_STREET_POINTS)


def street_lines(lines: Sequence[Floats]) -> pdk.Layer:
    paths = [{"path": line.tolist()} for line in lines]
    style = {"get_color": [138, 150, 145, 90], "get_width": 1.5, "width_units": PIXELS}
    return pdk.Layer("PathLayer", paths, id="streets", get_path="path", **style)


def mark(point: Floats, tip: str, colour: Sequence[int], size: float, label: str = "") -> dict[str, Any]:
    return {"at": point.round(6).tolist(), "tip": tip, "colour": colour, "size": size, "label": label}


def dots(name: str, marks: Marks, **style: Any) -> pdk.Layer:
    return pdk.Layer(
        "ScatterplotLayer",
        marks,
        id=name,
        get_position="at",
        get_fill_color="colour",
        get_radius="size",
        pickable=True,
        **{"radius_units": PIXELS} | style,
    )


def labels(name: str, marks: Marks, colour: Sequence[int], size: int | str, **style: Any) -> pdk.Layer:
    return pdk.Layer(
        "TextLayer",
        marks,
        id=name,
        get_position="at",
        get_text="label",
        get_color=colour,
        get_size=size,
        character_set=String("auto"),
        font_family=String("sans-serif"),
        font_weight=600,
        font_settings={"fontSize": 28},  # near the size drawn, which keeps small letters sharp
        **style,
    )


def labelled_dots(name: str, marks: Marks, plant: Floats, radius: int) -> list[pdk.Layer]:
    """Dots that shrink with their labels where they would meet, and grow to `radius` as the map is zoomed."""
    room = elbow_room(np.array([plant, *(dot["at"] for dot in marks)]))[1:].round(1).tolist()
    sized = [dot | {"size": metres} for dot, metres in zip(marks, room, strict=True)]
    texts = [{key: dot[key] for key in ("at", "label", "size")} for dot in sized]
    limits = {"radius_min_pixels": SMALLEST_DOT, "radius_max_pixels": radius}
    scale = {"size_units": METRES, "size_scale": 1.2, "size_max_pixels": 1.2 * radius}
    return [
        dots(name, sized, radius_units=METRES, **limits),
        labels(f"{name}-labels", texts, WHITE, "size", **scale),
    ]


def landmarks(
    scenario: Scenario, layout: Layout, viewport: Viewport, tips: Sequence[str] = ()
) -> list[pdk.Layer]:
    """The plants and depots with their `tips`, and the sites' names where there is room to read them."""
    ink, paper = ([230, 236, 232], [19, 25, 23]) if is_dark() else ([31, 42, 38], WHITE)
    names, plant = scenario.sites.names, []
    for site, kind in enumerate(map(scenario.kind_of, range(scenario.n_plants))):
        tip = f"{names[site]} ({kind}){tips[site] if tips else ''}"
        plant.append(mark(layout.points[site], tip, ink, 10, kind[0].upper()))
    rings = [dot | {"colour": site_colour(site), "size": 14} for site, dot in enumerate(plant)]
    named = range(scenario.n_sites if scenario.n_retailers <= MOST_NAMES else scenario.n_plants)
    short = {site: names[site][:24] for site in named}
    captions = [
        {"at": layout.points[site].tolist(), "label": short[site], "offset": offset}
        for site, offset in name_offsets(viewport, short).items()
    ]
    return [
        *[dots("site-colours", rings)] * (scenario.n_plants > 1),
        dots("plant", plant),
        labels("plant-letter", plant, paper, 13),
        labels("names", captions, ink, 11, get_pixel_offset="offset"),
    ]


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def draw_map(
    layout: Layout,
    viewport: Viewport,
    layers: list[pdk.Layer],
    description: str,
    key: str = "",
    on_click: Callable[[], None] | None = None,
) -> None:
    """With a `key`, what the planner clicks on is kept under it in the session's state."""
    deck = _Deck(
        layers=layers,
        initial_view_state=pdk.ViewState(viewport.longitude, viewport.latitude, viewport.zoom),
        tooltip={"text": "{tip}"},
        **({"map_style": None} if layout.geographic else {"map_provider": None}),
    )
    clicks: dict[str, Any] = {"key": key, "on_select": on_click or "rerun"} if key else {}
    st.pydeck_chart(deck, height=viewport.height, alt=description, **clicks)
