"""The look that all charts share."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go
import plotly.io as pio
import streamlit as st
from numpy.typing import ArrayLike

from pages.parts.shared.charts.canvas import draw
from pages.parts.shared.text import chart_text
from pages.parts.shared.window import width_of

COLOURS = tuple(st.get_option("theme.chartCategoricalColors") or ("#2a9d6f", "#3b82c4", "#e8922d", "#9467bd"))
GREEN, BLUE, ORANGE, PURPLE = COLOURS[:4]
GREY, RED = "#8a9691", "#d1493f"
LETTER_WIDTH, WIDEST_LEGEND = 6, 330  # pixels

Margin = dict[str, int]

pio.templates.default = None  # the browser adds the theme, and a template is slow to copy into each figure


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def show_chart(
    figure: go.Figure,
    key: str,
    height: int = 340,
    margin: Margin | None = None,
    on_click: Callable[[int], None] | None = None,
) -> None:
    figure.layout.height = height
    figure.layout.margin = margin or {"l": 0, "r": 10, "t": 10, "b": 0}
    figure.layout.legend.update(orientation="h", x=0, y=1.0, yanchor="bottom", traceorder="normal")
    draw(figure, key, height, on_click)


def fixed_margin(figure: go.Figure, largest: float, bottom: int = 26) -> Margin:
    """Room for the legend and for figures up to `largest`, for a chart that changes with every click.

    Plotly fits its own margins by drawing the chart several times over.
    """
    entries = [50 + LETTER_WIDTH * len(trace.name) for trace in figure.data if trace.showlegend is not False]
    left = 36 + LETTER_WIDTH * max(len(f"{largest:,.0f}"), 4)
    rows, room = min(len(entries), 1), min(width_of(0.3) - left - 10, WIDEST_LEGEND)
    if sum(entries) > room:  # its columns are fixed, or it might wrap into more rows than there is room for
        columns = max(room // max(entries), 1)
        rows = math.ceil(len(entries) / columns)
        figure.layout.legend.update(entrywidthmode="fraction", entrywidth=0.98 / columns)
    return {"l": left, "r": 10, "t": 10 + 20 * rows, "b": bottom, "autoexpand": False}


def axis(title: str, **style: Any) -> dict[str, Any]:
    return {"title": {"text": chart_text(title)}, "automargin": True, "tickformat": ",.8~r", **style}


def period_bars(
    periods: Sequence[str], series: Mapping[str, ArrayLike], unit: str, colours: Sequence[str] = COLOURS
) -> go.Figure:
    """Stacked bars, one stack for each period."""
    names = [chart_text(period) for period in periods]
    bars = [
        go.Bar(x=names, y=values, name=chart_text(name), marker={"color": colours[index % len(colours)]})
        for index, (name, values) in enumerate(series.items())
    ]
    layout = {
        "barmode": "stack",
        "hovermode": "x unified",
        "showlegend": True,
        "xaxis": {
            "type": "category",
            "nticks": 8 if len(names) < 8 else 5,
            "tickangle": 0,
            "fixedrange": True,
        },
        "yaxis": axis(unit, hoverformat=",.2~f", rangemode="tozero", fixedrange=True),
    }
    return go.Figure(bars, layout)


def add_line(
    figure: go.Figure, name: str, values: ArrayLike, shade: str, mode: str = "lines+markers"
) -> None:
    """Draw a series over the bars of `period_bars`."""
    figure.add_scatter(x=figure.data[0].x, y=values, name=name, mode=mode, marker={"color": shade, "size": 7})


def share_bars(amounts: Mapping[str, float], captions: Sequence[str]) -> go.Figure:
    """The parts of a whole as lying bars, the largest on top."""
    whole = sum(amounts.values()) or 1.0
    bars = go.Bar(
        x=list(amounts.values()),
        y=[chart_text(name) for name in amounts],
        text=[
            f"{chart_text(text)} · {part / whole:.0%}"
            for text, part in zip(captions, amounts.values(), strict=True)
        ],
        orientation="h",
        marker={"color": GREEN},
        textposition="outside",
        hoverinfo="skip",
    )
    layout = {
        "xaxis": {"visible": False, "range": [0, 1.9 * max(amounts.values())], "fixedrange": True},
        "yaxis": {"categoryorder": "total ascending", "fixedrange": True, "automargin": True},
    }
    return go.Figure(bars, layout)


def ranking_bars(
    values: Mapping[int, float], names: Sequence[str], figures: Sequence[str], chosen: int | None, width: int
) -> go.Figure:
    """A list with a pale bar behind each row. A click gives the row's key in `values`."""
    rows, longest = list(range(len(values))), max(values.values())
    letters = [max(width // LETTER_WIDTH - len(figure) - 3, 8) for figure in figures]
    short = [
        name if len(name) <= most else f"{name[: most - 1]}…"
        for name, most in zip(names, letters, strict=True)
    ]
    bars = go.Bar(
        x=[value / longest for value in values.values()],
        y=rows,
        customdata=list(values),
        orientation="h",
        marker={"color": [ORANGE if key == chosen else GREEN for key in values], "opacity": 0.25},
        hovertext=[chart_text(name) for name in names],
        hoverinfo=["none" if name in short else "text" for name in names],
    )
    texts = [
        go.Scatter(
            x=[x] * len(rows),
            y=rows,
            text=[chart_text(text) for text in column],
            textposition=side,
            mode="text",
            hoverinfo="skip",
            textfont={"size": 13},
        )
        for x, column, side in ((0.02, short, "middle right"), (0.98, figures, "middle left"))
    ]
    hidden = {"visible": False, "fixedrange": True}
    layout = {
        "xaxis": hidden | {"range": [0, 1]},
        "yaxis": hidden | {"range": [len(rows) - 0.5, -0.5]},
        "hovermode": "y",
        "showlegend": False,
        "bargap": 0.14,
    }
    return go.Figure([bars, *texts], layout)
