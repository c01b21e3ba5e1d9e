"""A plan's decisions without its quantities, and what a later step needs in order to carry on from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.front.front import Solution
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import Scenario


class Guesses(NamedTuple):
    """What the prices of visits cannot work out. Steps vary these, and the plans that result decide."""

    waits: bool = False
    """Whether demand may wait for the next visit, which may then have no room for it."""

    # For covers
    shedding: float = np.inf
    """What a unit too many on a vehicle costs, as a share of not supplying it. inf forbids it."""
    reopening: float = 1.0
    """Scales the share of a setup that a unit bears if it needs a lot that is not made now."""
    trust: float = 0.7
    """Scales the prices of lots that ran out. At their full price no visit would gain anything."""
    part_full: float = 1.0
    """How much of a crate's empty part counts, as packing saves some of it."""
    spare: float = 0.0
    """The share of each vehicle that is kept free, for what covers leave out."""

    # For levels
    crate_rent: float = 1.0
    """Scales what tying up a crate for a period costs."""
    crate_margin: float = 0.0
    """Crate places that each visit leaves free for rounding. Below 0, the largest crates are assumed."""


class Scarcity(NamedTuple):
    """What the limits that do not belong to one route were worth."""

    lots: Floats  # [product, lot]: the price of a unit beyond its size
    crates: Floats  # [crate, period]: the share of a crate's purchase that its use then bears


class Penalties(NamedTuple):
    """In money for a unit under uncertain demand, on top of what the scenario charges."""

    shortage: float
    waste: float


@dataclass(frozen=True, eq=False)
class Draft:
    routes: Sequence[Route] = ()
    setups: Bools | None = None  # [product, period]. None: all that are possible
    required: Bools | bool = False  # [site, period]: visits that no price calls for, but the plan needs
    guesses: Guesses = Guesses()
    routed: int = 0  # which of the search's annealings gave the routes
    # What the way in which the plan was made has left:
    nodes: NDArray[np.void] | None = None  # the routes with their loads, if visits were priced by levels ...
    levels: Floats | None = None  # ... and the levels for which those loads still hold
    tempting: Floats | None = None  # [site, period]: what a visit to collect might save, in typical detours
    scarcity: Scarcity | None = None
    penalties: Penalties = Penalties(0.0, 0.0)

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan) -> "Draft":
        return cls(plan.routes, plan.setups(*scenario.demand.shape[1:]))


class Found(NamedTuple):
    plan: Plan
    draft: Draft | None = None  # if it says more than the plan does
    checked: Solution | None = None  # if the evaluator has passed it already


def visiting(scenario: Scenario, routes: Sequence[Route]) -> Ints:
    """[site, period]: the route that stops there, or -1."""
    route_of = np.full((scenario.n_sites, scenario.n_periods), -1)
    index = np.repeat(np.arange(len(routes)), [len(route.stops) for route in routes]).astype(int)
    periods = np.array([route.period for route in routes], int)
    route_of[np.fromiter(chain.from_iterable(route.stops for route in routes), int), periods[index]] = index
    return route_of


def next_visits(visited: Bools) -> Ints:
    """[site, period]: the first visit after it, or the number of periods."""
    periods = visited.shape[1]
    when = np.append(np.where(visited, np.arange(periods), periods), np.full((len(visited), 1), periods), 1)
    return np.ascontiguousarray(np.minimum.accumulate(when[:, :0:-1], axis=1)[:, ::-1])
