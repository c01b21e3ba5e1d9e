"""The part of a map that an address's town and postcode point to."""

from dataclasses import dataclass
from difflib import SequenceMatcher, get_close_matches
from functools import cached_property

import numpy as np

from solver.inputs.schema.types import Bools, Ints
from solver.roads.addresses.gazetteer import Gazetteer
from solver.roads.addresses.spelling import BREAK, key, postcode_key
from solver.scenario.locations import Point

INSIDE, PERHAPS, OUTSIDE = 0, 1, 2
_LONGEST_NAME = 5  # words
_LIKENESS = 0.8
_OUTSKIRTS = 2.5  # times a place's usual reach, where no house names the place


@dataclass(frozen=True, eq=False)
class Area:
    gazetteer: Gazetteer
    town: str  # keys; blank if none was given
    postcode: str
    is_respelt: bool  # the town given is not on the map, so it may be another with a similar name

    @property
    def is_given(self) -> bool:
        return bool(self.town or self.postcode)

    def fit(self, rows: Ints) -> Ints:
        """For each row: inside, outside, or perhaps, where the evidence is thin or points both ways."""
        if not self.is_given:
            return np.full(len(rows), PERHAPS)
        town, code = self._by_town(rows), self._by_postcode(rows)
        agrees, differs = (town == 1) | (code == 1), (town == -1) | (code == -1)
        sure = (code == 1) if self.is_respelt else agrees
        return np.select(
            [sure & ~differs, agrees | (self._may_hold(rows) & ~differs)], [INSIDE, PERHAPS], OUTSIDE
        )

    @cached_property
    def streets(self) -> set[int]:
        """Those that may lie in it."""
        book = self.gazetteer
        rows = np.arange(len(book.points))
        if self.is_given:
            named = np.isin(book.towns.codes, self._towns) | np.isin(book.postcodes.codes, self._postcodes)
            rows = rows[named | self._may_hold(rows)]
        return set(np.unique(book.streets.codes[rows]).tolist())

    def middle(self) -> tuple[str, Point] | None:
        """Its name and its middle. The postcode tells two towns of one name apart."""
        book = self.gazetteer
        for column, codes in ((book.postcodes, self._postcodes), (book.towns, self._towns)):
            if len(rows := np.flatnonzero(np.isin(column.codes, codes))):
                row = book.middle_of(rows)
                return f"{book.postcodes.at(row)} {book.towns.at(row)}".strip(), book.point(row)
        if not self._places:
            return None
        name, _, lon, lat = book.places.iloc[max(self._places, key=lambda place: book.reach[place])]
        return name, (float(lon), float(lat))

    @cached_property
    def _towns(self) -> list[int]:
        return self.gazetteer.towns.index.get(self.town, [])

    @cached_property
    def _places(self) -> list[int]:
        return self.gazetteer.place_index.get(self.town, [])

    @cached_property
    def _postcodes(self) -> list[int]:
        """A long postcode may be given, or mapped, without its last part."""
        index, own = self.gazetteer.postcodes.index, self.postcode
        if not own or own in index:
            return index.get(own, [])
        pairs = ((sorted((own, other), key=len), codes) for other, codes in index.items())
        return [
            code
            for (short, long), codes in pairs
            if long.startswith(short) and len(long) - len(short) >= 2 and len(short) >= 3
            for code in codes
        ]

    def _by_town(self, rows: Ints) -> Ints:
        """1 where it agrees, -1 where it differs, and 0 where nothing is known."""
        book = self.gazetteer
        codes, verdict = book.towns.codes[rows], np.zeros(len(rows), np.int64)
        if self._places:
            away = np.linalg.norm(book.space[rows, None] - book.place_space, axis=2) / book.reach
            rival = away[:, book.has_own_land].min(axis=1, initial=np.inf)
            own = away[:, self._places]
            nearest = (own <= 1) & ((own <= rival[:, None]) | ~book.has_own_land[self._places])
            verdict = np.select([nearest.any(axis=1), own.min(axis=1) > _OUTSKIRTS], [1, -1], 0)
        if self._towns:  # what a house says of itself counts for more than where it lies
            verdict[book.towns.is_stated[rows] | (not self._places and codes >= 0)] = -1
            verdict[np.isin(codes, self._towns)] = 1
        return verdict

    def _by_postcode(self, rows: Ints) -> Ints:
        column = self.gazetteer.postcodes
        differs = column.is_stated[rows] & bool(self.postcode)
        return np.select([np.isin(column.codes[rows], self._postcodes), differs], [1, -1], 0)

    def _may_hold(self, rows: Ints) -> Bools:
        """Near the town; or with only a postcode that the map lacks, wherever it has none."""
        book = self.gazetteer
        near = (book.postcodes.codes[rows] < 0) & (not self.town and not self._postcodes)
        for place in self._places:
            km = np.linalg.norm(book.space[rows] - book.place_space[place], axis=1)
            near |= km <= (1 if self._towns else _OUTSKIRTS) * book.reach[place]
        return near


