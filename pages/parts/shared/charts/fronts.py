"""Fronts as points on two axes: one that is still growing, or several together."""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from pages.parts.shared.charts.figures import axis, colour, show_chart
from pages.parts.shared.text import chart_text, measure_scale, measure_text, measure_title
from pages.parts.shared.window import height_left
from solver.plans.measures import MEASURES
from solver.plans.objectives import is_weekly
from solver.scenario.scenario import Settings

Measures = Mapping[str, float]
ON_COMING_DAYS = "Not all of these are standing weeks, so they are compared on the coming days."
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x", "star")


def chart_axes(objectives: Sequence[str]) -> tuple[str, str]:
    """Across and up. The first objective, which is mostly money, goes up; a lone one gets a partner."""
    others = ("weekly_availability", "weekly_profit") if is_weekly(objectives) else ("age", "cost")
    up, across, *_ = dict.fromkeys((*objectives, *others))
    return across, up


def front_figure(axes: tuple[str, str], settings: Settings) -> go.Figure:
    across, up = (axis(measure_title(name, settings), showgrid=True, zeroline=False) for name in axes)
    return go.Figure(layout={"xaxis": across, "yaxis": up, "hovermode": "closest", "hoverdistance": 40})


def positions(plans: Sequence[Measures], axes: tuple[str, str]) -> dict[str, list[float]]:
    return {
        direction: [plan[name] * measure_scale(name) for plan in plans]
        for direction, name in zip("xy", axes, strict=True)
    }


def hover(
    titles: Sequence[str], plans: Sequence[Measures], objectives: Sequence[str], settings: Settings
) -> dict[str, Any]:
    texts = []
    for title, plan in zip(titles, plans, strict=True):
        lines = [f"{MEASURES[name].label}: {measure_text(name, plan[name], settings)}" for name in objectives]
        texts.append("<br>".join([f"<b>{chart_text(title)}</b>", *map(chart_text, lines)]))
    return {"hovertext": texts, "hoverinfo": "text"}


def overlay_fronts(
    fronts: Mapping[str, Sequence[Measures]],
    objectives: Sequence[str],
    settings: Settings,
    key: str,
    axes: tuple[str, str] | None = None,
) -> None:
    axes = axes or chart_axes(objectives)
    figure = front_figure(axes, settings)
    for index, (label, plans) in enumerate(fronts.items()):
        titles = [f"{label}: plan {number}" for number in range(1, len(plans) + 1)]
        figure.add_scatter(
            name=chart_text(label),
            mode="lines+markers" if len(objectives) == 2 else "markers",
            line={"width": 1},
            marker={"color": colour(index), "size": 9, "symbol": SYMBOLS[index % len(SYMBOLS)]},
            **positions(plans, axes),
            **hover(titles, plans, objectives, settings),
        )
    show_chart(figure, key, min(height_left(368, least=360), 700))
