"""What is known of past and coming days apart from their sales."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from solver.forecast.sales import Amounts
from solver.inputs.schema.types import Bools, Ints

HOLIDAY = "public holiday"
BEFORE_HOLIDAY = "day before a holiday"
AFTER_HOLIDAY = "day after a holiday"
NEAR_CLOSURE = "day around a closure"


@dataclass(frozen=True, eq=False)
class Event:
    """All the days of one kind."""

    where: Bools
    uplift: Amounts | None = None  # the factor that the planner expects; nan where none is given
    occasion: Ints | None = None  # [day]: the same number for the same holiday in each year


@dataclass(frozen=True, eq=False)
class Causes:
    """Arrays run over the days of the sales, then those to forecast. Shop and product may have length 1."""

    closed: Bools
    opened: Bools  # [day, shop]: said to be open, whatever its past suggests
    events: Mapping[str, Event] = field(default_factory=dict)
    factors: Mapping[str, Amounts] = field(default_factory=dict)  # nan where a value is not known
    holiday: str = HOLIDAY  # the kind of event that holds the public holidays
    last_closure: int = -1  # the last day for which a closure is listed by its date


@dataclass(frozen=True)
class Likes:
    """For each new shop or product, the position of the one that it sells like."""

    shops: Mapping[int, int] = field(default_factory=dict)
    products: Mapping[int, int] = field(default_factory=dict)
