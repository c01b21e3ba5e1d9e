"""The one-plant scenarios that a model of several sites is made of.

The *shops* have a stand-in plant that hands over any goods for nothing. Each site has a *store*, which makes
and holds, and a *fleet*, which takes its share of what the shops get.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.builder import Builder
from solver.methods.model.ceilings import Ceilings, find_ceilings, least_round_lot
from solver.scenario.scenario import FREE, PLANT, Scenario
from solver.scenario.sourcing.as_one import as_one_plant
from solver.scenario.sourcing.rows import site_rows, vehicles_at


@contextmanager
def part_of(whole: Builder, name: str, scenario: Scenario, ceilings: Ceilings) -> Iterator[Builder]:
    """It adds to the whole's totals. Its blocks end up there as `name/block`, and its notes under `name`."""
    part = Builder(scenario)
    part.ceilings, part.totals, part.pyomo = ceilings, whole.totals, pyo.Block(concrete=True)
    whole.pyomo.add_component(name, part.pyomo)
    yield part
    whole.blocks |= {f"{name}/{key}": block for key, block in part.blocks.items()}
    whole.notes[name] = part.notes | {"scenario": scenario}
    whole.contradicted |= part.contradicted


def with_all_shops(scenario: Scenario, plant: int) -> Ints:
    return np.append(plant, np.arange(scenario.n_plants, scenario.n_sites))


def ceilings_of_all(scenario: Scenario) -> Ceilings:
    """Those of all sites as one, with the surplus that any of them may be forced to make."""
    one, forced = as_one_plant(scenario), np.zeros(scenario.demand.shape[1:])
    for rules in scenario.productions:
        compulsory = np.ceil(np.maximum(rules.minimum, rules.min_run))
        forced += compulsory + least_round_lot(replace(one, production=rules))
    pins = site_rows(scenario, with_all_shops(scenario, PLANT), np.arange(0)).pins
    return find_ceilings(replace(one, production=replace(one.production, minimum=forced), pins=pins))


def ages_at_plants(scenario: Scenario) -> Bools:
    """[product, period, age]: whether such goods can be at any plant or depot."""
    life, ages = scenario.products.shelf_life[:, None], np.arange(scenario.n_ages)
    there = scenario.held_at_plants.sum(0) > 0
    for rules in scenario.productions:
        there |= (rules.capacity > 0)[..., None] & (rules.age_on_arrival[..., None] == ages)
    for period in range(1, scenario.n_periods):
        older = np.pad(there[:, period - 1, :-1], ((0, 0), (1, 0))) & (ages < life)
        there[:, period] |= np.where(np.isfinite(life), older, there[:, period - 1])
    return there


def _with_plant(values: Floats, value: float) -> Floats:
    values = values.copy()
    values[PLANT] = value
    return values


def shops_scenario(scenario: Scenario) -> Scenario:
    site = site_rows(scenario, with_all_shops(scenario, PLANT), np.arange(len(scenario.fleet.ids)))
    sites, holding, crates = site.sites, site.holding, site.crates
    if crates is not None:
        crates = replace(
            crates,
            purchase_cost=0 * crates.purchase_cost,
            wash_periods=0 * crates.wash_periods,
            empty_cost=_with_plant(crates.empty_cost, 0),
        )
    return replace(
        site,
        settings=replace(site.settings, crate_budget=np.inf),
        sites=replace(
            sites,
            safety_stock=_with_plant(sites.safety_stock, 0),
            crate_capacity=_with_plant(sites.crate_capacity, np.inf),
            delivery_days=np.vstack([np.ones(site.n_periods, bool), sites.delivery_days[1:]]),
        ),
        production=replace(site.production, minimum=0 * site.production.minimum),
        holding=replace(holding, step_above=_with_plant(holding.step_above, np.inf)),
        crates=crates,
        expired_stock=_with_plant(site.expired_stock, 0),
        km=_with_plant(site.km, 0),
    )


def fleet_scenario(scenario: Scenario, plant: int) -> Scenario:
    """It need meet no demand and make no visit, as another site may. It keeps off another's shops."""
    rows = with_all_shops(scenario, plant)
    site = site_rows(scenario, rows, vehicles_at(scenario, plant))
    allowed = scenario.may_serve[rows, plant] | (rows == plant)
    pins = site.pins
    if pins is not None and scenario.pins is not None:
        vehicle, after = scenario.pins.vehicle[rows], scenario.pins.after[rows]
        elsewhere = (vehicle != FREE) & (scenario.homes[vehicle] != plant)
        elsewhere |= (after != FREE) & (after < scenario.n_plants) & (after != plant)
        sole = (allowed & (scenario.may_serve[rows].sum(axis=1) == 1))[:, None]
        pins = replace(pins, visit=np.where(elsewhere, 0, np.where(pins.required & ~sole, FREE, pins.visit)))
    sites = replace(site.sites, vehicles=site.sites.vehicles & allowed[:, None])
    return replace(site, sites=sites, demand=0 * site.demand, orders=None, pins=pins)
