"""Puts a Plotly figure in the page, and changes it in place.

`st.plotly_chart` mounts a new chart for each changed figure and draws it several times over, which
flickers, and slows the browser down when a planner picks another plan.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component
from streamlit.components.v2 import component

_canvas = component("canvas", js=Path(__file__).with_suffix(".js").read_text("utf-8"), isolate_styles=False)


@cache
def _library_address() -> str:
    """Declaring a component makes the server offer its folder, here the one with Plotly's own script."""
    served = declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    return f"component/{served.name}/plotly.min.js?{plotly.__version__}"


def draw(figure: go.Figure, key: str, height: int, on_click: Callable[[int], None] | None = None) -> None:
    """`on_click` is given the custom data of the point that was clicked."""

    def clicked() -> None:
        if on_click and (point := st.session_state[key].get("point")) is not None:
            on_click(point)

    data = {"figure": figure.to_json(validate=False), "library": _library_address(), "picks": bool(on_click)}
    _canvas(key=key, data=data, height=height, on_point_change=clicked)
