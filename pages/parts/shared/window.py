"""The size of the browser's window, so that maps and charts can fill it."""

from pathlib import Path

import streamlit as st
from streamlit.components.v2 import component
from streamlit.delta_generator import DeltaGenerator

LAPTOP = (1366, 768)  # until the browser has answered
TOLERANCE = 30  # pixels; a smaller change is not worth drawing the page again
WIDEST, SIDES = 2200, 60  # the page's largest width, and its padding
TALLEST = 1600
NARROW = 800

_reporter = component("window", js=Path(__file__).with_suffix(".js").read_text("utf-8"), isolate_styles=False)


def watch_window() -> None:
    def resized() -> None:
        st.session_state["window_size"] = st.session_state["window"].get("size") or LAPTOP

    width, height = _size()
    known = {"width": width, "height": height, "tolerance": TOLERANCE}
    _reporter(key="window", data=known, on_size_change=resized)


def width_of(share: float) -> int:
    """The pixels in a share of the page's width."""
    return max(round((min(_size()[0], WIDEST) - SIDES) * share), 280)


def height_left(taken: int, least: int) -> int:
    """The pixels that remain in the window beside those `taken` by other things."""
    return max(min(_size()[1], TALLEST) - taken, least)


def text_with_controls() -> DeltaGenerator:
    """Side by side, except in a narrow window, where the controls would squeeze the text."""
    if _size()[0] < NARROW:
        return st.container(gap="xsmall")
    return st.container(horizontal=True, vertical_alignment="center", wrap=False)


def _size() -> tuple[int, int]:
    width, height = st.session_state.get("window_size", LAPTOP)
    return int(width), int(height)
