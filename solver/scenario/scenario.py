"""The validated, immutable scenario that every solver and the evaluator read.

Axes always come in the order site, product, period, age, crate, and count from 0. Site 0 is the plant. Where
there are several plants and depots, they are the first `n_plants` sites.
The crate axis has length 1 when there are no crates. An absent limit is `inf`, and so is the cost of a
forbidden option. Low and high estimates are already resolved by `caution`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from solver.forecast.result import Forecast
from solver.inputs.schema.problems import Problem
from solver.inputs.schema.types import Bools, Floats, Ints, Tables
from solver.inputs.tables.weekdays import weekdays_of

PLANT = 0
FREE = -1  # what is not pinned

SHIFT_RULES = ("max_trips", "max_hours", "cost_per_hour", "cost_per_day", "break_minutes")
"""The rules that concern a vehicle's whole day, and not only each of its trips."""


@dataclass(frozen=True)
class Settings:
    name: str = "Scenario"
    currency: str = ""
    unit: str = "unit"
    period: str = "period"
    objectives: tuple[str, ...] = ("cost", "age")
    transport: Literal["routes", "direct"] = "routes"
    capacity_rule: Literal["after_delivery", "end_of_period"] = "after_delivery"
    road_factor: float = 1.3
    whole_units: bool = False
    crates_emptied: Literal["on_delivery", "on_sale"] = "on_delivery"
    crate_holding_from: Literal["arrival", "next_period"] = "arrival"
    crate_budget: float = np.inf
    time_windows: Literal["hard", "soft"] = "hard"
    transshipment_cost: float = np.inf
    transshipment_co2: float = 0.0
    selling_order: Literal["planned", "oldest_first", "freshest_first"] = "planned"
    caution: float = 0.5
    service_weight_late: float = 1.0
    service_weight_units: float = 1.0
    service_weight_shortage: float = 1.0
    first_weekday: str = ""
    start: str = ""  # as given; the days to plan are the scenario's `dates`
    horizon: float = 7
    roads: str = ""  # how the distances were measured, if on real roads
    keep_rounds: bool = True
    same_driver: bool = False
    change_cost: float | None = None


@dataclass(frozen=True, eq=False)
class Sites:
    """The plant and the retailers. Times are minutes after the midnight before the plant opens."""

    ids: tuple[str, ...]
    names: tuple[str, ...]  # the id where no name is given
    position: Floats  # [site, 2]: lon and lat, or x and y; nan where unknown
    geographic: bool
    capacity: Floats
    safety_stock: Floats
    opens: Floats  # the earliest of any period; 0 where blank
    closes: Floats  # the latest of any period; beyond 1440 on the next day
    service_minutes: Floats
    order_cost: Floats
    crate_capacity: Floats
    opens_on: Floats  # [site, period]
    closes_on: Floats  # [site, period]
    delivery_days: Bools  # [site, period]; the plant's are those on which vehicles leave
    vehicles: Bools  # [site, vehicle]: whether the type may stop there
    addresses: tuple[str, ...] = ()  # each on one line
    pauses: Floats | None = None  # [site, period, 2]: from and to, or inf; None if there is no pause at all


@dataclass(frozen=True, eq=False)
class Products:
    ids: tuple[str, ...]
    shelf_life: Floats  # inf: never spoils, and stays at age 0
    weight_kg: Floats
    waste_cost: Floats
    waste_co2: Floats
    backorder_cost: Floats
    lost_sale_cost: Floats
    case_size: Floats  # 0: any amount
    min_life: Floats
    line: Ints  # among the scenario's lines, or -1


@dataclass(frozen=True, eq=False)
class Production:
    """Each array is [product, period], by the period in which the output is there."""

    capacity: Floats
    minimum: Floats
    setup_cost: Floats
    unit_cost: Floats
    outsourcing_cost: Floats
    batch_size: Floats  # 0: any amount
    min_run: Floats
    minutes_per_unit: Floats
    setup_minutes: Floats
    lead_time: Floats  # a run that had to be decided before period 1 has a capacity of 0
    age_on_arrival: Floats


@dataclass(frozen=True, eq=False)
class Lines:
    ids: tuple[str, ...] = ()
    minutes: Floats = field(default_factory=lambda: np.zeros((0, 1)))  # [line, period]


