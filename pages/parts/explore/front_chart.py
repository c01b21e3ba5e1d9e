"""The front that a planner picks from."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from pages.parts.shared.charts.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, axis
from pages.parts.shared.charts.fronts import Measures, front_figure, hover, positions
from pages.parts.shared.text import chart_text, measure_scale, measure_title
from solver.inputs.schema.types import Floats
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.front.choose import Step
from solver.plans.front.front import Front
from solver.plans.measures import MEASURES
from solver.scenario.scenario import Settings

TRADES = {
    "good": ("Good trade", {"color": GREEN, "width": 3}),
    "fair": ("Fair trade", {"color": GREY, "width": 1}),
    "poor": ("Poor trade", {"color": RED, "width": 2, "dash": "dot"}),
}
WORST_TO_BEST = [[0, "#ecd06a"], [0.5, GREEN], [1, "#2b5fad"]]
DOT, PADDING = 9, 16  # pixels: a plan's point, and the room around the outermost
REFERENCE_SYMBOLS = ("diamond", "square", "triangle-up", "pentagon", "triangle-down")


def picking_figure(
    front: Front,
    settings: Settings,
    axes: tuple[str, str],
    *,
    chosen: int,
    allowed: Collection[int],
    trades: Sequence[Step],
    references: Mapping[str, Measures],
    size: tuple[int, int],
    edited: Evaluation | None = None,
) -> go.Figure:
    """Each plan's point carries its index as custom data. A third objective is the points' colour.

    `size` is that of the area between the axes, in pixels. An `edited` plan's index follows the front's.
    """
    plans = [solution.measures for solution in front]
    figure = front_figure(axes, settings)
    points = np.array(list(positions(plans, axes).values())).T
    every = [*plans, edited.measures] if edited else plans
    figure.layout.xaxis.range, figure.layout.yaxis.range = _ranges([*every, *references.values()], axes, size)
    if len(front.objectives) == 2:
        _add_trades(figure, points, trades)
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
        "size": DOT,
        "opacity": [1 if index in allowed else 0.2 for index in range(len(plans))],
    }
    third = [name for name in front.objectives if name not in axes]
    figure.add_scatter(
        name="Plans",
        mode="markers",
        showlegend=False,
        marker=marker | (_coloured(plans, third[0], settings) if third else {}),
        customdata=list(range(len(plans))),
        x=points[:, 0].tolist(),
        y=points[:, 1].tolist(),
        **hover([f"Plan {index + 1}" for index in range(len(plans))], plans, front.objectives, settings),
    )
    if edited:
        label = "Edited" if edited.feasible else "Edited, breaks a rule"
        figure.add_scatter(
            name=label,
            mode="markers",
            marker={"size": 12}
            | ({"color": PURPLE, "symbol": "star"} if edited.feasible else {"color": RED, "symbol": "x"}),
            customdata=[len(plans)],
            **positions(every[-1:], axes),
            **hover([label], every[-1:], front.objectives, settings),
        )
    figure.add_scatter(
        name="Chosen",
        mode="markers",
        showlegend=False,
        hoverinfo="skip",
        marker={"symbol": "circle-open", "size": 16, "color": ORANGE, "line": {"width": 3}},
        **positions([every[chosen]], axes),
    )
    figure.layout.xaxis.fixedrange = figure.layout.yaxis.fixedrange = True
    figure.layout.legend.itemclick = False
    return figure


def _ranges(plans: Sequence[Measures], axes: tuple[str, str], size: tuple[int, int]) -> list[list[float]]:
    values = np.nan_to_num(np.array(list(positions(plans, axes).values())).T)
    low, high = values.min(axis=0), values.max(axis=0)
    span = np.where(np.isclose(low, high, rtol=1e-9), np.maximum(abs(high) / 10, 1), high - low)
    per_pixel = span / (np.array(size) - 2 * PADDING)
    start = (low + high - per_pixel * size) / 2
    return np.column_stack([start, start + per_pixel * size]).tolist()


def _add_trades(figure: go.Figure, points: Floats, trades: Sequence[Step]) -> None:
    for kind, (label, line) in TRADES.items():
        if ends := [points[[step.start, step.end]] for step in trades if step.trade == kind]:
            x, y = ([at for end in ends for at in (*end[:, column].tolist(), None)] for column in (0, 1))
            figure.add_scatter(
                x=x, y=y, name=label, mode="lines", line=line, hoverinfo="skip", showlegend=kind != "fair"
            )


def _coloured(plans: Sequence[Measures], name: str, settings: Settings) -> dict[str, Any]:
    bar = {
        "title": {"text": chart_text(measure_title(name, settings)), "side": "right"},
        "thickness": 9,
        "xpad": 2,
    }
    return {
        "color": [plan[name] * measure_scale(name) for plan in plans],
        "colorscale": WORST_TO_BEST,
        "reversescale": not MEASURES[name].higher_is_better,
        "colorbar": bar | {"tickformat": axis("")["tickformat"]},
    }
