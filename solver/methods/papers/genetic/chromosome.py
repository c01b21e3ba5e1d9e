"""A plan as genes, with the construction, crossover and mutations of Fattahi 2017 (4.1, 4.2 and 4.4)."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, fields

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.scenario.scenario import PLANT, Scenario

SERVE, BACKORDER, GIVE_UP = range(3)
"""What a retailer does about demand that its stock does not cover, in a period without a delivery."""


@dataclass(eq=False)
class Chromosome:
    """Each array is [site, period] unless it says otherwise."""

    supplied: Bools  # [site, product, period]; at the plant, whether it produces
    ahead: Floats  # the share of the next delivery that comes early; at the plant, of the output
    priority: Floats  # the order of the stops
    new_route: Bools  # whether a route starts here even if the last one has room
    vehicle: Ints  # the type for a route that starts here
    by_carrier: Bools
    source: Ints  # where the carrier sets off
    fresh: Bools  # whether older stock is passed over
    shortage: Ints
    equipment: Ints  # [use]


def _choices(scenario: Scenario) -> Ints:
    return np.array([len(choices.ids) for choices in scenario.equipment], int)


def construct(scenario: Scenario, random: Generator) -> Chromosome:
    """A random number of random retailers is served in each period, with partial deliveries.

    Each chromosome draws its own odds for the other genes, so that the population starts with the extremes.
    """
    shape = (scenario.n_sites, scenario.n_periods)

    def some(*odds: float) -> Bools:
        return random.random(shape) < random.choice(odds) * random.random()

    served = random.random(shape).argsort(0) < random.integers(0, scenario.n_sites + 1, scenario.n_periods)
    supplied = np.repeat(served[:, None], scenario.n_products, 1)
    supplied[PLANT] = random.random(supplied.shape[1:]) < random.random()
    priority = random.random(shape)
    if scenario.has_windows and random.random() < 0.5:
        priority = (scenario.sites.closes.argsort().argsort()[:, None] + priority) / scenario.n_sites
    kinds = len(scenario.fleet.ids)
    return Chromosome(
        supplied=supplied,
        ahead=random.random(shape) * some(0, 0, 1),
        priority=priority,
        new_route=some(0, 0, 1),
        vehicle=np.where(some(0, 1), random.integers(kinds, size=shape), random.integers(kinds)),
        by_carrier=some(0, 1, 2) & scenario.has_carrier,
        source=random.integers(scenario.n_sites, size=shape) * some(0, 2),
        fresh=some(0, 0, 2),
        shortage=random.integers(3, size=shape) * some(0, 2),
        equipment=random.integers(_choices(scenario)),
    )


def cross(first: Chromosome, second: Chromosome, random: Generator) -> tuple[Chromosome, Chromosome]:
    """A random mask gives each child all of a site's genes from one parent, and the other child the rest."""
    children = deepcopy(first), deepcopy(second)
    swapped = random.random(len(first.supplied)) < 0.5
    for name in (field.name for field in fields(Chromosome)):
        ours, theirs = (getattr(child, name) for child in children)
        mask = random.random(len(ours)) < 0.5 if name == "equipment" else swapped
        ours[mask], theirs[mask] = theirs[mask], ours[mask]
    return children


