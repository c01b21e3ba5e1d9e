"""The validated, immutable scenario that every solver and the evaluator read.

Axes always come in the order site, product, period, age, crate, and count from 0. Site 0 is the plant.
The crate axis has length 1 when there are no crates. An absent limit is `inf`, and so is the cost of a
forbidden option. Low and high estimates are already resolved by `caution`.
"""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import numpy as np

from solver.schema.problems import Problem
from solver.schema.types import Bools, Floats, Tables

PLANT = 0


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


@dataclass(frozen=True, eq=False)
class Sites:
    """The plant and the retailers. Times are minutes after the midnight before the plant opens."""

    ids: tuple[str, ...]
    names: tuple[str, ...]  # the id where no name is given
    position: Floats  # [site, 2]: lon and lat, or x and y; nan where unknown
    geographic: bool
    capacity: Floats
    safety_stock: Floats
    opens: Floats  # 0 where blank
    closes: Floats  # beyond 1440 on the next day
    service_minutes: Floats
    order_cost: Floats
    crate_capacity: Floats


@dataclass(frozen=True, eq=False)
class Products:
    ids: tuple[str, ...]
    shelf_life: Floats  # inf: never spoils, and stays at age 0
    weight_kg: Floats
    waste_cost: Floats
    waste_co2: Floats
    backorder_cost: Floats
    lost_sale_cost: Floats


@dataclass(frozen=True, eq=False)
class Production:
    """Each array is [product, period]."""

    capacity: Floats
    minimum: Floats
    setup_cost: Floats
    unit_cost: Floats
    outsourcing_cost: Floats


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
    count: Floats
    capacity: Floats
    crate_capacity: Floats
    fixed_cost: Floats
    cost_per_km: Floats
    cost_per_kg_km: Floats
    co2_per_km: Floats
    speed_kmh: Floats
    unload_minutes_per_unit: Floats


@dataclass(frozen=True, eq=False)
class Crates:
    """One entry per crate type."""

    ids: tuple[str, ...]
    capacity: Floats
    tare_kg: Floats
    purchase_cost: Floats
    returnable: Bools
    empty_size: Floats
    protection: Floats
    delivery_cost: Floats
    return_cost: Floats
    empty_cost: Floats  # [site, crate]
    filled_cost: Floats  # [site, crate]
    opening: Floats  # [site, crate]: empties on hand


@dataclass(frozen=True, eq=False)
class Equipment:
    """The choices for one use."""

    use: Literal["loading", "unloading"]
    ids: tuple[str, ...]
    cost: Floats
    co2_per_kg: Floats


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
    demand: Floats  # [site, product, period]; zero at the plant
    prices: Floats  # [site, product, period, age, crate]
    opening_stock: Floats  # [site, product, age, crate]; the plant's is under crate 0
    expired_stock: Floats  # [site, product]: on hand but past its shelf life, so waste in period 1
    km: Floats  # [site, site]; nan where unknown and not needed
    minutes: Floats | None  # [site, site]; nan where the vehicle's speed decides
    dates: tuple[date, ...] | None
    tables: Tables = field(repr=False)
    remarks: tuple[Problem, ...] = ()

    @property
    def n_sites(self) -> int:
        return self.demand.shape[0]

    @property
    def n_retailers(self) -> int:
        return self.n_sites - 1

    @property
    def n_products(self) -> int:
        return self.demand.shape[1]

    @property
    def n_periods(self) -> int:
        return self.demand.shape[2]

    @property
    def n_ages(self) -> int:
        """The ages that goods can reach within both their shelf life and the horizon."""
        return self.opening_stock.shape[2]

    @property
    def n_crates(self) -> int:
        """The length of the crate axis, which is 1 without crates."""
        return self.opening_stock.shape[3]

    @property
    def has_windows(self) -> bool:
        return bool(np.isfinite(self.sites.closes).any())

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
        by_speed = self.km * (60.0 / self.fleet.speed_kmh[vehicle])
        return by_speed if self.minutes is None else np.where(np.isnan(self.minutes), by_speed, self.minutes)
