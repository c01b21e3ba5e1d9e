"""Make one header of two rows, such as dates that are merged over their products."""

import re
from collections.abc import Sequence

from solver.inputs.tables.cells import LEVELS
from solver.inputs.tables.names import is_column_name
from solver.inputs.tables.numerals import readings
from solver.inputs.tables.periods import period_kind
from solver.inputs.units.parsing import meanings

_WEEK = re.compile(r"week|woche|semaine|semana|\b(wk|kw|cw|w/c)|^w\d", re.IGNORECASE)


def _repeats(texts: Sequence[str]) -> bool:
    filled = [text for text in texts if text]
    return len(set(filled)) < len(filled)


def _is_day(text: str) -> bool:
    return period_kind(text) in ("date", "weekday") and not readings(text)


def _is_month(text: str) -> bool:
    return text[:1].isalpha() and period_kind(text) != "weekday" and _is_day(f"1 {text}")


def goes_on_below(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether the row under a header is a second one."""
    pairs = [(above, below) for above, below in zip(upper, lower, strict=True) if below and below != above]
    starts_free = lower[0] in ("", upper[0]) or (not upper[0] and is_column_name(lower[0]))
    # A first row of data can begin with a word such as "van" or "name".
    if len(pairs) < 2 or not (starts_free or (is_column_name(lower[0]) and any(map(period_kind, upper)))):
        return False
    rest = [(above, below) for above, below in pairs if not is_column_name(below)]
    if rest and all(_is_day(below) and not is_column_name(above) for above, below in rest):
        return True
    spans = _repeats(upper) or any(not above for above, below in pairs if below != lower[0])
    if spans and any(upper[1:]):
        numbers = [below for _, below in pairs if below[0].isdigit() or readings(below)]
        ids_in_turns = 2 * len(set(numbers)) <= len(numbers) == len(rest) and not all(a for a, _ in rest)
        return not numbers or any(map(_is_month, upper)) or ids_in_turns
    under = {below for above, below in pairs if above}  # as "Qty" under each date
    return len(under) == 1 and is_column_name(under.pop()) and all(period_kind(a) for a, _ in pairs if a)


def starts_above(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether the row over a header tells its columns apart, or gives their units."""
    pairs = [(above, below) for above, below in zip(upper, lower, strict=True) if above]
    labels = [text for text in upper[1:] if text]
    if labels and all(meanings(above) and is_column_name(below) for above, below in pairs):
        return True
    if len(labels) < 2:
        return False
    over_weekdays = [a for a, below in zip(upper, lower, strict=True) if period_kind(below) == "weekday"]
    dated = len(over_weekdays) > 1 and all(period_kind(text) == "date" for text in over_weekdays)
    return _repeats(lower) or dated or (any(map(_is_month, labels)) and all(map(str.isdigit, lower[2:])))


def joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """A blank in the upper row stands for the text to its left."""
    headers, spanning = [], ""
    unbroken = all(above for above, below in zip(upper, lower, strict=True) if period_kind(below))
    for above, below in zip(upper, lower, strict=True):
        spanning, repeated = above or spanning, lower.count(below) > 1
        if not below or below == above:
            headers.append(above)
        elif is_column_name(below) and meanings(spanning) and not repeated:
            headers.append(f"{below} ({above})" if above else below)
        else:
            headers.append(_join(spanning, below, repeated, unbroken) if spanning else below)
    return headers


def _join(above: str, below: str, repeated: bool, unbroken: bool) -> str:
    """`unbroken` says whether each period in the lower row has a text of its own above it."""
    kinds = period_kind(above), period_kind(below)
    if kinds[1] == "number" and _is_month(above):
        return f"{below} {above}"
    if set(kinds) == {"weekday", "date"} and unbroken:
        return f"{above} {below}" if kinds[0] == "weekday" else f"{below} {above}"
    of_a_week = kinds[0] in ("date", "weekday") or _WEEK.search(above)
    if kinds[1] in ("weekday", "date") and (not repeated or of_a_week):
        return below
    if repeated or kinds[0]:
        return f"{above}{LEVELS}{below}"
    if is_column_name(above) and meanings(below):
        return f"{above} ({below})"
    return f"{above} {below}" if is_column_name(f"{above} {below}") else below
