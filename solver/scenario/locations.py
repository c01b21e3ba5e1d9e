"""Each site's address and position, and whether they have changed since the roads were measured."""

import hashlib
import math
from dataclasses import dataclass
from typing import NamedTuple

from solver.inputs.tables.cells import Cells, quoted, to_number

Point = tuple[float, float]  # lon and lat

DOUBTS = {"similar": "a similar address", "street": "its street alone", "town": "its town alone"}
"""The values of `address_match` that the planner should check, with what the site was placed by."""


class Address(NamedTuple):
    street: str = ""  # with the house number, and perhaps the rest as well
    postcode: str = ""
    town: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, (" ".join(self.street.split()), " ".join(self[1:]).strip())))


class Stamp(NamedTuple):
    """Short digests. They travel in the site's row, so an edit shows wherever it was made."""

    address: str = ""  # that was looked up
    found: str = ""  # the position that it gave
    measured: str = ""  # the id and position for which the legs hold

    @classmethod
    def read(cls, text: str) -> "Stamp":
        parts = text.split("_")[1:]
        return cls(*parts) if len(parts) == len(cls._fields) else cls()

    def __str__(self) -> str:
        return "_".join(("s", *self)) if any(self) else ""


@dataclass(frozen=True)
class Location:
    table: str
    id: str
    name: str
    address: Address
    point: Point | None
    match: str = ""
    stamp: Stamp = Stamp()

    @property
    def title(self) -> str:
        return quoted(self.id) if self.name in ("", self.id) else f"{quoted(self.name)} ({self.id})"

    @property
    def current_stamp(self) -> Stamp:
        point = "{:.6f} {:.6f}".format(*self.point) if self.point else ""
        return Stamp(_digest(str(self.address)), _digest(point), _digest(f"{self.id} {point}"))

    @property
    def is_from_address(self) -> bool:
        """Whether the position is still the one that was found. One that was typed over is the planner's."""
        return self.stamp.found == self.current_stamp.found

    @property
    def has_new_address(self) -> bool:
        return self.is_from_address and any(self.address) and self.stamp.address != self.current_stamp.address

    @property
    def needs_placing(self) -> bool:
        return self.point is None or self.has_new_address

    @property
    def is_doubtful(self) -> bool:
        return self.match in DOUBTS and self.is_from_address

    @property
    def is_measured(self) -> bool:
        return self.stamp.measured == self.current_stamp.measured and not self.needs_placing


def addresses_in(cells: Cells) -> list[Address]:
    columns = (cells[name] for name in ("address", "house_number", "postcode", "town"))
    return [
        Address(f"{street} {number}".strip(), postcode, town)
        for street, number, postcode, town in zip(*columns, strict=True)
    ]


def locations_in(cells: Cells) -> list[Location]:
    columns = (cells[name] for name in ("id", "name", "lon", "lat", "address_match", "road_stamp"))
    return [
        Location(cells.name, id_, name, address, point_of(lon, lat), match, Stamp.read(stamp))
        for address, id_, name, lon, lat, match, stamp in zip(addresses_in(cells), *columns, strict=True)
    ]


def point_of(lon: str, lat: str) -> Point | None:
    east, north = to_number(lon, math.inf), to_number(lat, math.inf)
    return (round(east, 6), round(north, 6)) if abs(east) <= 180 and abs(north) <= 90 else None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:6]
