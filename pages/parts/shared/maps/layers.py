"""The pydeck map of the sites. Everything but the streets behind it draws without the internet."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pydeck as pdk
import streamlit as st
from pydeck.bindings.json_tools import default_serialize
from pydeck.types import String

from pages.parts.shared.maps.layout import Layout, lay_out
from pages.parts.shared.text import amount
from solver.scenario.scenario import PLANT, Scenario
from solver.schema.types import Floats

PIXELS = String("pixels")
GREEN, WHITE = [42, 157, 111], [255, 255, 255]
MOST_NAMES = 15
CROWDED = 0.09  # of the network's size; names any closer would run into each other
NARROWEST = 420  # pixels; the server cannot know the map's width
MARGIN = 90  # pixels, for the markers and their names

Marks = list[dict[str, Any]]


class _Deck(pdk.Deck):
    def to_json(self) -> str:
        """Without pydeck's indents, which take Python's slow encoder."""
        return json.dumps(self, default=default_serialize, separators=(",", ":"))


def sites_map(scenario: Scenario, height: int = 420) -> None:
    """Draw the plant, and each retailer at a size that shows its demand."""
    layout = lay_out(scenario)
    demand = scenario.demand.sum(axis=(1, 2))
    sizes = 4 + 6 * np.sqrt(demand / (demand.max() or 1.0))
    shops = [
        mark(
            layout.points[site],
            f"{scenario.sites.names[site]}\nDemand: {amount(demand[site], scenario.settings.unit)}",
            GREEN,
            round(sizes[site], 1),
        )
        for site in range(1, scenario.n_sites)
    ]
    draw_map(layout, [dots("shops", shops), *landmarks(scenario, layout)], height, "Map of the sites")
    if layout.note:
        st.caption(layout.note)


def mark(point: Floats, tip: str, colour: Sequence[int], size: float, label: str = "") -> dict[str, Any]:
    return {"at": point.round(6).tolist(), "tip": tip, "colour": colour, "size": size, "label": label}


def dots(name: str, marks: Marks) -> pdk.Layer:
    return pdk.Layer(
        "ScatterplotLayer",
        marks,
        id=name,
        get_position="at",
        get_fill_color="colour",
        get_radius="size",
        radius_units=PIXELS,
        pickable=True,
    )


def labels(name: str, marks: Marks, colour: Sequence[int], size: int, **style: Any) -> pdk.Layer:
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


def landmarks(scenario: Scenario, layout: Layout, plant_tip: str = "") -> list[pdk.Layer]:
    """The plant, and the sites' names where there are few enough to read."""
    ink, paper = ([230, 236, 232], [19, 25, 23]) if is_dark() else ([31, 42, 38], WHITE)
    names = scenario.sites.names
    plant = [mark(layout.points[PLANT], f"{names[PLANT]} (plant){plant_tip}", ink, 11, "P")]
    named = _with_room(layout.points) if scenario.n_retailers <= MOST_NAMES else [PLANT]
    captions = [{"at": layout.points[site].tolist(), "label": names[site][:24]} for site in named]
    return [
        dots("plant", plant),
        labels("plant-letter", plant, paper, 13),
        labels("names", captions, ink, 11, get_pixel_offset=[0, 19]),
    ]


def _with_room(points: Floats) -> list[int]:
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    neighbours = (apart < CROWDED * np.ptp(points, axis=0).max()).sum(axis=1) - 1
    return [site for site, count in enumerate(neighbours) if site == PLANT or count < 2]


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def draw_map(layout: Layout, layers: list[pdk.Layer], height: int, description: str) -> None:
    deck = _Deck(
        layers=layers,
        initial_view_state=_view(layout.points, height),
        tooltip={"text": "{tip}"},
        **({"map_style": None} if layout.geographic else {"map_provider": None}),
    )
    st.pydeck_chart(deck, height=height, alt=description)


def mercator(points: Floats) -> Floats:
    """Points as the map draws them, in degrees at the equator."""
    latitude = np.radians(np.clip(points[..., 1], -85, 85))
    return np.stack([points[..., 0], np.degrees(np.arcsinh(np.tan(latitude)))], axis=-1)


def _view(points: Floats, height: int) -> pdk.ViewState:
    flat = mercator(points)
    room = np.array([NARROWEST, height]) - MARGIN
    pixels_per_degree = np.min(room / np.maximum(np.ptp(flat, axis=0), 1e-4))
    longitude, latitude = (points.min(axis=0) + points.max(axis=0)) / 2
    zoom = np.log2(pixels_per_degree * 360 / 512)
    return pdk.ViewState(longitude=float(longitude), latitude=float(latitude), zoom=float(min(zoom, 17)))
