"""What the values of an export's columns look like, judged on a sample of its rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.inputs.tables.cells import Cells, Texts, distinct, evenly_spaced, groups, matching
from solver.inputs.tables.numerals import LARGEST, is_amount, marks_shown, readings
from solver.inputs.tables.periods import period_kind
from solver.inputs.units.labels import split_amount

TIME_OF_DAY = re.compile(r"(?i)([01]?\d|2[0-3])[:h]([0-5]\d)(?::\d\d(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?")

_STRETCHES, _STRETCH = 10, 150  # whole stretches of rows, so that the lines of a receipt stay together
_TRIED = 30  # cells, where a test is slow


def sampled_rows(count: int) -> Ints:
    if count <= _STRETCHES * _STRETCH:
        return np.arange(count)
    starts = np.linspace(0, count - _STRETCH, _STRETCHES).astype(np.int64)
    return (starts[:, None] + np.arange(_STRETCH)).ravel()


def loose_numbers(texts: Texts) -> Floats:
    """Whatever number each cell holds, or nan. For columns in which a bad cell is no reason to refuse."""
    codes, values = distinct(texts)
    mark = "comma" if marks_shown(values[:1000]) == {"comma"} else "point"

    def number(text: str) -> float:
        options = readings(text.strip("()%")) or readings((split_amount(text) or ("",))[0])
        value = options.get(mark, next(iter(options.values()), np.nan))
        return value if abs(value) <= LARGEST else np.nan

    return np.fromiter(map(number, values), float, len(values))[codes]


@dataclass
class Profile:
    header: str
    texts: Texts

    @cached_property
    def given(self) -> Texts:
        return self.texts[self.texts != ""]

    @property
    def filled(self) -> float:
        return len(self.given) / max(len(self.texts), 1)

    @cached_property
    def kinds(self) -> int:
        return len(set(self.given))

    @property
    def seldom_repeats(self) -> bool:
        return len(self.given) > _TRIED and self.kinds > 0.8 * len(self.given)

    def mostly(self, test: Callable[[str], object]) -> bool:
        tried = evenly_spaced(self.given, _TRIED)
        return 2 * int(matching(tried, test).sum()) > len(tried)

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(lambda text: is_amount(text.strip("()-")))

    @cached_property
    def is_dated(self) -> bool:
        """Beyond doubt, which a number that would pass for a spreadsheet's date is not."""
        return not self.is_numeric and self.mostly(lambda text: period_kind(text) == "date")

    @cached_property
    def is_time(self) -> bool:
        return self.mostly(TIME_OF_DAY.fullmatch)

    @cached_property
    def is_wordy(self) -> bool:
        return self.mostly(lambda text: 2 * sum(map(str.isalpha, text)) > len(text))

    @cached_property
    def is_flag(self) -> bool:
        words = {text.casefold() for text in set(self.given)}
        return (
            any(words <= pair for pair in ({"y", "n"}, {"yes", "no"}, {"true", "false"})) and len(words) > 1
        )

    @cached_property
    def numbers(self) -> Floats:
        return loose_numbers(self.texts)

    @cached_property
    def is_whole(self) -> bool:
        return self.is_numeric and not (np.nan_to_num(self.numbers) % 1).any()

    @property
    def only_rises(self) -> bool:
        """As the numbers of rows and receipts do."""
        steps = np.diff(self.numbers[~np.isnan(self.numbers)])
        return self.kinds > 4 and max((steps >= 0).mean(), (steps <= 0).mean()) > 0.95 and bool(steps.any())

    def follows(self, other: "Profile") -> bool:
        """Whether the other column all but settles this one, as a product does its group."""
        return len(set(groups([self.texts, other.texts]))) <= 1.1 * len(set(other.texts))


def profiles(cells: Cells, headers: list[str]) -> dict[str, Profile]:
    rows = sampled_rows(len(cells))
    return {header: Profile(cells.header(header), cells[header][rows]) for header in headers}


def spare_profiles(cells: Cells) -> dict[str, Profile]:
    """Of the first columns that have no use yet."""
    return profiles(cells, cells.spare_headers(among_first=60))