@dataclass(frozen=True, eq=False)
class Trunks:
    """One entry per link from one plant or depot to another."""

    source: Ints
    end: Ints
    lead_time: Ints
    capacity: Floats  # of one trip
    fixed_cost: Floats
    cost_per_unit: Floats
    days: Bools  # [trunk, period]: when trips can leave

    def trips_for(self, loads: Floats) -> Floats:
        """The fewest trips that carry the loads [trunk, ...]."""
        return np.maximum(np.ceil(loads.T / self.capacity - 1e-7).T, loads > 0)


@dataclass(frozen=True, eq=False)
class Plants:
    """Several plants and depots, or one whose goods are bought in with an age. Both count as plants here."""

    makes: Bools
    production: tuple[Production, ...]  # a depot's has no capacity
    lines: tuple[Lines, ...]
    home: Ints  # [vehicle]
    served_from: Ints  # [site]: FREE where the plan chooses
    trunks: Trunks


@dataclass(frozen=True, eq=False)
class Holding:
    cost: Floats  # [site, product, age]
    capacity: Floats  # [site, product]
    step_above: Floats  # [site, product, step], rising; inf pads, and there may be no steps at all
    step_cost: Floats  # [site, product, step, age]: the whole rate once the stock exceeds the step


@dataclass(frozen=True, eq=False)
class Fleet:
    """One entry per vehicle type."""

    ids: tuple[str, ...]
    count: Floats  # the most of any period; see `Scenario.vehicle_counts`
    capacity: Floats
    crate_capacity: Floats
    fixed_cost: Floats
    cost_per_km: Floats
    cost_per_kg_km: Floats
    co2_per_km: Floats
    speed_kmh: Floats
    unload_minutes_per_unit: Floats
    max_kg: Floats
    max_trips: Floats  # see `Scenario.most_trips`
    max_hours: Floats
    cost_per_hour: Floats
    cost_per_day: Floats
    break_after_hours: Floats  # inf: no breaks
    break_minutes: Floats  # 0 for those
    fewer: Floats | None = None  # [vehicle, period]: how many there are, where fewer than `count`; else inf


@dataclass(frozen=True, eq=False)
class Crates:
    """One entry per crate type."""

    ids: tuple[str, ...]
    capacity: Floats
    tare_kg: Floats
    purchase_cost: Floats
    returnable: Bools
    mixed: Bools
    empty_size: Floats
    protection: Floats
    delivery_cost: Floats
    return_cost: Floats
    wash_periods: Floats
    loss_rate: Floats
    part_lost: Floats  # [site, crate]: where the running total of losses starts
    empty_cost: Floats  # [site, crate]
    filled_cost: Floats  # [site, crate]
    opening: Floats  # [site, crate]: empties on hand
    washing: Floats  # [site, crate]: those of a plant's that came back just before period 1

    def pooled(self, goods: NDArray[Any], axis: int, kinds: Ints | int | slice = slice(None)) -> NDArray[Any]:
        """Goods as they are packed: those in a mixed type all count as the first product along `axis`.

        Their crate types are along the last axis, or else `kinds`, which broadcast against them.
        """
        if not self.mixed[kinds].any():
            return goods
        together = np.zeros_like(goods)
        np.moveaxis(together, axis, 0)[0] = goods.sum(axis=axis)
        return np.where(self.mixed[kinds], together, goods)

    def filled_by(self, goods: Floats) -> Floats:
        """[site, ..., crate]: the crates that goods [site, product, ..., crate] fill."""
        return np.asarray(np.ceil(self.pooled(goods, 1) / self.capacity - 1e-6).sum(axis=1))

    def unwashed(self, n_periods: int, plant: int = PLANT) -> Floats:
        """[period, crate]: the plant's opening empties that cannot yet leave."""
        waiting = np.minimum(self.washing[plant], self.opening[plant]) * self.returnable
        return waiting * (np.arange(n_periods)[:, None] < self.wash_periods)


