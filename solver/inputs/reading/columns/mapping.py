"""Choose which columns of an export are the day, the shop, the product and the quantity.

Each column earns points for a role by its header and by its values. The whole mapping with the most points
wins, and one that comes close and would give other figures makes a question.
"""

import itertools
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.inputs.reading.columns import header_words as says
from solver.inputs.reading.columns.known_ids import KnownIds
from solver.inputs.reading.columns.profiles import Profile, profiles
from solver.inputs.schema.problems import Choice
from solver.inputs.tables.cells import (
    LEVELS,
    REPEAT,
    UNNAMED,
    Cells,
    Severity,
    groups,
    listed,
    matching,
    quoted,
)
from solver.inputs.tables.names import match_columns, match_names
from solver.inputs.tables.periods import period_kind
from solver.inputs.tables.settings import NO_HEADER, header_setting
from solver.inputs.units.labels import BRACKETS

_CLOSE = 0.45  # points, within which a rival makes a question
_SURE = 2.0  # points, below which a choice rests on the look of the values alone
_LISTED = 8.0  # points for a column that holds only ids which another table lists
_RIVALS = 4  # for each role
_CROWD = 30  # customers
_MOST_ON_A_LINE = 30  # of a till, as a rule
_MOST_COLUMNS = 200
_NOUNS = {"period": "day", "date": "day", "retailer": "shop", "product": "product", "quantity": "quantity"}

Points = dict[str, float]  # by header, with "" for no column at all


def map_columns(cells: Cells, known: KnownIds, absent: Collection[str] = ()) -> dict[str, str]:
    """The header for each role that it settles, or "" where no column has it. It says what it chose.

    A column that has a role's very name keeps it. `absent` are the roles that the planner has ruled out.
    """
    day = says.day_column(cells)
    roles = [role for role in (day, "retailer", "product", "quantity") if role not in cells.text]
    if not roles or not len(cells):
        return {}
    evidence = _Evidence(cells, known)
    if not evidence.is_long:  # a column for each period, beside which other dates and sums are asides
        roles = [role for role in roles if role in ("retailer", "product")]
    points = {role: {"": 0.0} if role in absent else evidence.points(role) for role in roles}
    scored = sorted(
        (
            (evidence.score(mapping, points), mapping)
            for headers in itertools.product(*points.values())
            if len(set(filter(None, headers))) == len(list(filter(None, headers)))
            for mapping in [dict(zip(roles, headers, strict=True))]
        ),
        key=lambda pair: -pair[0],
    )
    most, best = scored[0]
    if not evidence.is_long:
        return {
            role: header for role, header in best.items() if role in absent or points[role][header] > _SURE
        }
    if best.get("product") == "" and best.get("quantity") != "" and known.products != 1:
        points["product"] |= dict.fromkeys(evidence.could_part_lines(best), 0.0)
    for role in roles:
        close = [mapping[role] for score, mapping in scored if most - score < _CLOSE]
        doubt = any(not evidence.alike(role, best[role], other) for other in close)
        open_to = {
            h: p
            for h, p in points[role].items()
            if doubt or h == best[role] or h not in filter(None, best.values())
        }
        _say(cells, role, best[role], open_to, doubt, role in absent)
    return best


def _say(cells: Cells, role: str, header: str, points: Points, doubt: bool, ruled_out: bool) -> None:
    noun, others = _NOUNS[role], [other for other in points if other and other != header]
    answers = [(cells.header(name), quoted(cells.header(name))) for name in filter(None, (header, *others))]
    answers += [(NO_HEADER, "None of the columns")] * (noun != "day")
    choice = Choice(header_setting(cells.name, role), cells.header(header) or NO_HEADER, tuple(answers))
    rest = listed([quoted(cells.header(other)) for other in others])
    severity: Severity = "note" if points[header] >= _SURE or noun == "day" else "warning"
    if doubt:
        cells.offer(f"Which column is the {noun}?", choice, severity="error")
    elif header and (others or severity == "warning"):
        why = f"not from {rest}" if severity == "note" else "by the look of its values"
        cells.offer(
            f"The {noun} is taken from {quoted(cells.header(header))}, {why}.", choice, None, severity
        )
    elif others and not header and not ruled_out and role != "quantity":
        cells.offer(f"No column is taken as the {noun}, not even {rest}.", choice, severity="warning")


