"""What a planner asks to have changed."""

import math
from dataclasses import dataclass
from typing import Literal, NoReturn, get_args

from solver.inputs.schema.problems import InputError, Problem
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario
from solver.scenario.usual_week import WEEK, why_no_week

Action = Literal["move", "add", "drop", "load", "run"]
_PLACE = ("vehicle", "number", "trip", "after")
TAKES = {
    "move": (("site",), ("to_period", "route", *_PLACE)),
    "add": (("site",), _PLACE),
    "drop": (("site",), ("route",)),
    "load": (("site", "product", "quantity"), ("route",)),
    "run": (("product", "quantity"), ("site",)),
}
"""For each action, what it needs beside the period, and what else it may be given."""


@dataclass(frozen=True)
class Edit:
    """Positions count from 0, as in a plan. Whatever is left open of a stop's place gets the best.

    A `weekly` edit changes the standing week, and its periods are weekdays, from 0 for Monday. The quantity
    of a load is then the level to which the shop is topped up, and that of a run says only if there is one.
    """

    action: Action
    period: int
    site: int | None = None  # a retailer; for a run, the plant if there are several
    product: int | None = None
    quantity: float | None = None
    to_period: int | None = None  # for a move to another day
    vehicle: int | None = None
    number: int | None = None  # which vehicle of the type
    trip: int | None = None  # among that vehicle's trips; one past its last is a new one
    after: int | None = None  # the stop before; a plant makes it the first
    route: int | None = None  # where several direct trips serve the site: the one that is meant
    weekly: bool = False

    @property
    def target(self) -> int:
        """The period in which the stop ends up."""
        return self.period if self.to_period is None else self.to_period


def refuse(message: str, remedy: str) -> NoReturn:
    raise InputError(Problem(message, remedy))


def check_edit(scenario: Scenario, plan: Plan, edit: Edit) -> None:
    """That it has a meaning. Whether its result keeps the rules is for the evaluator to say."""
    if edit.action not in get_args(Action):
        refuse(f"'{edit.action}' is not an edit.", f"Use one of: {', '.join(TAKES)}.")
    needs, may = TAKES[edit.action]
    for name, value in vars(edit).items():
        if value is None and name in (*needs, "period"):
            refuse(f"The edit '{edit.action}' needs a {name}.", "Give one.")
        if value is not None and name not in (*needs, *may, "action", "period", "weekly"):
            refuse(f"The edit '{edit.action}' takes no {name}.", "Leave it out.")
    if edit.weekly and (plan.week is None or why_no_week(scenario)):
        refuse("This plan is not a standing week.", "Name one of its periods in place of a weekday.")
    periods = range(WEEK if edit.weekly else scenario.n_periods)
    sites = range(scenario.n_plants) if edit.action == "run" else range(scenario.n_plants, scenario.n_sites)
    for name, known in (
        ("period", periods),
        ("to_period", periods),
        ("site", sites),
        ("after", range(scenario.n_sites)),
        ("product", range(scenario.n_products)),
        ("vehicle", range(len(scenario.fleet.ids))),
    ):
        if (value := getattr(edit, name)) is not None and value not in known:
            refuse(f"There is no {name} {value}.", f"Give one from {known.start} to {known.stop - 1}.")
    if edit.quantity is not None and not 0 <= edit.quantity < math.inf:
        refuse(f"{edit.quantity:g} is not a quantity.", "Give 0 or more.")
