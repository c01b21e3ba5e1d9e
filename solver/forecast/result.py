"""What a scenario keeps of its forecast."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from solver.forecast.sales import Amounts
from solver.inputs.schema.types import Floats

BEYOND = 14
"""So many days after the horizon are forecast too."""

LEVEL, WEEKDAY, TREND, CLOSURE, OWN_FIGURE = "Level", "Weekday", "Trend and season", "Closed", "Your figures"


@dataclass(frozen=True)
class SharedErrors:
    """The parts of the error that do not average out, as standard deviations of demand over forecast.

    A shelf's own variance is what they leave of its spread: spread² - mean² * (day² + product²).
    """

    day: float = 0.0  # of all shops and products on one day, and new each day
    product: float = 0.0  # of one product in all shops
    persistence: float = 0.0  # the correlation of a product's part from one day to the next


class DoubtfulSeries(NamedTuple):
    """Why a shop's forecast of a product needs a look."""

    site: int
    product: int
    reason: str


@dataclass(frozen=True, eq=False)
class Forecast:
    mean: Floats  # [site, product, day], for the horizon and the days beyond it
    spread: Floats
    usual_mean: Floats  # [site, product, weekday] from Monday, without events or the planner's own figures
    usual_spread: Floats
    shared_errors: SharedErrors
    steps: Mapping[str, Amounts] = field(default_factory=dict)  # [site, product, period]; their sum is `mean`
    concerns: tuple[DoubtfulSeries, ...] = ()
    freaks: tuple[tuple[int, int, date], ...] = ()  # the site, product and day of each mistaken sale
    renames: tuple[tuple[str, str], ...] = ()  # the old and the new name of products that seem renamed
