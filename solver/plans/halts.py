"""When drivers take their breaks and when they wait, as exports and sheets show it."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Ints
from solver.plans.clock import PAUSES_AND_BREAKS
from solver.plans.evaluator.trips import Legs
from solver.plans.wording import clock, window
from solver.scenario.scenario import Scenario

_LEAST_WAIT = 1.0  # minutes


class Halt(NamedTuple):
    leg: int  # at whose end it is
    reason: str  # "break" or "wait"
    start: float
    end: float
    before_work: bool  # before unloading or, at the plant, before loading again


def halts(scenario: Scenario, legs: Legs, chosen: Ints | None = None) -> list[Halt]:
    """On all legs or the chosen ones, in their order. There are none without pauses or breaks."""
    if not scenario.uses(*PAUSES_AND_BREAKS):
        return []
    found = []
    for leg in range(len(legs.site)) if chosen is None else np.asarray(chosen).tolist():
        site, arrival = legs.site[leg], legs.arrival[leg]
        before, after = legs.break_before[leg], legs.break_after[leg]
        if before or legs.service_start[leg] - arrival >= _LEAST_WAIT:
            end = max(arrival + before, legs.service_start[leg])
            found.append(Halt(leg, "break" if before else "wait", arrival, end, True))
        if after:
            loaded = arrival + before + scenario.sites.service_minutes[site]
            start = loaded if site < scenario.n_plants else legs.departure[leg] - after
            found.append(Halt(leg, "break", start, start + after, False))
    return found


def opening_hours(scenario: Scenario, site: int, period: int) -> str:
    """Such as "08:00–12:00 and 14:00–18:00"."""
    sites = scenario.sites
    opens, closes = sites.opens_on[site, period], sites.closes_on[site, period]
    begins, ends = (np.inf, np.inf) if sites.pauses is None else sites.pauses[site, period]
    if np.isinf(begins):
        return window(opens, closes)
    parts = [window(opens, begins)] * bool(opens <= begins) + [window(ends, closes)] * bool(ends <= closes)
    return " and ".join(parts) or f"not until {clock(ends)}"