def _bare(header: str) -> str:
    """Without a unit in brackets."""
    return BRACKETS.sub("", header).strip()


@dataclass
class _Evidence:
    cells: Cells
    known: KnownIds

    def __post_init__(self) -> None:
        cells, self.day = self.cells, says.day_column(self.cells)
        headers = list(cells.text)[:_MOST_COLUMNS]
        self.roles = (self.day, "retailer", "product", "quantity")
        matched = match_columns(cells.name, headers)
        self.free = [
            header
            for header in headers
            if header not in self.roles
            and matched.get(header, self.day) in self.roles
            and not (REPEAT in header or LEVELS in header or period_kind(header))
        ]
        self.columns = profiles(cells, [*self.free, *(role for role in self.roles if role in cells.text)])
        schema = {role: cells.schema.columns[role] for role in self.roles}
        self.usual = {header: match_names([header], schema).get(header) for header in self.free}
        self._repeating: dict[tuple[str, ...], bool] = {}
        self.first_choice = {role: header for header, role in matched.items()}

    @cached_property
    def is_long(self) -> bool:
        across = any(
            period_kind(header) in ("date", "weekday") or header == "1" for header in self.cells.text
        )
        return self.day in self.first_choice or (not across and len(self.points(self.day)) > 1)

    def points(self, role: str) -> Points:
        judge = {"retailer": self._shop, "product": self._product, "quantity": self._quantity}
        found = {
            header: judge.get(role, self._day)(header, self.columns[header])
            + 0.1 * (header == self.first_choice.get(role))
            for header in self.free
            if not self.columns[header].is_flag
        }
        best = sorted((header for header in found if found[header] > 0.1), key=lambda h: -found[h])[:_RIVALS]
        if role == "product":  # a group of products is no product, if the export has both
            for coarse, fine in itertools.permutations(best, 2):
                a, b = self.columns[coarse], self.columns[fine]
                if (
                    found[fine] > _SURE
                    and (b.is_wordy or self.usual[fine])
                    and b.filled > 0.9
                    and a.kinds < b.kinds
                    and a.follows(b)
                ):
                    found[coarse] = max(found[coarse] - 1, 0.2)
        without = 0.0
        if role == "retailer":
            several = self.known.shops > 1
            without = -1 if several else 2.5 if self.known.shops or self.cells.name == "history" else 1.5
            if any(self._names_shops(header) for header in best):
                without = -1
        elif role == "product" and self.known.products == 1:
            without = 2.2
        return {header: found[header] for header in best} | {"": without}

    def score(self, mapping: Mapping[str, str], points: Mapping[str, Points]) -> float:
        total = sum(points[role][header] for role, header in mapping.items())
        product, quantity = (mapping.get(role, role) for role in ("product", "quantity"))
        if not quantity and "" in (product, mapping.get("retailer")):  # then a column for each of them?
            total += self._across("site" if product else "product")
        lines = bool(product) and self._repeats(mapping)
        shopless = not mapping.get("retailer", "retailer") and not self.known.shops
        if not quantity and product and not lines and shopless:
            total += 3 * (len(self._counts) > 1)
        if quantity and product and "quantity" in points and points["quantity"][quantity] < _SURE:
            column, of = self.columns[quantity], self.columns.get(product)
            if of and self.usual[quantity] != "quantity" and column.kinds > 1 and column.follows(of):
                total -= _SURE  # it is a price, or the product's code
            elif lines and not self.usual[quantity] and np.nanmedian(column.numbers) > _MOST_ON_A_LINE:
                total -= _SURE  # it numbers the customers, or the like
        return total

    def alike(self, role: str, header: str, other: str) -> bool:
        """Whether it hardly matters which of two columns is taken, as with a code and a name."""
        if header == other or not (header and other):
            return header == other
        a, b = self.columns[header], self.columns[other]
        if role == "quantity":
            return np.array_equal(a.numbers, b.numbers, equal_nan=True)
        return role == self.day or a.follows(b) or b.follows(a)

    def could_part_lines(self, mapping: Mapping[str, str]) -> list[str]:
        """Where a till's lines are added up for want of a product, the columns that may be it after all."""
        if self.cells.name != "history" or not self._repeats(mapping):
            return []
        columns = {header: self.columns[header] for header in self.free if header not in mapping.values()}
        return [h for h, c in columns.items() if c.kinds > 1 and self._may_be_ids(c) and not c.only_rises]

    def _day(self, header: str, column: Profile) -> float:
        usual, points = self.usual[header] == self.day, says.day_points(header)
        # "Delivery no" holds numbers that would pass for spreadsheet dates.
        dated = column.is_dated or (
            says.names_a_date(header) and column.mostly(lambda text: period_kind(text) == "date")
        )
        if dated and points:
            return max(points + 0.4 * usual - 6 * (1 - column.filled), 1.2)
        by_weekday = points == 5 and column.mostly(lambda text: period_kind(text) == "weekday")
        return 1 if usual else 0.5 if by_weekday else 0

    def _share_listed(self, kind: str, column: Profile) -> float:
        if not getattr(self.known, kind) or not column.kinds:
            return 0
        share = matching(column.given, lambda text: self.known.among(kind, [text])).mean()
        # Counts can happen to be among ids that are small numbers.
        small = column.mostly(lambda text: text.isdigit() and len(text) < 4)
        return float(share) * (0.3 if small else 1)

    def _may_be_ids(self, column: Profile) -> bool:
        fractions = column.is_numeric and column.mostly(
            lambda text: "." in text.removesuffix(".0") or "," in text
        )
        return bool(column.kinds) and not (
            column.is_dated or column.is_time or (fractions and not column.is_wordy)
        )

    def _names_shops(self, header: str) -> bool:
        """Then it is never passed over, which would add several shops up as one."""
        column = self.columns[header]
        named = says.shop_points(header, self.cells.name) >= 3 or self.usual[header] == "retailer"
        return (named and not self._is_crowd(header)) or self._share_listed("site", column) > 0.5

    def _is_crowd(self, header: str) -> bool:
        """A till's customers are shoppers."""
        return (
            says.is_customer(header) and self.cells.name == "history" and self.columns[header].kinds > _CROWD
        )

    def _shop(self, header: str, column: Profile) -> float:
        named = says.shop_points(header, self.cells.name) or 2.0 * (self.usual[header] == "retailer")
        share = self._share_listed("site", column)
        if named:
            named += 0.3 * column.is_wordy - 2 * (1 - column.filled) - 1.5 * column.seldom_repeats
            return max(named - self._is_crowd(header), 0.2) + _LISTED * share
        if says.quantity_points(header) or self.usual[header] == "quantity" or not self._may_be_ids(column):
            return 0
        if share > 0.25:
            return _LISTED * share * column.filled
        return 0.3 * (
            not self.known.shops
            and 1 < column.kinds < 100
            and not says.is_attribute(header)
            and self._is_unexplained_name(header)
        )

    def _product(self, header: str, column: Profile) -> float:
        named = max(says.product_points(header), 3.5 * (self.usual[header] == "product"))
        share = self._share_listed("product", column)
        if named > _SURE and column.kinds and (self.usual[header] or self._may_be_ids(column)):
            named += 0.6 * column.is_wordy - 6 * (1 - column.filled) - 1.5 * column.seldom_repeats
            return max(named - (column.kinds == 1), 0.6) + _LISTED * share * column.filled
        if says.quantity_points(header) or self.usual[header] == "quantity" or not self._may_be_ids(column):
            return 0
        if share > 0.25 and not self._share_listed("site", column):  # a pivot table has both in one column
            return named + _LISTED * share * column.filled
        if self.known.products or not column.is_wordy or column.filled < 0.9 or column.seldom_repeats:
            return 0
        if self.cells.name != "history" and not named or not (named or self._is_unexplained_name(header)):
            return 0
        coded = 0.2 * bool(re.search(r"\b(id|code)\b", says.words(header)))
        return named - coded + min(column.kinds - 1, 10) / 8 if self._splits_lines(column) else 0

    def _is_unexplained_name(self, header: str) -> bool:
        column, days = self.columns[header], self._days
        if self.usual[header] or says.is_particular(header) or says.shop_points(header, "demand"):
            return False
        return column.is_wordy and column.filled > 0.9 and not (days and column.follows(days))

    @cached_property
    def _days(self) -> Profile | None:
        return self.columns.get(self.day) or self.columns.get(next(iter(self.points(self.day))))

    def _splits_lines(self, column: Profile) -> bool:
        """Whether it tells apart lines of the same day and shop, as the weather does not."""
        shop = self.columns.get("retailer") or self.columns.get(self.first_choice.get("retailer", ""))
        keys = [other.texts for other in (self._days, shop) if other and not other.seldom_repeats]
        return not keys or bool(groups([*keys, column.texts]).max() > groups(keys).max())

    def _quantity(self, header: str, column: Profile) -> float:
        if self.usual[header] == "quantity":
            if not column.is_numeric:
                return 0.3 * (header == self.first_choice.get("quantity"))
            money = says.sounds_like_money(header) or header.casefold() == "orders"
            weak = (money and not says.quantity_points(header)) or column.mostly(says.is_money)
            return _SURE if weak else 5 if says.quantity_points(header) == 2 else 5.5
        if (
            not column.is_numeric
            or self.known.among("product", [_bare(header)])
            or self.known.among("site", [header])
        ):
            return 0
        if points := says.quantity_points(header):
            return 1 + points + 0.5 * column.is_whole
        if "sales" in header.casefold() and column.is_whole and not column.mostly(says.is_money):
            return 0.9 * (np.nanmedian(column.numbers) < 100 and not says.shop_points(header, "demand"))
        if not self._looks_like_counts(header) or column.filled < 0.9 or says.is_no_demand(header):
            return 0
        return (1.3 if column.is_whole else 0.6) + 0.6 * self._times_a_price(header)

    def _looks_like_counts(self, header: str) -> bool:
        column = self.columns[header]
        named = (
            says.is_particular(header) or says.shop_points(header, "demand") or says.product_points(header)
        )
        if named or self.usual[header] or header.startswith(UNNAMED) or not column.is_numeric:
            return False
        return not (column.only_rises or column.mostly(says.is_money) or says.names_a_discount(header))

    def _times_a_price(self, header: str) -> bool:
        others = [self.columns[other] for other in self.free[:30] if other != header]
        numbers = [other.numbers for other in others if other.is_numeric]
        own = self.columns[header].numbers
        return bool(np.nanmax(own) > 1) and any(
            np.isclose(own * price, amount, atol=0.011).mean() > 0.8
            for price, amount in itertools.permutations(numbers, 2)
        )

    def _across(self, kind: str) -> float:
        if self.known.among(kind, [*self.free, *map(_bare, self.free)]):
            return _LISTED
        return min(len(self._counts), 6) * (kind == "product" and len(self._counts) > 1)

    @cached_property
    def _counts(self) -> list[str]:
        return [h for h in self.free if self._looks_like_counts(h) and self.columns[h].is_whole]

    def _repeats(self, mapping: Mapping[str, str]) -> bool:
        """Whether a day, shop and product often has several lines."""
        keys = tuple(mapping.get(role, role) for role in self.roles[:3])
        if keys not in self._repeating:
            group = groups([self.columns[header].texts for header in keys if header in self.columns])
            self._repeating[keys] = bool(group.max() + 1 < 0.9 * len(group))
        return self._repeating[keys]