@dataclass(frozen=True, eq=False)
class Equipment:
    """The choices for one use."""

    use: Literal["loading", "unloading"]
    ids: tuple[str, ...]
    cost: Floats
    co2_per_kg: Floats


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Demand that is not known. Each array is [site, product, period]."""

    mean: Floats  # not rounded to whole units
    spread: Floats  # the standard deviation
    effects: Mapping[str, float] = field(default_factory=dict)  # the forecast's factor for each kind of event
    forecast: Forecast | None = None  # where the demand comes from the history; without firm orders
    certain: Floats | None = None  # the part of the mean that is firm orders


@dataclass(frozen=True, eq=False)
class FirmOrders:
    ahead: Floats  # [site, product, period], for the horizon and as far beyond it as a forecast goes
    standing: Floats  # [site, product, weekday] from Monday


@dataclass(frozen=True, eq=False)
class Pins:
    """What every plan keeps. Each array is [site, period], and FREE where nothing is pinned.

    A stop's `vehicle`, `number` and `after` hold if it is visited.
    """

    visit: Ints  # 1 or 0; also 1 where goods are pinned, or the retailer must be visited
    vehicle: Ints
    number: Ints  # from 0
    after: Ints  # the site before; the plant for a trip's first stop
    quantity: Floats  # [site, product, period], nan where free: what vehicles deliver, and the plant's output
    must_visit: Bools  # the visits that only the retailer's `must_visit` asks for
    # [plant, product, period], as the table has them. The scenario's own are narrowed to a pinned output.
    minimum: Floats
    capacity: Floats

    @property
    def required(self) -> Bools:
        return np.asarray(self.visit == 1)

    @property
    def placed(self) -> Bools:
        """Whether a stop's vehicle or its place on a trip is pinned."""
        return np.asarray((self.vehicle != FREE) | (self.number != FREE) | (self.after != FREE))

    @cached_property
    def has_quantities(self) -> bool:
        return not np.isnan(self.quantity).all()

    def in_periods(self, periods: slice | Ints) -> "Pins":
        return Pins(*(getattr(self, one.name)[..., periods] for one in fields(self)))


@dataclass(frozen=True)
class Round:
    """One trip that is driven every week. `stops` are the retailers' site indices, in order."""

    weekday: int  # from 0 for Monday
    name: str
    vehicle: int  # -1 where a planner's table leaves the type open
    stops: tuple[int, ...]
    number: int | None = None  # which vehicle of its type, from 0; without one, a vehicle of its own
    in_order: bool = True  # False where a planner's table leaves the order open