class Areas:
    """Reads towns and postcodes, each once."""

    def __init__(self, gazetteer: Gazetteer) -> None:
        self._book = gazetteer
        self._known = gazetteer.towns.index.keys() | gazetteer.place_index.keys()
        self._areas: dict[tuple[str, str, bool], Area] = {}
        self._respelt: dict[str, str] = {}

    def read(self, town: list[str], postcode: str, rest: list[str]) -> tuple[Area, list[str]]:
        """From the columns, or else from the `rest` of the line, of which it gives back what is left."""
        code_in_town, town = self._take_postcode(town)
        code_in_line, rest = self._take_postcode(rest)
        town_in_line, rest = self._take_town(rest)
        # Of "Vaduz FL" or "Vaduz, Liechtenstein", a part names the town.
        part, beside = (key(town), []) if key(town) in self._known else self._take_town(town)
        written = part or key(town) or town_in_line
        name = written if written in self._known else self._respell(written) or written
        is_respelt = name != written or (BREAK not in town and any(len(word) > 2 for word in beside))
        keys = (name, postcode_key(postcode) or code_in_town or code_in_line, is_respelt)
        return self._areas.setdefault(keys, Area(self._book, *keys)), [w for w in rest if w != BREAK]

    def _take_postcode(self, line: list[str]) -> tuple[str, list[str]]:
        for start, end in _stretches(line, 6):
            code = postcode_key("".join(line[start:end]))
            if len(code) > 2 and code in self._book.postcodes.index:
                return code, [*line[:start], BREAK, *line[end:]]
        return "", line

    def _take_town(self, line: list[str]) -> tuple[str, list[str]]:
        stretches = [(key(line[start:end]), start, end) for start, end in _stretches(line, _LONGEST_NAME)]
        for name, start, end in stretches:
            if name in self._known:
                return name, [*line[:start], BREAK, *line[end:]]
        for name, start, end in stretches:
            whole = line[start - 1 : start] in ([], [BREAK]) and line[end : end + 1] in ([], [BREAK])
            if whole and start and self._respell(name):
                return name, [*line[:start], BREAK, *line[end:]]
        return "", line

    def _respell(self, name: str) -> str:
        """The one town that is spelt most nearly so."""
        if name not in self._respelt:
            close = get_close_matches(name, self._known, 2, _LIKENESS) if len(name) > 3 else []
            likeness = [SequenceMatcher(None, other, name).ratio() for other in close]
            self._respelt[name] = close[0] if close and likeness[1:] != likeness[:1] else ""
        return self._respelt[name]


def _stretches(line: list[str], longest: int) -> list[tuple[int, int]]:
    """The runs of words between commas: long ones first, and then those nearer the end."""
    return [
        (start, start + size)
        for size in range(min(longest, len(line)), 0, -1)
        for start in range(len(line) - size, -1, -1)
        if BREAK not in line[start : start + size]
    ]
