"""What the map picks out beside the routes: the chosen shop, and the day's waste or shortage."""

from dataclasses import dataclass

import numpy as np
import pydeck as pdk

from pages.parts.shared.maps.layers import PIXELS, WHITE, dots, labels, mark
from pages.parts.shared.maps.layout import Layout
from solver.inputs.schema.types import Floats
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.wording import amount
from solver.scenario.scenario import Scenario

LEAST, MOST = np.array([245, 200, 110]), np.array([190, 35, 35])
RING = [120, 60, 180]


@dataclass(frozen=True, eq=False)
class Emphasis:
    site: int | None = None
    concern: str = ""
    amounts: Floats | None = None  # [site], of the concern

    def layers(self, scenario: Scenario, layout: Layout) -> list[pdk.Layer]:
        return [*self._shades(scenario, layout), *self._ring(scenario, layout)]

    def note(self, scenario: Scenario) -> str:
        if self.amounts is None:
            return ""
        name, most = self.concern.lower(), self.amounts.max()
        if most <= NOTHING:
            return f"No site has {name} then."
        return f"Yellow to red: {name}, up to {amount(most, scenario.settings.unit)} at a site."

    def _shades(self, scenario: Scenario, layout: Layout) -> list[pdk.Layer]:
        if self.amounts is None:
            return []
        marks = []
        for site in np.argsort(self.amounts):
            if (units := self.amounts[site]) > NOTHING:
                share = units / self.amounts.max()
                tip = f"{scenario.sites.names[site]}\n{self.concern}: {amount(units, scenario.settings.unit)}"
                shade = (LEAST + share * (MOST - LEAST)).round().tolist()
                marks.append(mark(layout.points[site], tip, shade, round(5 + 6 * share**0.5, 1)))
        return [dots("concern", marks)]

    def _ring(self, scenario: Scenario, layout: Layout) -> list[pdk.Layer]:
        if self.site is None:
            return []
        name = scenario.sites.names[self.site]
        marks = [mark(layout.points[self.site], name, RING, 15, name)]
        line = {"get_line_color": RING, "get_line_width": 3, "line_width_units": PIXELS}
        plate = {"background": True, "get_background_color": RING, "background_padding": [4, 2]}
        return [
            dots("chosen", marks, filled=False, stroked=True, **line),
            labels("chosen-name", marks, WHITE, 13, get_pixel_offset=[0, -28], **plate),
        ]