@dataclass(frozen=True, eq=False)
class Scenario:
    """Everything that a plan depends on. Large arrays may be broadcast views, and all are read-only."""

    settings: Settings
    sites: Sites
    products: Products
    production: Production
    holding: Holding
    fleet: Fleet
    crates: Crates | None
    equipment: tuple[Equipment, ...]  # one per use that has choices
    demand: Floats  # [site, product, period], with the firm orders; zero at the plant
    prices: Floats  # [site, product, period, age, crate]
    opening_stock: Floats  # [site, product, age, crate]; the plant's is under crate 0
    expired_stock: Floats  # [site, product]: on hand but past its shelf life, so waste in period 1
    km: Floats  # [site, site]; nan where unknown and not needed
    minutes: Floats | None  # [site, site]; nan where the vehicle's speed decides
    dates: tuple[date, ...] | None
    tables: Tables = field(repr=False)
    remarks: tuple[Problem, ...] = ()
    lines: Lines = field(default_factory=Lines)
    uncertainty: Uncertainty | None = None  # with a forecast, or any spread
    rounds: tuple[Round, ...] = ()  # the week as it is driven today
    orders: FirmOrders | None = None
    inbound: Floats | None = None  # [site, product, period, age]; a retailer's come in crate 0
    pins: Pins | None = None
    plants: Plants | None = None  # with these, `production` and `lines` only sum theirs up
    usual: "Scenario | None" = field(default=None, repr=False)  # a site's usual week, as it has no tables

    @property
    def period_labels(self) -> list[str]:
        """Each period as tidy tables write it."""
        return [str(label) for label in self.dates or range(1, self.n_periods + 1)]

    @cached_property
    def n_plants(self) -> int:
        return len(self.plants.makes) if self.plants else 1

    def kind_of(self, site: int) -> Literal["plant", "depot", "retailer"]:
        if site >= self.n_plants:
            return "retailer"
        return "depot" if self.plants and not self.plants.makes[site] else "plant"

    @property
    def homes(self) -> Ints:
        """[vehicle]"""
        return self.plants.home if self.plants else np.full(len(self.fleet.ids), PLANT)

    @property
    def productions(self) -> tuple[Production, ...]:
        """Each plant's."""
        return self.plants.production if self.plants else (self.production,)

    @property
    def may_serve(self) -> Bools:
        """[site, plant]: whether it has a vehicle that may stop there, and no other is to serve the site."""
        plant = np.arange(self.n_plants)
        able = self.sites.vehicles @ (self.homes[:, None] == plant)
        able[plant] = False
        given = self.plants.served_from[:, None] if self.plants else FREE
        return np.asarray(able & ((given == FREE) | (given == plant)))

    @property
    def firm(self) -> Floats:
        """[site, product, period]: the part of the demand that is firm orders."""
        if self.orders is None:
            return np.broadcast_to(0.0, self.demand.shape)
        return np.minimum(self.orders.ahead[..., : self.n_periods], self.demand)

    @property
    def arrivals(self) -> Floats:
        """[site, product, period]: the goods that need not be made or sent: opening stock, and inbound."""
        arrivals = np.zeros(self.demand.shape) if self.inbound is None else self.inbound.sum(axis=3)
        arrivals[..., 0] += self.opening_stock.sum(axis=(2, 3))
        return arrivals

    @property
    def held_at_plants(self) -> Floats:
        """[plant, product, period, age]: their opening stock and their inbound goods, as a new array."""
        held = np.zeros((self.n_plants, *self.prices.shape[1:4]))
        held[:, :, 0] = self.opening_stock[: self.n_plants].sum(axis=3)
        return held if self.inbound is None else held + self.inbound[: self.n_plants]

    @property
    def inbound_crates(self) -> Floats:
        """[site, period, crate]: goods that are sold from their crates reach a retailer in the first type."""
        crates = np.zeros((self.n_sites, self.n_periods, self.n_crates))
        if self.crates and self.inbound is not None and self.settings.crates_emptied == "on_sale":
            shops = slice(self.n_plants, None)
            crates[shops, :, 0] = self.crates.filled_by(self.inbound[shops].sum(axis=3)[..., None])[..., 0]
        return crates

    @property
    def vehicle_counts(self) -> Floats:
        """[vehicle, period]"""
        count, fewer = self.fleet.count[:, None], self.fleet.fewer
        if fewer is None:
            return np.broadcast_to(count, (len(count), self.n_periods))
        return np.minimum(count, fewer[:, : self.n_periods])

    @cached_property
    def n_sites(self) -> int:
        return self.demand.shape[0]

    @property
    def n_retailers(self) -> int:
        return self.n_sites - self.n_plants

    @cached_property
    def n_products(self) -> int:
        return self.demand.shape[1]

    @cached_property
    def n_periods(self) -> int:
        return self.demand.shape[2]

    @cached_property
    def n_ages(self) -> int:
        """The ages that goods can reach within both their shelf life and the horizon."""
        return self.opening_stock.shape[2]

    @cached_property
    def n_crates(self) -> int:
        """The length of the crate axis, which is 1 without crates."""
        return self.opening_stock.shape[3]

    @property
    def has_windows(self) -> bool:
        return bool(np.isfinite(self.sites.closes).any()) or self.uses("hours")

    @property
    def has_clock(self) -> bool:
        """Whether the time of day limits or costs anything."""
        return self.has_windows or self.uses("max_hours", "cost_per_hour", "break_minutes")

    @property
    def has_times(self) -> bool:
        """Whether the times of a route mean anything to its driver."""
        return self.has_clock or bool(self.sites.opens.any())

    @cached_property
    def rules(self) -> frozenset[str]:
        """The rules of the working day that apply, each under the name of its column or table."""
        sites, fleet, products, production = self.sites, self.fleet, self.products, self.production
        pins = self.pins
        applies = {
            "delivery_days": ~sites.delivery_days,
            "hours": (sites.opens_on != sites.opens[:, None]) | (sites.closes_on != sites.closes[:, None]),
            "vehicles": ~sites.vehicles,
            "max_kg": np.isfinite(fleet.max_kg),
            "max_trips": self.most_trips > 1,
            "max_hours": np.isfinite(fleet.max_hours),
            "cost_per_hour": fleet.cost_per_hour,
            "cost_per_day": fleet.cost_per_day,
            "break_minutes": fleet.break_minutes,
            "pause_from": sites.pauses is not None,
            "mixed": self.crates is not None and self.crates.mixed & (self.n_products > 1),
            "case_size": products.case_size,
            "min_life": (products.min_life > 1) & np.isfinite(products.shelf_life),
            "batch_size": production.batch_size,
            "min_run": production.min_run,
            "lines": np.isfinite(self.lines.minutes),
            "wash_periods": self.crates.wash_periods * self.crates.returnable if self.crates else 0,
            "loss_rate": self.crates.loss_rate * self.crates.returnable if self.crates else 0,
            "firm_orders": self.orders is not None and self.firm.any(),
            "vehicle_days": fleet.fewer is not None,
            "lead_time": production.lead_time,
            "inbound": self.inbound is not None,
            "sites": self.n_plants > 1,
            "age_on_arrival": production.age_on_arrival,
            "pins": pins is not None
            and (pins.has_quantities or (pins.placed | (pins.visit != FREE) & ~pins.must_visit).any()),
            "must_visit": pins is not None and pins.must_visit,
        }
        return frozenset(rule for rule, where in applies.items() if np.any(where))

    def uses(self, *rules: str) -> bool:
        """Whether any of these is among `rules`."""
        return not self.rules.isdisjoint(rules)

    @property
    def weekdays(self) -> tuple[int, ...] | None:
        """Each period's, from 0 for Monday, if periods are days and it is known."""
        return weekdays_of(self.n_periods, self.dates, self.settings.period, self.settings.first_weekday)

    @property
    def most_trips(self) -> Floats:
        """[vehicle]: of one vehicle in a period. A direct trip always has a vehicle of its own."""
        return self.fleet.max_trips if self.settings.transport == "routes" else np.ones(len(self.fleet.ids))

    @property
    def may_visit(self) -> Bools:
        """[site, period]: whether it is a delivery day of both the site and the plant, and no pin says no."""
        days = self.sites.delivery_days
        days = days & (self.may_serve @ days[: self.n_plants] if self.n_plants > 1 else days[PLANT])
        return days if self.pins is None else days & (self.pins.visit != 0)

    @property
    def required_visits(self) -> Bools:
        """[site, period]"""
        return np.zeros((self.n_sites, self.n_periods), bool) if self.pins is None else self.pins.required

    @property
    def pinned_loads(self) -> Floats | None:
        """[site, product, period]: what vehicles must deliver, nan where that is free. None if all is."""
        pins = self.pins
        if pins is None or not pins.has_quantities or np.isnan(pins.quantity[self.n_plants :]).all():
            return None
        return np.where(np.arange(self.n_sites)[:, None, None] < self.n_plants, np.nan, pins.quantity)

    @property
    def oldest_delivered(self) -> Ints:
        """[product]: the highest age at which it may reach a retailer. Negative if there is none."""
        return np.minimum(self.products.shelf_life - self.products.min_life, self.n_ages - 1).astype(np.int64)

    @property
    def has_spread(self) -> bool:
        return self.uncertainty is not None and bool(self.uncertainty.spread.any())

    @property
    def certain(self) -> "Scenario":
        """The same, with its demand taken as known."""
        return replace(self, uncertainty=None) if self.uncertainty else self

    @property
    def is_forecast(self) -> bool:
        """Whether the demand comes from the history."""
        return "history" in self.tables and "demand" not in self.tables

    @property
    def forecast(self) -> Forecast | None:
        return self.uncertainty.forecast if self.uncertainty else None

    @property
    def has_carrier(self) -> bool:
        return bool(np.isfinite(self.settings.transshipment_cost))

    @property
    def allows_shortage(self) -> bool:
        """Whether any demand may be backordered, lost or outsourced."""
        costs = (self.products.backorder_cost, self.products.lost_sale_cost, self.production.outsourcing_cost)
        return any(np.isfinite(cost).any() for cost in costs)

    def travel_minutes(self, vehicle: int) -> Floats:
        """Driving time between all sites for one vehicle type."""
        return self.leg_minutes(vehicle, slice(None), slice(None))

    def leg_minutes(self, vehicle: int, origins: Ints | slice, ends: Ints | slice) -> Floats:
        """Driving time of some legs."""
        by_speed = self.km[origins, ends] * (60.0 / self.fleet.speed_kmh[vehicle])
        if self.minutes is None:
            return by_speed
        given = self.minutes[origins, ends]
        return np.where(np.isnan(given), by_speed, given)
