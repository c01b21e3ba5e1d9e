"""Find an address on a map, and say how sure the match is.

Each reading of the address is tried against the streets that it may name. A match is sure only if the street
is spelt the same, the house has that number, it lies in the town, and no other house fits as well.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher, get_close_matches

import numpy as np

from solver.inputs.schema.types import Ints
from solver.roads.addresses.areas import INSIDE, OUTSIDE, PERHAPS, Area, Areas
from solver.roads.addresses.gazetteer import Gazetteer
from solver.roads.addresses.readings import Reading, readings
from solver.roads.addresses.spelling import JOIN, cut_short, in_full, key, name_keys, number_keys, words
from solver.scenario.locations import Address, Point

SURE = "house"
_SAME_PLACE_KM = 0.08
_ONE_STREET_KM = 3
_LIKENESS = 0.75
_MOST_MATCHES = 6

# What each flaw costs a match. The cheapest wins, and only one without any is sure.
_MISSPELT, _PER_SHARE_MISSPELT = 0.5, 8.0
_STRAY_WORD = 1.2
_OTHER_NUMBER, _NO_NUMBER = 2.0, 2.1
_BY_FIT = {INSIDE: 0.0, PERHAPS: 1.0, OUTSIDE: 100.0}


@dataclass(frozen=True)
class Match:
    level: str  # house, similar, street or town
    label: str  # the address as the map has it
    point: Point
    cost: float = 0.0

    @property
    def is_elsewhere(self) -> bool:
        """Whether it is in another town than the one given. It may be offered, but is never taken."""
        return self.cost >= _BY_FIT[OUTSIDE]


class Finder:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self._book, self._areas = gazetteer, Areas(gazetteer)
        self._spelt: dict[Area, dict[str, list[int]]] = {}

    def best(self, address: Address) -> Match | None:
        return next((match for match in self.matches(address) if not match.is_elsewhere), None)

    def matches(self, address: Address) -> list[Match]:
        """The likeliest first, each at a place of its own."""
        line, town = words(address.street), words(address.town)[:12]
        ways = [
            (reading, *self._areas.read(town, address.postcode, reading.rest)) for reading in readings(line)
        ]
        found = [match for way in ways for match in self._on_streets(*way, self._same(*way[:2]))]
        if not any(match.level == SURE for match in found):
            found += [match for way in ways for match in self._on_streets(*way, self._similar(*way))]
            if middle := self._areas.read(town, address.postcode, line)[0].middle():
                found.append(Match("town", *middle, _BY_FIT[OUTSIDE] - 1))
        apart: list[Match] = []
        for match in sorted(found, key=lambda match: (match.cost, match.label)):
            if len(apart) < _MOST_MATCHES and all(_km(match, other) > _SAME_PLACE_KM for other in apart):
                apart.append(match)
        if len(apart) > 1 and apart[1].level == SURE:
            return [replace(match, level="similar") if match.level == SURE else match for match in apart]
        return apart

    def _same(self, reading: Reading, area: Area) -> dict[int, float]:
        """Streets, each with the cost of its spelling."""
        book = self._book
        streets = dict.fromkeys(book.streets.index.get(key(reading.street), ()), 0.0)
        if not streets.keys() & area.streets and (pattern := cut_short(reading.street)):
            fitting = [street for street in area.streets if pattern.fullmatch(book.street_texts[street])]
            several = len({key(words(book.streets.names[street])) for street in fitting}) > 1
            streets |= dict.fromkeys(fitting, _MISSPELT * (several or len(key(reading.street)) < 5))
        return streets

    def _similar(self, reading: Reading, area: Area, left: list[str]) -> dict[int, float]:
        """Misspelt, or without a word such as "Im" or "Street"."""
        name, streets = key(reading.street), dict[int, float]()
        if _strays(reading, left) or not re.search(r"\D{3}", name):
            return streets
        spellings = self._spellings(area)
        in_letters = _run_together(" ".join(reading.street))
        tries = [(name, spellings)] + [(in_letters, spellings)] * (in_letters != name)
        if reading.street[-1].endswith(".") and not name.endswith("str"):
            starts = defaultdict[str, list[int]](list)
            for spelling, own in spellings.items():
                starts[spelling[: len(name) + 1]] += own
            tries.append((name, starts))
        for typed, known in tries:
            close = get_close_matches(typed, known, 8, _LIKENESS)
            longer = [other for other in known if typed in other and len(typed) > max(3, len(other) / 2.5)]
            for other in close + longer[:8]:
                cost = _MISSPELT + _PER_SHARE_MISSPELT * (1 - SequenceMatcher(None, typed, other).ratio())
                streets |= {street: min(cost, streets.get(street, cost)) for street in known[other]}
        return streets

    def _spellings(self, area: Area) -> dict[str, list[int]]:
        """Its streets' names, short and in full, since a slip in "strasse" keeps that from shortening."""
        if area not in self._spelt:
            spellings = self._spelt[area] = defaultdict(list)
            for street in sorted(area.streets):
                name = self._book.streets.names[street]
                for spelling in {*name_keys(name), _run_together(name)}:
                    spellings[spelling].append(street)
        return self._spelt[area]

    def _on_streets(
        self, reading: Reading, area: Area, left: list[str], streets: dict[int, float]
    ) -> Iterator[Match]:
        book = self._book
        for street, spelling in streets.items():
            rows = book.rows_of(street)
            fits, cost = area.fit(rows), spelling + _STRAY_WORD * _strays(reading, left)
            if not area.is_given:
                # Words that name no town on the map may name one beyond it.
                alone = np.ptp(book.space[rows], axis=0).max() < _ONE_STREET_KM and len(streets) == 1
                fits[:] = INSIDE if alone and not left else PERHAPS
            for at in self._numbered(rows, reading.number):
                total = cost + _BY_FIT[fits[at]]
                yield Match("similar" if total else SURE, book.label(rows[at]), book.point(rows[at]), total)
            row = self._nearest_number(rows[fits == fits.min()], reading.number)
            total = cost + _BY_FIT[fits.min()] + (_OTHER_NUMBER if reading.number else _NO_NUMBER)
            yield Match("street", book.label(row, with_number=False), book.point(row), total)

    def _numbered(self, rows: Ints, number: str) -> list[int]:
        """Of "12-14" or "12/3", the first number will do where the map has no house with both."""
        keys = [number_keys(text) if text else set() for text in self._book.numbers[rows]]
        whole = [at for at, own in enumerate(keys) if number in own]
        first = [at for at, own in enumerate(keys) if JOIN in number and number.partition(JOIN)[0] in own]
        return (whole or first) if number else []

    def _nearest_number(self, rows: Ints, number: str) -> int:
        """On the same side of the street if there is one nearby. With no numbers, the street's middle."""
        values = np.array([_value(text) for text in self._book.numbers[rows]]) - _value(number)
        if np.isfinite(values).any():
            return int(rows[np.nanargmin(np.abs(values) + 5 * (values % 2))])
        return self._book.middle_of(rows)


def _strays(reading: Reading, left: list[str]) -> int:
    """How many words next to the street's name are neither a town nor a postcode."""
    return sum(word in left for word in reading.beside)


def _run_together(name: str) -> str:
    return in_full(name).replace(" ", "")


def _value(number: str) -> float:
    digits = re.match(r"\d{1,9}", number)
    return float(digits[0]) if digits else np.nan


def _km(one: Match, other: Match) -> float:
    east, north = np.subtract(one.point, other.point)
    return float(111.2 * np.hypot(east * np.cos(np.radians(one.point[1])), north))
