"""A map's houses, streets and towns, indexed by their names."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from solver.inputs.schema.types import Floats, Ints
from solver.roads.addresses.spelling import in_full, name_keys, postcode_key, town_keys
from solver.scenario.distances import EARTH_RADIUS_KM
from solver.scenario.locations import Address, Point

HOUSES, HOUSE_COLUMNS = "houses.parquet", ["street", "number", "postcode", "town", "lon", "lat"]
TOWNS, TOWN_COLUMNS = "towns.parquet", ["name", "kind", "lon", "lat"]

REACH_KM = {"city": 15, "town": 5, "village": 2.5, "borough": 4, "suburb": 2, "quarter": 1.2, "hamlet": 1}
"""How far from its middle a place of each kind may have houses."""
_OWN_LAND = ("city", "town", "village")  # the others lie within one of these
_NEIGHBOUR_KM = 0.25

Index = dict[str, list[int]]


class Names:
    """A column of few distinct texts. A code is a position among them."""

    def __init__(self, texts: pd.Series, keys: Callable[[str], Iterable[str]]) -> None:
        self.codes, names = pd.factorize(texts)
        self.names: list[str] = names.tolist()
        self.index = _index(self.names, keys)
        self.codes = np.where((texts == "").to_numpy(bool), -1, self.codes)
        self.is_stated = self.codes >= 0  # and not taken from a neighbour

    def at(self, row: int) -> str:
        return self.names[self.codes[row]] if self.codes[row] >= 0 else ""


class Gazetteer:
    """A row is a house, or without a number a stretch of a street."""

    def __init__(self, houses: pd.DataFrame, towns: pd.DataFrame) -> None:
        self.points: Floats = houses[["lon", "lat"]].to_numpy(float)
        self.space = in_space(self.points)
        self.numbers = houses["number"].to_numpy(object)
        self.streets = Names(houses["street"], name_keys)
        self.towns = Names(houses["town"], town_keys)
        self.postcodes = Names(houses["postcode"], lambda text: {postcode_key(text)} - {""})
        self.street_texts = [in_full(name) for name in self.streets.names]
        self._by_street = np.argsort(self.streets.codes, kind="stable")
        self._sorted = self.streets.codes[self._by_street]
        for column in (self.towns, self.postcodes):
            self._fill_from_neighbours(column)
        self.places = towns
        self.place_index = _index(towns["name"].tolist(), town_keys)
        self.place_space = in_space(towns[["lon", "lat"]].to_numpy(float))
        self.reach = towns["kind"].map(REACH_KM).to_numpy(float)
        self.has_own_land = towns["kind"].isin(_OWN_LAND).to_numpy(bool)

    def rows_of(self, street: int) -> Ints:
        return self._by_street[slice(*self._sorted.searchsorted([street, street + 1]))]

    def label(self, row: int, with_number: bool = True) -> str:
        street = f"{self.streets.at(row)} {self.numbers[row] if with_number else ''}"
        return str(Address(street, self.postcodes.at(row), self.towns.at(row) or self._nearest_town(row)))

    def point(self, row: int) -> Point:
        return float(self.points[row, 0]), float(self.points[row, 1])

    def middle_of(self, rows: Ints) -> int:
        space = self.space[rows]
        return int(rows[np.linalg.norm(space - np.median(space, axis=0), axis=1).argmin()])

    def houses_near(self, point: Point, most: int) -> list[tuple[str, Point]]:
        km = np.linalg.norm(self.space - in_space(np.array([point])), axis=1)
        rows = np.flatnonzero((km < 2) & (self.numbers != ""))
        return [(self.label(row), self.point(row)) for row in rows[km[rows].argsort()[:most]]]

    def _nearest_town(self, row: int) -> str:
        away = np.linalg.norm(self.place_space - self.space[row], axis=1) / self.reach
        near = np.flatnonzero(self.has_own_land & (away <= 1))
        return f"near {self.places['name'].iloc[near[away[near].argmin()]]}" if len(near) else ""

    def _fill_from_neighbours(self, column: Names) -> None:
        """Streets never say which town they are in, and many houses do not."""
        known = np.flatnonzero(column.codes >= 0)
        blank = np.flatnonzero(column.codes < 0)
        if len(known) and len(blank):
            tree = KDTree(self.space[known], balanced_tree=False)
            km, nearest = tree.query(self.space[blank], distance_upper_bound=_NEIGHBOUR_KM)
            column.codes[blank[np.isfinite(km)]] = column.codes[known[nearest[np.isfinite(km)]]]


@lru_cache(maxsize=1)
def open_gazetteer(folder: Path) -> Gazetteer:
    return Gazetteer(pd.read_parquet(folder / HOUSES), pd.read_parquet(folder / TOWNS))


def in_space(points: Floats) -> Floats:
    """Three coordinates in km, between which short distances are those on the ground."""
    lon, lat = np.radians(points).T
    return EARTH_RADIUS_KM * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )


def _index(names: list[str], keys: Callable[[str], Iterable[str]]) -> Index:
    index = defaultdict(list)
    for code, name in enumerate(names):
        for key in keys(name):
            index[key].append(code)
    return dict(index)
