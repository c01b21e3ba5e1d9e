"""A plan: decisions only, as short tables of indices into a scenario."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
}


def rows(table: str, **columns: ArrayLike) -> Rows:
    """One of a plan's tables from its columns. Scalars are repeated, and a column left out is zero."""
    values = np.broadcast_arrays(*(np.atleast_1d(column) for column in columns.values()))
    result = np.zeros(len(values[0]) if values else 0, LAYOUTS[table])
    for name, column in zip(columns, values, strict=True):
        result[name] = column
    return result


class Route(NamedTuple):
    """One round trip from the plant. `stops` are the retailers' site indices, in order."""

    period: int
    vehicle: int
    stops: tuple[int, ...]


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

    def route_numbers(self) -> list[int]:
        """What a planner calls each route: its number from 1 within its period."""
        counters: defaultdict[int, Iterator[int]] = defaultdict(lambda: count(1))
        return [next(counters[route.period]) for route in self.routes]