class Mutations:
    """Each changes a chromosome in place, around one retailer and period."""

    def __init__(self, scenario: Scenario, random: Generator) -> None:
        self.scenario, self.random = scenario, random
        self.all: list[Callable[[Chromosome, int, int], None]] = [
            *(self.consolidate, self.change_delivery, self.change_period, self.change_setup),
            *(self.change_ahead, self.change_route, self.change_fresh),
        ]
        if scenario.has_carrier:
            self.all += [self.to_carrier, self.to_vehicle, self.best_to_carrier, self.best_to_vehicle]
            self.all.append(self.change_source)
        if scenario.n_products > 1:
            self.all.append(self.change_product)
        if len(scenario.fleet.ids) > 1:
            self.all.append(self.change_vehicle)
        if scenario.allows_shortage:
            self.all.append(self.change_shortage)
        if scenario.equipment:
            self.all.append(self.change_equipment)

    def __call__(self, genes: Chromosome) -> Chromosome:
        mutant, scenario = deepcopy(genes), self.scenario
        site, period = self._any(scenario.n_retailers) + 1, self._any(scenario.n_periods)
        self.all[self._any(len(self.all))](mutant, site, period)
        return mutant

    def _any(self, count: int) -> int:
        return int(self.random.integers(count))

    def consolidate(self, genes: Chromosome, site: int, period: int) -> None:
        """The retailer's next delivery moves into this period."""
        later = period + 1 + np.flatnonzero(genes.supplied[site, :, period + 1 :].any(0))
        genes.supplied[site, :, later[:1]] = False
        genes.supplied[site, :, period] = True

    def to_carrier(self, genes: Chromosome, site: int, period: int) -> None:
        genes.by_carrier[site, period] = True

    def to_vehicle(self, genes: Chromosome, site: int, period: int) -> None:
        genes.by_carrier[site, period] = False

    def best_to_carrier(self, genes: Chromosome, site: int, period: int) -> None:
        """For the few retailers whom the carrier serves most cheaply."""
        self._switch(genes, period, to_carrier=True)

    def best_to_vehicle(self, genes: Chromosome, site: int, period: int) -> None:
        """For the few retailers who cost the most by carrier."""
        self._switch(genes, period, to_carrier=False)

    def _switch(self, genes: Chromosome, period: int, *, to_carrier: bool) -> None:
        sites = 1 + np.flatnonzero(genes.by_carrier[1:, period] != to_carrier)
        km = self.scenario.km[genes.source[sites, period], sites]
        price = km * self.scenario.demand[sites, :, period].sum(1)
        best = sites[np.argsort(price if to_carrier else -price, kind="stable")]
        genes.by_carrier[best[: 1 + self._any(len(sites) + 1)], period] = to_carrier

    def change_source(self, genes: Chromosome, site: int, period: int) -> None:
        nearest = np.argsort(self.scenario.km[:, site], kind="stable")[1:4]
        genes.source[site, period] = self.random.choice([PLANT, *nearest])

    def change_delivery(self, genes: Chromosome, site: int, period: int) -> None:
        genes.supplied[site, :, period] = not genes.supplied[site, :, period].any()

    def change_period(self, genes: Chromosome, site: int, period: int) -> None:
        """Everyone is supplied in the period, or no one, and the plant follows half of the time."""
        genes.supplied[self._any(2) :, :, period] = self._any(2)

    def change_setup(self, genes: Chromosome, site: int, period: int) -> None:
        genes.supplied[PLANT, self._any(self.scenario.n_products), period] ^= True

    def change_product(self, genes: Chromosome, site: int, period: int) -> None:
        genes.supplied[site, self._any(self.scenario.n_products), period] ^= True

    def change_ahead(self, genes: Chromosome, site: int, period: int) -> None:
        share = self.random.choice([0, 1, self.random.random()])
        genes.ahead[self._any(self.scenario.n_sites), period] = share

    def change_route(self, genes: Chromosome, site: int, period: int) -> None:
        genes.priority[site, period] = self.random.random()
        genes.new_route[site, period] = self._any(4) == 0

    def change_fresh(self, genes: Chromosome, site: int, period: int) -> None:
        genes.fresh[self._any(self.scenario.n_sites), period] ^= True

    def change_vehicle(self, genes: Chromosome, site: int, period: int) -> None:
        """For all routes of the period that would take the same type as this retailer's."""
        kinds, other = genes.vehicle[:, period], self._any(len(self.scenario.fleet.ids))
        kinds[(kinds == kinds[site]) & (self.random.random(len(kinds)) < 0.8)] = other

    def change_shortage(self, genes: Chromosome, site: int, period: int) -> None:
        genes.shortage[site, period] = self._any(3)
        genes.supplied[site, :, period] = False

    def change_equipment(self, genes: Chromosome, site: int, period: int) -> None:
        genes.equipment = self.random.integers(_choices(self.scenario))
