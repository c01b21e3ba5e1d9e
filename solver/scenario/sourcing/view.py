"""A site as an ordinary scenario with one plant, to which all that it is supplied with looks bought in.

No method knows of an age on arrival. So the site counts each product's ages from the age at which it gets it,
its *shift*, and the shelf life is that much shorter.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.scenario.amounts import in_turn
from solver.scenario.scenario import PLANT, Lines, Production, Scenario
from solver.scenario.sourcing.rows import compact, site_rows, vehicles_at
from solver.scenario.sourcing.sourcing import Sourcing
from solver.scenario.sourcing.ways import ages_on_arrival, plants_of, timetable, unit_rate

_AMPLE = 1e12  # stands for a grant without a limit, where grants are weights


def site_scenario(scenario: Scenario, sourcing: Sourcing, plant: int) -> Scenario:
    """Its sites are `sourcing.sites_of(plant)`, and its vehicles those whose home is there."""
    site = with_lots(scenario, sourcing, plant)
    production, lines = _supplied(scenario, sourcing, plant)
    share = site.demand.sum() / (scenario.demand.sum() or 1.0) or 1 / len(sourcing.serving)
    settings = replace(site.settings, crate_budget=site.settings.crate_budget * share)
    pins = site.pins and replace(
        site.pins, minimum=production.minimum[None], capacity=production.capacity[None]
    )
    site = replace(site, production=production, lines=lines, settings=settings, pins=pins)
    return _shifted(site, age_shift(scenario, sourcing, plant))


def age_shift(scenario: Scenario, sourcing: Sourcing, plant: int) -> Ints:
    """[product]: the highest age at which anything that the site orders may arrive."""
    shift = np.zeros(scenario.n_products, np.int64)
    for index in sourcing.ways_to(plant):
        ages = ages_on_arrival(scenario, sourcing.ways[index], repeats=sourcing.repeats)
        shift = np.maximum(shift, (ages * (on_offer(scenario, sourcing, index) > 0)).max(axis=1))
    return shift


def _compulsory(scenario: Scenario, sourcing: Sourcing, plant: int) -> Floats:
    """[product, period]: what the plant must make beyond the lots. That is its own to use."""
    lots = sourcing.made_for_lots()[[way.source == plant for way in sourcing.ways]].sum(axis=0)
    return np.maximum(plants_of(scenario).production[plant].minimum - lots, 0.0)


def on_offer(scenario: Scenario, sourcing: Sourcing, index: int) -> Floats:
    """[product, period of the run]: the most that can come by one of the ways."""
    way, granted = sourcing.ways[index], sourcing.granted[index]
    if not way.trunks:
        granted = np.maximum(granted, _compulsory(scenario, sourcing, way.end))
    return np.where(ages_on_arrival(scenario, way, repeats=sourcing.repeats) >= 0, granted, 0.0)


def with_lots(scenario: Scenario, sourcing: Sourcing, plant: int) -> Scenario:
    """The site's rows, in true ages: without the stock that it gives away, and with its lots."""
    site = site_rows(scenario, sourcing.sites_of(plant), vehicles_at(scenario, plant))
    if not len(sourcing.lots):
        return site
    stock, spoils = site.opening_stock.copy(), np.isfinite(site.products.shelf_life)
    inbound = np.zeros((*site.demand.shape, site.n_ages)) if site.inbound is None else site.inbound.copy()
    arrives = [timetable(scenario, way)[-1] for way in sourcing.ways]
    for way, product, period, age, is_made, sent, quantity in sourcing.lots.tolist():
        if sourcing.ways[way].source == plant and not is_made:
            held = min(quantity, stock[PLANT, product, age, 0]) * (period == 0)
            stock[PLANT, product, age, 0] -= held
            inbound[PLANT, product, period, age] -= quantity - held
        if sourcing.ways[way].end == plant:
            there = arrives[way][sent]
            inbound[PLANT, product, there, age + (there - period) * spoils[product]] += quantity
    return replace(site, opening_stock=stock, inbound=inbound.clip(0) if (inbound > 1e-9).any() else None)


