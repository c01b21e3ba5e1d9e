"""Make one header of two rows, such as dates that are merged over their products."""

from collections.abc import Sequence

from solver.tables.cells import LEVELS
from solver.tables.names import is_column_name
from solver.tables.numerals import readings
from solver.tables.periods import period_in, period_kind
from solver.units.parsing import meanings


def _repeats(texts: Sequence[str]) -> bool:
    filled = [text for text in texts if text]
    return len(set(filled)) < len(filled)


def _is_day(text: str) -> bool:
    return period_kind(text) in ("date", "weekday") and not readings(text)


def goes_on_below(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether the row under a header is a second one."""
    pairs = [(above, below) for above, below in zip(upper, lower, strict=True) if below and below != above]
    if len(pairs) < 2 or not (lower[0] in ("", upper[0]) or is_column_name(lower[0])):
        return False
    rest = [(above, below) for above, below in pairs if not is_column_name(below)]
    if rest and all(_is_day(below) and not is_column_name(above) for above, below in rest):
        return True
    spans = _repeats(upper) or any(not above for above, below in pairs if below != lower[0])
    if spans and any(char.isalnum() for char in "".join(upper[1:])):
        numbers = [below for _, below in pairs if below[0].isdigit() or readings(below)]
        months = any(_is_day(f"1 {above}") for above in upper if above and above[0].isalpha())
        in_turns = len(set(numbers)) * 2 <= len(numbers) == len(rest) and not all(above for above, _ in rest)
        return not numbers or months or in_turns
    return (
        all(period_kind(above) and not readings(below) for above, below in pairs if above)
        and len({b for a, b in pairs if a}) == 1
        and any(is_column_name(b) for a, b in pairs if a)
    )


def starts_above(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether the row over a header tells its columns apart."""
    above = [text for text in upper[1:] if text]
    named = [(text, below) for text, below in zip(upper, lower, strict=True) if text]
    if above and all(meanings(text) and is_column_name(below) for text, below in named):
        return True
    if _repeats(lower):
        return len(above) > 1
    days = [text for text, below in zip(upper, lower, strict=True) if period_kind(below) == "weekday"]
    months = any(_is_day(f"1 {text}") for text in above if text[0].isalpha()) and all(
        map(str.isdigit, lower[2:])
    )
    return (len(days) > 1 and all(period_kind(text) == "date" for text in days)) or (
        months and len(above) > 1
    )


def joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """A blank in the upper row stands for the text to its left."""
    headers, spanning = [], ""
    unbroken = all(above for above, below in zip(upper, lower, strict=True) if period_kind(below))
    for above, below in zip(upper, lower, strict=True):
        spanning = above or spanning
        if not below or below == above:
            headers.append(above)
        elif is_column_name(below) and meanings(spanning) and lower.count(below) == 1:
            headers.append(f"{below} ({above})" if above else below)
        else:
            headers.append(_join(spanning, below, lower.count(below) > 1, unbroken) if spanning else below)
    return headers


def _join(above: str, below: str, repeated: bool, unbroken: bool) -> str:
    kinds = period_kind(above), period_kind(below)
    if kinds[1] == "number" and above[0].isalpha() and kinds[0] != "weekday" and _is_day(f"{below} {above}"):
        return f"{below} {above}"
    if set(kinds) == {"weekday", "date"} and unbroken:
        return " ".join((above, below) if kinds[0] == "weekday" else (below, above))
    if kinds[1] in ("weekday", "date") and (
        not repeated or period_in(above) and not (above[0] in "pP" and kinds[0])
    ):
        return below
    if repeated or kinds[0]:
        return f"{above}{LEVELS}{below}"
    if is_column_name(f"{above} {below}") or (is_column_name(above) and meanings(below)):
        return f"{above} ({below})" if meanings(below) else f"{above} {below}"
    return below
