"""The trunks between several sites, and other lines that are no routes, on the map."""

from collections.abc import Mapping

import numpy as np

from pages.parts.shared.maps.layout import Layout
from solver.inputs.schema.types import Floats
from solver.scenario.scenario import Scenario

TRUNK = [70, 80, 110, 170]


def curve(layout: Layout, source: int, end: int) -> list[list[float]]:
    """It bends to its left, so the way back does not lie on top of it."""
    start, to, along = layout.points[source], layout.points[end], np.linspace(0, 1, 12)[:, None]
    path: Floats = start + (to - start) * along + (to - start)[::-1] * (-0.7, 0.7) * along * (1 - along)
    return path.round(6).tolist()  # type: ignore[no-any-return]


def trunk_lines(scenario: Scenario, layout: Layout, tips: Mapping[int, str]) -> list[dict[str, object]]:
    """For the trunks that have a tip."""
    if scenario.plants is None:
        return []
    trunks, names = scenario.plants.trunks, scenario.sites.names
    return [
        {
            "path": curve(layout, source, end),
            "tip": f"Trunk from {names[source]} to {names[end]}\n{tips[trunk]}",
            "colour": TRUNK,
        }
        for trunk, (source, end) in enumerate(zip(trunks.source.tolist(), trunks.end.tolist(), strict=True))
        if trunk in tips
    ]
