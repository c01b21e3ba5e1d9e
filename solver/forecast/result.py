"""What a scenario keeps of its forecast."""

from dataclasses import dataclass

from solver.inputs.schema.types import Floats

BEYOND = 14
"""So many days after the horizon are forecast too."""


@dataclass(frozen=True)
class SharedErrors:
    """The parts of the error that do not average out, as standard deviations of demand over forecast.

    A shelf's own variance is what they leave of its spread: spread² - mean² * (day² + product²).
    """

    day: float = 0.0  # of all shops and products on one day, and new each day
    product: float = 0.0  # of one product in all shops
    persistence: float = 0.0  # the correlation of a product's part from one day to the next


@dataclass(frozen=True, eq=False)
class Forecast:
    mean: Floats  # [site, product, day], for the horizon and the days beyond it
    spread: Floats
    usual_mean: Floats  # [site, product, weekday] from Monday, without events or the planner's own figures
    usual_spread: Floats
    shared_errors: SharedErrors
