"""A plan: decisions only, as short tables of indices into a scenario."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.plans.week import Week

Rows = NDArray[Any]
"""A structured array with one of the layouts below."""


def _layout(keys: str, amounts: str) -> np.dtype[Any]:
    return np.dtype([(key, "<i4") for key in keys.split()] + [(name, "<f8") for name in amounts.split()])


LAYOUTS = {
    "production": _layout("period product", "quantity"),
    "deliveries": _layout("route site product age crate", "quantity"),
    "sales": _layout("period site product age crate", "quantity"),
    "purchases": _layout("period crate", "quantity"),
    "crate_moves": _layout("route site crate", "delivered collected"),
    "transfers": _layout("period source site product age crate", "quantity crates"),
    "shortages": _layout("period site product", "lost outsourced"),
    "trunks": _layout("period trunk product age", "quantity"),
    "trunk_trips": _layout("period trunk", "trips"),
    "trunk_crates": _layout("period trunk crate", "sent returned"),
}
_WITH_SITE = {
    "production": _layout("period product site", "quantity"),
    "purchases": _layout("period crate site", "quantity"),
}
AT_PLANTS = tuple(_WITH_SITE)
"""The tables that have a `site` only where there are several plants and depots."""


def rows(table: str, **columns: ArrayLike) -> Rows:
    """One of a plan's tables from its columns. Scalars are repeated, and a column left out is zero."""
    layout = _WITH_SITE.get(table, LAYOUTS[table]) if "site" in columns else LAYOUTS[table]
    values = np.broadcast_arrays(*(np.atleast_1d(column) for column in columns.values()))
    result = np.zeros(len(values[0]) if values else 0, layout)
    for name, column in zip(columns, values, strict=True):
        result[name] = column
    return result


def plants_in(table: Rows) -> NDArray[np.int32]:
    """Where each run is made, or each crate bought."""
    return table["site"] if "site" in (table.dtype.names or ()) else np.zeros(len(table), np.int32)


def stacked(table: str, parts: Sequence[Rows]) -> Rows:
    """The rows of all the parts, with a `site` if any has one."""
    if len({part.dtype for part in parts}) > 1:
        names = LAYOUTS[table].names or ()
        parts = [rows(table, site=plants_in(part), **{name: part[name] for name in names}) for part in parts]
    return np.concatenate(parts) if parts else rows(table)


def nonzero_columns(keys: str, **amounts: NDArray[Any]) -> dict[str, NDArray[Any]]:
    """The columns of a table with one row wherever any of the arrays is not zero. `keys` name their axes."""
    found = np.nonzero(np.sum(list(amounts.values()), axis=0))
    return dict(zip(keys.split(), found, strict=True)) | {name: a[found] for name, a in amounts.items()}


def nonzero_rows(table: str, keys: str, **amounts: NDArray[Any]) -> Rows:
    return rows(table, **nonzero_columns(keys, **amounts))


class _Path(NamedTuple):
    period: int
    vehicle: int
    stops: tuple[int, ...]


class Route(_Path):
    """One round trip from its vehicle's home. `stops` are the retailers' site indices, in order.

    It unpacks as `period, vehicle, stops`, whether or not it has a number and a departure.
    """

    number: int | None = None  # which vehicle of its type, from 0; without one, a vehicle of its own
    departure: float | None = None  # minutes after midnight, once loaded; without one, as early as it can

    def __new__(
        cls,
        period: int,
        vehicle: int,
        stops: tuple[int, ...],
        number: int | None = None,
        departure: float | None = None,
    ) -> "Route":
        route = tuple.__new__(cls, (period, vehicle, stops))
        if number is not None or departure is not None:
            route.number, route.departure = number, departure
        return route

    def _replace(self, **changes: Any) -> "Route":  # type: ignore[override]
        return Route(**{**self._asdict(), "number": self.number, "departure": self.departure, **changes})

    def from_home(self, homes: NDArray[np.int64]) -> list[int]:
        """Its sites in order, from its vehicle's home and back."""
        return [int(homes[self.vehicle]), *self.stops, int(homes[self.vehicle])]

    def __eq__(self, other: object) -> bool:
        shift = getattr(other, "number", None), getattr(other, "departure", None)
        return tuple.__eq__(self, other) is True and (self.number, self.departure) == shift

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        shift = "".join(f", {name}={value}" for name, value in vars(self).items() if value is not None)
        return f"{super().__repr__()[:-1]}{shift})"


@dataclass(frozen=True, eq=False)
class Plan:
    """What is made, driven, delivered and sold. A `route` column indexes `routes`.

    Stock, backorders, empties, arrival times and costs follow from these, and come from the evaluator.
    The crates of a transfer are pooled over the rows that differ only in age.
    """

    routes: tuple[Route, ...] = ()
    production: Rows = field(default_factory=lambda: rows("production"))
    deliveries: Rows = field(default_factory=lambda: rows("deliveries"))
    sales: Rows = field(default_factory=lambda: rows("sales"))
    purchases: Rows = field(default_factory=lambda: rows("purchases"))
    crate_moves: Rows = field(default_factory=lambda: rows("crate_moves"))
    transfers: Rows = field(default_factory=lambda: rows("transfers"))
    shortages: Rows = field(default_factory=lambda: rows("shortages"))
    equipment: Mapping[str, int] = field(default_factory=dict)  # use -> index among that use's choices
    week: Week | None = None  # the standing week, of which the rest shows the coming days
    # Between several sites, by the period of leaving and the age then.
    trunks: Rows = field(default_factory=lambda: rows("trunks"))
    trunk_trips: Rows = field(default_factory=lambda: rows("trunk_trips"))
    trunk_crates: Rows = field(default_factory=lambda: rows("trunk_crates"))

    def route_numbers(self) -> list[int]:
        """What a planner calls each route: its number from 1 within its period."""
        counters: defaultdict[int, Iterator[int]] = defaultdict(lambda: count(1))
        return [next(counters[route.period]) for route in self.routes]

    def vehicle_numbers(self) -> list[int]:
        """Which vehicle of its type drives each route, from 0. One without a number gets the first free."""
        taken = {(route.period, route.vehicle, route.number) for route in self.routes}
        counters: defaultdict[tuple[int, int], Iterator[int]] = defaultdict(count)

        def free(period: int, vehicle: int) -> int:
            return next(n for n in counters[period, vehicle] if (period, vehicle, n) not in taken)

        return [free(*route[:2]) if route.number is None else route.number for route in self.routes]

    def vehicle_days(self) -> list[list[int]]:
        """The routes of each vehicle in each period: by departure if all have one, and else as listed."""
        days: defaultdict[tuple[int, int, int], list[int]] = defaultdict(list)
        for index, (route, number) in enumerate(zip(self.routes, self.vehicle_numbers(), strict=True)):
            if len(route.stops):
                days[route.period, route.vehicle, number].append(index)
        for trips in days.values():
            if all(self.routes[index].departure is not None for index in trips):
                trips.sort(key=lambda index: self.routes[index].departure or 0.0)
        return [days[key] for key in sorted(days)]

    def setups(self, n_products: int, n_periods: int) -> NDArray[np.bool_]:
        """[product, period]: whether any of it is made."""
        made, runs = np.zeros((n_products, n_periods), bool), self.production[self.production["quantity"] > 0]
        made[runs["product"], runs["period"]] = True
        return made

    @property
    def has_shifts(self) -> bool:
        """Whether any route says which vehicle drives it, or when it leaves."""
        return any(route.number is not None or route.departure is not None for route in self.routes)
