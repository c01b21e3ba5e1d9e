"""One site and some shops, as a scenario of their own: rows taken from the whole's arrays."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from solver.inputs.schema.types import Ints
from solver.scenario.scenario import FREE, PLANT, Pins, Round, Scenario, Uncertainty

Part = TypeVar("Part")


def compact(values: NDArray[Any]) -> NDArray[Any]:
    """With length 1 on each axis along which it is only repeated."""
    return values[tuple(slice(None) if stride else slice(1) for stride in values.strides)]


def take(values: NDArray[Any], rows: Ints) -> NDArray[Any]:
    """`values[rows]`, which stays as small as a broadcast view was."""
    small = compact(values)
    return np.broadcast_to(small[rows] if len(small) > 1 else small, (len(rows), *values.shape[1:]))


def rows_of(part: Part, rows: Ints, *, least_axes: int = 1) -> Part:
    """A dataclass with these rows of each array that has so many axes, and of each tuple of names."""
    changes: dict[str, Any] = {}
    for field in fields(part) if part is not None else ():  # type: ignore[arg-type]
        value = getattr(part, field.name)
        if isinstance(value, np.ndarray) and value.ndim >= least_axes:
            changes[field.name] = take(value, rows)
        elif isinstance(value, tuple) and value and least_axes == 1:
            changes[field.name] = tuple(value[row] for row in rows)
    return replace(part, **changes) if changes else part  # type: ignore[type-var]


def places(rows: Ints, size: int) -> Ints:
    """Each index's place among the rows, or -1. There is one more at the end, so that -1 stays -1."""
    place = np.full(size + 1, -1)
    place[rows] = np.arange(len(rows))
    return place


def vehicles_at(scenario: Scenario, plant: int) -> Ints:
    assert scenario.plants is not None
    return np.flatnonzero(scenario.plants.home == plant)


def site_rows(scenario: Scenario, sites: Ints, vehicles: Ints) -> Scenario:
    """The first of `sites` is the plant. It keeps its own production, and no `age_on_arrival`."""
    assert scenario.plants is not None
    shops, legs = rows_of(scenario.sites, sites), np.ix_(sites, sites)
    production = scenario.plants.production[sites[PLANT]]
    return replace(
        scenario,
        plants=None,
        sites=replace(shops, vehicles=shops.vehicles[:, vehicles]),
        production=replace(
            production,
            age_on_arrival=0 * production.age_on_arrival,
            outsourcing_cost=scenario.production.outsourcing_cost,
        ),
        lines=scenario.plants.lines[sites[PLANT]],
        holding=rows_of(scenario.holding, sites),
        fleet=rows_of(scenario.fleet, vehicles),
        crates=rows_of(scenario.crates, sites, least_axes=2),
        demand=scenario.demand[sites],
        prices=take(scenario.prices, sites),
        opening_stock=scenario.opening_stock[sites],
        expired_stock=scenario.expired_stock[sites],
        inbound=None if scenario.inbound is None else scenario.inbound[sites],
        km=scenario.km[legs],
        minutes=None if scenario.minutes is None else scenario.minutes[legs],
        uncertainty=_uncertainty(scenario.uncertainty, sites),
        orders=rows_of(scenario.orders, sites),
        rounds=rounds_among(scenario, scenario.rounds, sites, vehicles),
        pins=_pins(scenario, sites, vehicles),
        remarks=(),
    )


def _uncertainty(whole: Uncertainty | None, sites: Ints) -> Uncertainty | None:
    part = rows_of(whole, sites)
    if part is None or part.forecast is None:
        return part
    steps = {name: take(step, sites) for name, step in part.forecast.steps.items()}
    forecast = replace(part.forecast, steps=steps, concerns=(), freaks=())
    return replace(part, forecast=rows_of(forecast, sites, least_axes=2))


def rounds_among(
    scenario: Scenario, rounds: tuple[Round, ...], sites: Ints, vehicles: Ints
) -> tuple[Round, ...]:
    """What these sites have of the rounds, in their own indices."""
    site, vehicle = places(sites, scenario.n_sites).tolist(), places(vehicles, len(scenario.fleet.ids))
    return tuple(
        replace(one, vehicle=int(vehicle[one.vehicle]), stops=stops)
        for one in rounds
        if (stops := tuple(site[stop] for stop in one.stops if site[stop] > PLANT))
    )


def _pins(scenario: Scenario, sites: Ints, vehicles: Ints) -> Pins | None:
    """A pinned output is in the plant's minimum and capacity already."""
    if (whole := scenario.pins) is None:
        return None
    by_plant = {name: getattr(whole, name)[sites[:1]] for name in ("minimum", "capacity")}
    pins = replace(rows_of(replace(whole, **dict.fromkeys(by_plant)), sites), **by_plant)  # type: ignore[arg-type]
    site, quantity = places(sites, scenario.n_sites), pins.quantity
    site[: scenario.n_plants] = PLANT
    if pins.has_quantities:
        quantity = quantity.copy()
        quantity[PLANT] = np.nan
    vehicle = places(vehicles, len(scenario.fleet.ids))[pins.vehicle]
    number = np.where((vehicle == FREE) & (pins.vehicle != FREE), FREE, pins.number)
    return replace(pins, vehicle=vehicle, number=number, after=site[pins.after], quantity=quantity)
