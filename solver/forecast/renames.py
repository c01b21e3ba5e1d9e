"""Finds a product that stopped selling just as another started, in the same shops and at the same rate."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from solver.forecast.gaps import last_days
from solver.forecast.sales import WEEK, Sales

_SUGGESTED_DAYS = 8 * WEEK
_APART = 3  # days between the end of one and the start of the other
_COMPARED = 4 * WEEK
_MISSED = 15  # units that the old one would have sold since
_ALIKE = 0.5


class Rename(NamedTuple):
    old: int
    new: int
    day: int  # of the new one's first sale


def find_renames(sales: Sales, names: Sequence[str]) -> list[Rename]:
    quantity, days = sales.quantity, len(sales.quantity)
    sold, trading = quantity.sum(1) > 0, quantity.sum((1, 2)) > 0
    first, last = sold.argmax(0), last_days(sold)
    recent = sold.any(0) & ~sales.sold_before.any(0) & (first >= max(WEEK, days - _SUGGESTED_DAYS))
    found = []
    for new in np.flatnonzero(recent).tolist():
        start = int(first[new])
        now = quantity[start:, :, new][trading[start:]].mean(0)
        for old in np.flatnonzero((abs(last + 1 - start) <= _APART) & (first <= start - WEEK)).tolist():
            span = slice(max(last[old] + 1 - _COMPARED, first[old]), last[old] + 1)
            before, since = quantity[span, :, old][trading[span]].mean(0), trading[last[old] + 1 :].sum()
            # By chance, a product that sells on few days is often not sold for a while.
            skipped = (1 - sold[span, old].sum() / (trading[span].sum() + 1)) ** since
            overlap = np.minimum(before, now).sum() / np.maximum(before, now).sum()
            wording = SequenceMatcher(None, names[old].casefold(), names[new].casefold()).ratio()
            stopped = before.sum() * since >= _MISSED and skipped < (0.05 if wording > 0.7 else 0.01)
            if stopped and overlap > _ALIKE:
                found.append((-overlap - wording, Rename(old, new, start)))
    taken: list[Rename] = []
    for _, rename in sorted(found):
        if all(rename.old != other.old and rename.new != other.new for other in taken):
            taken.append(rename)
    return taken
