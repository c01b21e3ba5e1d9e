"""What the sites agree on, so that each can then plan alone."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.scenario.amounts import in_steps, whole
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.ways import Way, ages_on_arrival, can_supply, find_ways, plants_of, unit_rate

LOT = np.dtype(
    [*((key, "<i4") for key in ("way", "product", "period", "age", "is_made", "sent")), ("quantity", "<f8")]
)
"""A fixed amount that is at its way's source in `period`, at that `age`, and is `sent` then or later.

It is part of that period's run if it `is_made`, and else of the opening stock or of what is inbound then.
"""


@dataclass(frozen=True, eq=False)
class Sourcing:
    served_from: Ints  # [site]: each shop's plant or depot, which has itself
    ways: tuple[Way, ...]  # each site's own come first
    granted: Floats  # [way, product, period of the run]: the most that the way's end may order; inf: any
    runs: Bools  # [plant, product, period]: runs that sites share. Any other costs its setup to who orders it
    trips: Bools  # [trunk, period]: likewise, the days on which it is driven anyway
    lots: NDArray[Any] = field(default_factory=lambda: np.zeros(0, LOT))  # what a site gets without ordering
    repeats: bool = False  # whether the periods are a week, whose last runs supply its first days
    ordered: Floats | None = None  # like `granted`: what each site is expected to order

    def sites_of(self, plant: int) -> Ints:
        """The plant or depot, and then its shops."""
        return np.flatnonzero(self.served_from == plant)

    def ways_to(self, plant: int) -> list[int]:
        return [index for index, way in enumerate(self.ways) if way.end == plant]

    def made_for_lots(self) -> Floats:
        """[way, product, period]"""
        made, lots = np.zeros(self.granted.shape), self.lots[self.lots["is_made"] > 0]
        np.add.at(made, (lots["way"], lots["product"], lots["period"]), lots["quantity"])
        return made

    @property
    def serving(self) -> list[int]:
        """The plants and depots that have any shop."""
        return np.unique(self.served_from[len(self.runs) :]).tolist()


def most_made(scenario: Scenario, plant: int) -> Floats:
    """[product, period]: the capacity, as far as it is whole batches and allows a run."""
    rules = plants_of(scenario).production[plant]
    most = in_steps(whole(scenario, rules.capacity), rules.batch_size, np.floor)
    return np.where(most < rules.min_run, 0.0, most)


def demand_by_site(scenario: Scenario, served_from: Ints) -> Floats:
    """[plant, product, period]"""
    return np.array([scenario.demand[served_from == plant].sum(axis=0) for plant in range(scenario.n_plants)])


def granted_in_shares(
    scenario: Scenario, ways: tuple[Way, ...], weights: Floats, fixed: Floats | None = None
) -> Floats:
    """Shares out what each maker can make beyond `fixed` amounts, by weights.

    All are [way, product, period].
    """
    plants, granted = plants_of(scenario), np.zeros(weights.shape)
    fixed = granted.copy() if fixed is None else fixed
    for plant, (rules, lines) in enumerate(zip(plants.production, plants.lines, strict=True)):
        own = [index for index, way in enumerate(ways) if way.source == plant]
        most, taken = most_made(scenario, plant), fixed[own].sum(axis=0)
        weight = weights[own] * (most > 0)
        total = weight.sum(axis=0)
        spare = np.where(total > 0, np.maximum(most - taken, 0.0), 0.0)
        # The plant minds the line time of what it gets from no one else, in the minutes that others leave it.
        from_others = [way.end == plant and way.source != plant for way in ways]
        minded = weights[from_others].sum(axis=(0, 2))[:, None] == 0
        set_up = (taken > 0) | (total > weights[plant] * minded)
        needed, room = set_up * rules.setup_minutes + taken * rules.minutes_per_unit, spare.copy()
        for line, minutes in enumerate(lines.minutes):
            on = (scenario.products.line == line)[:, None]
            left = minutes - (on * needed).sum(axis=0)
            busy = (on * total * rules.minutes_per_unit).sum(axis=0)
            timed = on & (total > 0) & ((rules.minutes_per_unit > 0) | (left < 0))
            room[timed] = np.minimum(room, np.where(timed, left.clip(0) / busy.clip(1e-30), 0) * total)[timed]
        for index, mine in zip(own, weight, strict=True):
            limit = np.where(minded & (index == plant), spare, room)
            granted[index] = np.where(mine > 0, limit, 0.0) * (mine / np.where(total > 0, total, 1.0))
    return whole(scenario, granted)


def cheapest_ways(scenario: Scenario, ways: tuple[Way, ...], *, repeats: bool = False) -> Bools:
    """[way, product]: for each site and product, the one by which a unit costs least, if there is any."""
    costs = np.full((len(ways), scenario.n_products), np.inf)
    for index, (way, usable) in enumerate(
        zip(ways, can_supply(scenario, ways, repeats=repeats), strict=True)
    ):
        rules = plants_of(scenario).production[way.source]
        costs[index] = np.where(usable, rules.unit_cost, np.inf).min(axis=1) + unit_rate(scenario, way)
    chosen = np.zeros(costs.shape, bool)
    for plant in range(scenario.n_plants):
        own = np.flatnonzero([way.end == plant for way in ways])
        chosen[own[costs[own].argmin(axis=0)], np.arange(scenario.n_products)] = True
    return chosen & np.isfinite(costs)


def plain_sourcing(scenario: Scenario, served_from: Ints, *, repeats: bool = False) -> Sourcing:
    """Each site orders from its cheapest maker on any day, and has a share of that maker by its demand."""
    plants, ways = plants_of(scenario), find_ways(scenario)
    wanted = demand_by_site(scenario, served_from).sum(axis=2)
    wanted += 1e-6 * np.isin(np.arange(scenario.n_plants), served_from[scenario.n_plants :])[:, None]
    weights = cheapest_ways(scenario, ways, repeats=repeats) * wanted[[way.end for way in ways]]
    usable = np.array([ages_on_arrival(scenario, way, repeats=repeats) >= 0 for way in ways])
    granted = granted_in_shares(scenario, ways, weights[..., None] * usable)
    runs = np.zeros((scenario.n_plants, *scenario.demand.shape[1:]), bool)
    return Sourcing(served_from, ways, granted, runs, plants.trunks.days, repeats=repeats)
