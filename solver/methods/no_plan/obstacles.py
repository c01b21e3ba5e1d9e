"""A reason why there is no plan, and the words and changes that such reasons are made of."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from solver.inputs.tables.cells import quoted
from solver.inputs.tables.edit import Change
from solver.plans.wording import period_words
from solver.scenario.scenario import PLANT, Scenario

_NAMED = 5  # sites with an obstacle of their own, before the rest share one


@dataclass(frozen=True)
class Obstacle:
    """Why there is no plan, and the changes that remove this reason."""

    message: str
    changes: tuple[Change, ...] = ()


class Need(NamedTuple):
    """One limit that has to change. `size` is the change as a share of the limit's scale."""

    limit: str
    place: tuple[int, ...]
    when: int
    value: float
    needed: float
    size: float


UNPROVEN = Obstacle(
    "No plan was found in time without the changes that follow, but they are not proven to be needed. "
    "Try a longer time limit first."
)
"""Stands before any changes that come without a proof."""


def rounded_up(scenario: Scenario, value: float) -> float:
    scale = 1 if scenario.settings.whole_units or value >= 100 else 100
    return math.ceil(value * scale - 1e-7) / scale


def figure(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def goods(scenario: Scenario, value: float, product: int | None = None) -> str:
    unit = scenario.settings.unit
    of = ""
    if product is not None and scenario.n_products > 1:
        of = f" of {quoted(scenario.products.ids[product])}"
    return f"{figure(value)} {'units' if unit == 'unit' and value != 1 else unit}{of}"


def site_change(scenario: Scenario, site: int, column: str, value: str | float) -> Change:
    return Change("plant" if site == PLANT else "retailers", {"id": scenario.sites.ids[site]}, column, value)


def capacity_change(scenario: Scenario, product: int, t: int, value: float) -> Change:
    """Output that it is too late to decide has to be inbound instead."""
    keys = {"period": str(t + 1), "product": scenario.products.ids[product]}
    if t >= scenario.production.lead_time[product, t]:
        return Change("production", keys, "capacity", value)
    there = 0.0 if scenario.inbound is None else float(scenario.inbound[PLANT, product, t, 0])
    keys = {"period": keys["period"], "site": scenario.sites.ids[PLANT]} | keys | {"age": "0"}
    return Change("inbound", keys, "quantity", there + value)


def too_late_to_make(scenario: Scenario, product: int, amounts: dict[int, float]) -> Obstacle:
    """`amounts` are the capacities that periods would need, of which the first is within the lead time."""
    t = min(amounts)
    also = " Later periods would need more too." * (len(amounts) > 1)
    return Obstacle(
        f"The plant lacks {goods(scenario, amounts[t], product)} in {period_words(scenario, t)}, and with a "
        f"lead time of {figure(scenario.production.lead_time[product, t])} it is too late to start a run. "
        f"Add runs that are under way to the inbound table, or give a cost for a lost sale.{also}",
        tuple(capacity_change(scenario, product, period, value) for period, value in amounts.items()),
    )


def folded(obstacles: list[Obstacle], others: str = "The same goes for {:,} more sites.") -> list[Obstacle]:
    if len(obstacles) <= _NAMED + 1:
        return obstacles
    rest = obstacles[_NAMED:]
    changes = tuple(change for obstacle in rest for change in obstacle.changes)
    return [*obstacles[:_NAMED], Obstacle(others.format(len(rest)), changes)]


def clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(math.ceil(minutes - 1e-7) % 1440, 60))


def later_closing(scenario: Scenario, site: int, minutes: float) -> tuple[Change, ...]:
    """A time of day cannot say "more than a day after opening", but a blank can."""
    within_a_day = minutes < scenario.sites.opens[site] + 1439
    if scenario.uses("hours") and within_a_day:
        early = (scenario.sites.closes_on[site] < minutes).nonzero()[0]
        keys = ({"site": scenario.sites.ids[site], "period": str(period + 1)} for period in early)
        return tuple(Change("hours", key, "closes", clock(minutes)) for key in keys)
    return (site_change(scenario, site, "closes", clock(minutes) if within_a_day else ""),)
