"""A standing week: the decisions that are made now and then, and hold from one week to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.scenario.scenario import Round
from solver.scenario.sourcing.standing import StandingSupply


@dataclass(frozen=True, eq=False)
class Week:
    """Weekdays count from 0 for Monday. Quantities are no part of it: each morning sets them."""

    rounds: tuple[Round, ...]
    runs: Floats
    """[product, weekday]: nan without a run. Else the share that it adds to what later days should take.

    With a `supply` it is [plant, product, weekday], and a site's run is the day on which it gets the goods.
    """
    buffers: Floats
    """[site, product, weekday]: nan without a delivery.

    Else in standard deviations of the demand to cover.
    """
    planned_for: Floats
    """[site, product]: a usual week's demand at the time when the week was planned."""
    crate: int = 0
    prices: Mapping[str, float] = field(default_factory=dict)
    """The trade-off at which it was planned, and at which mornings bend it.

    See `methods.week.costs.prices`.
    """
    supply: StandingSupply | None = None  # with several sites or bought-in goods

    @property
    def visits(self) -> Bools:
        """[site, weekday]"""
        return visits_of(self.rounds, len(self.buffers))


def visits_of(rounds: Sequence[Round], n_sites: int) -> Bools:
    visited = np.zeros((n_sites, 7), bool)
    for one in rounds:
        visited[one.stops, one.weekday] = True
    return visited


class VisitChange(NamedTuple):
    weekday: int
    site: int
    before: str  # the round's name; empty for a visit that is added
    after: str  # empty for one that is dropped


def visit_changes(before: Sequence[Round], after: Sequence[Round]) -> list[VisitChange]:
    old, new = (
        {(one.weekday, site): one.name for one in rounds for site in one.stops} for rounds in (before, after)
    )
    visits = (VisitChange(*key, old.get(key, ""), new.get(key, "")) for key in sorted(old | new))
    return [visit for visit in visits if visit.before != visit.after]
