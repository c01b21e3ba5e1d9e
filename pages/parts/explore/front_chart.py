"""The front that a planner picks from."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from pages.parts.shared.charts.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, axis
from pages.parts.shared.charts.fronts import Measures, front_figure, hover, positions
from pages.parts.shared.text import chart_text, measure_scale, measure_title
from solver.front.choose import Step
from solver.front.front import Front
from solver.plan.measures import MEASURES
from solver.scenario.scenario import Settings

TRADES = {
    "good": ("Good trade", {"color": GREEN, "width": 3}),
    "fair": ("Fair trade", {"color": GREY, "width": 1}),
    "poor": ("Poor trade", {"color": RED, "width": 2, "dash": "dot"}),
}
WORST_TO_BEST = [[0, "#ecd06a"], [0.5, GREEN], [1, "#2b5fad"]]
REFERENCE_SYMBOLS = ("diamond", "square", "triangle-up", "star", "x")


def picking_figure(
    front: Front,
    settings: Settings,
    axes: tuple[str, str],
    *,
    chosen: int,
    allowed: Collection[int],
    trades: Sequence[Step],
    references: Mapping[str, Measures],
) -> go.Figure:
    """Each plan's point carries its index as custom data. A third objective is the points' colour."""
    plans = [solution.measures for solution in front]
    figure = front_figure(axes, settings)
    if len(front.objectives) == 2:
        _add_trades(figure, plans, axes, trades)
    for index, (label, measures) in enumerate(references.items()):
        figure.add_scatter(
            name=chart_text(label),
            mode="markers",
            marker={"color": PURPLE, "size": 14, "symbol": REFERENCE_SYMBOLS[index % len(REFERENCE_SYMBOLS)]},
            **positions([measures], axes),
            **hover([label], [measures], front.objectives, settings),
        )
    marker = {
        "color": BLUE,
        "size": 10,
        "opacity": [1 if index in allowed else 0.2 for index in range(len(plans))],
    }
    third = [name for name in front.objectives if name not in axes]
    figure.add_scatter(
        name="Plans",
        mode="markers",
        showlegend=False,
        marker=marker | (_coloured(plans, third[0], settings) if third else {}),
        customdata=list(range(len(plans))),
        **positions(plans, axes),
        **hover([f"Plan {index + 1}" for index in range(len(plans))], plans, front.objectives, settings),
    )
    figure.add_scatter(
        name="Chosen",
        mode="markers",
        showlegend=False,
        hoverinfo="skip",
        marker={"symbol": "circle-open", "size": 20, "color": ORANGE, "line": {"width": 3}},
        **positions([plans[chosen]], axes),
    )
    figure.layout.xaxis.fixedrange = figure.layout.yaxis.fixedrange = True
    figure.layout.legend.itemclick = False
    return figure


def _add_trades(
    figure: go.Figure, plans: Sequence[Measures], axes: tuple[str, str], trades: Sequence[Step]
) -> None:
    for kind, (label, line) in TRADES.items():
        ends = [
            positions([plans[step.start], plans[step.end]], axes) for step in trades if step.trade == kind
        ]
        if ends:
            broken_line = {
                direction: [at for end in ends for at in (*end[direction], None)] for direction in "xy"
            }
            figure.add_scatter(
                name=label,
                mode="lines",
                line=line,
                hoverinfo="skip",
                showlegend=kind != "fair",
                **broken_line,
            )


def _coloured(plans: Sequence[Measures], name: str, settings: Settings) -> dict[str, Any]:
    bar = {
        "title": {"text": chart_text(measure_title(name, settings)), "side": "right"},
        "thickness": 9,
        "xpad": 2,
    }
    return {
        "size": 12,
        "color": [plan[name] * measure_scale(name) for plan in plans],
        "colorscale": WORST_TO_BEST,
        "reversescale": not MEASURES[name].higher_is_better,
        "colorbar": bar | {"tickformat": axis("")["tickformat"]},
    }