def _supplied(scenario: Scenario, sourcing: Sourcing, plant: int) -> tuple[Production, Lines]:
    """By the period of arrival. Where several runs arrive together, none of their own rules holds here."""
    plants, shape = plants_of(scenario), scenario.demand.shape[1:]
    names = ("capacity", "setup_cost", "unit_cost", "batch_size", "min_run", "lead_time", "weight", "count")
    sums, own = {name: np.zeros(shape) for name in names}, np.zeros(shape, bool)
    for index in sourcing.ways_to(plant):
        way, most = sourcing.ways[index], on_offer(scenario, sourcing, index)
        rules, times = plants.production[way.source], timetable(scenario, way, repeats=sourcing.repeats)
        legs, alone = list(way.trunks), (most > 0) & ~sourcing.runs[way.source]
        further = ~np.take_along_axis(sourcing.trips[legs], times[:-1] % shape[1], axis=1)
        weight, cells = np.minimum(most, _AMPLE), (np.arange(shape[0])[:, None], times[-1] % shape[1])
        for name, amounts in {
            "capacity": most,
            "setup_cost": rules.setup_cost * alone + (most > 0) * (plants.trunks.fixed_cost[legs] @ further),
            "unit_cost": (rules.unit_cost + unit_rate(scenario, way)) * weight,
            "batch_size": rules.batch_size * alone,
            "min_run": rules.min_run * alone,
            "weight": weight,
            "count": most > 0,
        }.items():
            np.add.at(sums[name], cells, amounts)
        takes = times[-1] - np.arange(shape[1])
        np.maximum.at(sums["lead_time"], cells, (rules.lead_time + takes) * (most > 0))
        own |= (most > 0) & (not legs)
    rules, single, weight = plants.production[plant], sums.pop("count") == 1, sums.pop("weight")
    usual = sums["unit_cost"].sum(axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True).clip(1e-30)
    usual = np.where(weight.any(axis=1, keepdims=True), usual, scenario.production.unit_cost)
    sums["unit_cost"] = np.where(weight > 0, sums["unit_cost"] / weight.clip(1e-30), usual)
    lines, set_up = _lines_left(scenario, sourcing, plant, own & single)
    production = replace(
        rules,
        **sums | {name: sums[name] * single for name in ("batch_size", "min_run")},
        minimum=_compulsory(scenario, sourcing, plant),
        outsourcing_cost=scenario.production.outsourcing_cost,
        minutes_per_unit=rules.minutes_per_unit * (own & single),
        setup_minutes=rules.setup_minutes * (own & single & ~set_up),
        age_on_arrival=np.zeros(shape),
    )
    return production, lines


def _lines_left(scenario: Scenario, sourcing: Sourcing, plant: int, minded: Bools) -> tuple[Lines, Bools]:
    """The minutes for the runs [product, period] that are `minded` here, and the runs set up anyway."""
    rules, lines = plants_of(scenario).production[plant], plants_of(scenario).lines[plant]
    given, lots = np.zeros(minded.shape), sourcing.made_for_lots()
    for index, way in enumerate(sourcing.ways):
        if way.source == plant:
            given += lots[index] + np.where(
                minded & (not way.trunks), 0.0, on_offer(scenario, sourcing, index)
            )
    minutes = np.minimum(given, _AMPLE) * rules.minutes_per_unit + (given > 0) * rules.setup_minutes
    on = np.arange(len(lines.ids))[:, None] == scenario.products.line
    left = np.maximum(lines.minutes - on @ minutes, 0.0) if len(on) else lines.minutes
    return replace(lines, minutes=left), given > 0


def _by_shift(values: NDArray[Any], shift: Ints, axis: int) -> NDArray[Any]:
    """Rates with products on axis 1 and ages on `axis`, so that age 0 has the rate of the shift."""
    small = compact(values)
    if small.shape[axis] == 1 or not values.size:
        return values
    ages = np.minimum(shift[:, None] + np.arange(values.shape[axis]), values.shape[axis] - 1)
    others = [other for other in range(values.ndim) if other not in (1, axis)]
    return np.broadcast_to(np.take_along_axis(small, np.expand_dims(ages, others), axis), values.shape)


def _shifted(site: Scenario, shift: Ints) -> Scenario:
    """Goods that are younger than the shift pass for as old as that."""
    if not shift.any():
        return site
    ages = np.maximum(np.arange(site.n_ages) - shift[:, None], 0)
    moved = (ages[..., None] == np.arange(site.n_ages)).astype(float)  # [product, true age, age here]
    stock, late = _outlasting(site, shift)
    inbound = late if site.inbound is None else late + site.inbound @ moved
    holding = replace(
        site.holding,
        cost=_by_shift(site.holding.cost, shift, 2),
        step_cost=_by_shift(site.holding.step_cost, shift, 3),
    )
    return replace(
        site,
        products=replace(site.products, shelf_life=site.products.shelf_life - shift),
        holding=holding,
        prices=_by_shift(site.prices, shift, 3),
        opening_stock=moved.transpose(0, 2, 1) @ stock,
        inbound=inbound if inbound.any() else None,
    )


def _outlasting(site: Scenario, shift: Ints) -> tuple[Floats, Floats]:
    """Young stock would seem to expire too soon. What is wanted after that is inbound on its day instead.

    Returns the rest of the opening stock, and those inbound goods.
    """
    stock, late = site.opening_stock.copy(), np.zeros((*site.demand.shape, site.n_ages))
    young = (np.arange(site.n_ages) < shift[:, None]) & stock.any(axis=(0, 3))
    for product in np.flatnonzero(young.any(axis=1)):
        life, held = int(site.products.shelf_life[product]), stock[:, product, :, 0].copy()
        life_here = life - shift[product]
        for period in range(min(life, site.n_periods)):
            wanted = site.demand[:, product, period, None]
            lasting = held * (np.arange(site.n_ages) + period < life)
            used = in_turn(lasting[:, ::-1], wanted, axis=1)[:, ::-1]
            used[PLANT] = in_turn(lasting[PLANT, ::-1], wanted.sum() - used.sum())[::-1]
            held -= used
            if period >= life_here:
                stock[:, product, :, 0] -= used
                late[:, product, period, min(life_here, site.n_ages) - 1] = used.sum(axis=1)
    return stock, late
