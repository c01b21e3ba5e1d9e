"""Find the unit in a header, a title or a cell."""

import re
import unicodedata
from functools import lru_cache

from solver.inputs.schema.columns import Column
from solver.inputs.units.dimensions import fit
from solver.inputs.units.parsing import meanings, terms_named

BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")

_WORD = re.compile(r"[^\W_]+|[/€$£¥%°]")
_RATES = {"hourly": "hour", "daily": "day", "weekly": "week", "monthly": "month", "annual": "year"}
_NUMBER = r"[-+−]?[0-9.,](?:[0-9.,]|[ '](?=[0-9]{3}))*(?:e[-+]?[0-9]+)?"
_AMOUNT = re.compile(rf"([^\w\s.,+−(-]|[a-z]{{3}}\b|[a-z]{{1,2}}\$)?\s*({_NUMBER})\s*(.*)")
_PART = re.compile(r"([0-9]+(?:[.,][0-9]+)?)\s*([^\W\d_]+)\.?[\s,]*(?:and\s+)?")
_CLOCK = re.compile(
    r"(?:1899-12-3[01] )?(?:([0-9]+) days?,? )?([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9](?:\.\d+)?))?"
)


@lru_cache(maxsize=4096)
def splits(header: str) -> tuple[tuple[str, str], ...]:
    """The ways to read a header as a name and a unit, longest unit first."""
    if len(header) > 80:
        return ()
    header = unicodedata.normalize("NFKC", header)
    bracketed = next((text for text in BRACKETS.findall(header) if meanings(_as_rate(text))), "")
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", BRACKETS.sub(" ", header))
    words = _WORD.findall(spaced.casefold())
    rate = f"per {_RATES[words.pop(0)]}" if len(words) > 1 and words[0] in _RATES else ""
    found = []
    for start in range(max(len(words) - 7, 0), len(words) + 1):
        trailing = " ".join(words[start:])
        for parts in ((_as_rate(bracketed), trailing, rate), (trailing, _as_rate(bracketed), rate)):
            if meanings(unit := " ".join(filter(None, parts))):
                found.append(("".join(filter(str.isalnum, words[:start])), unit))
                break
    return tuple(found)


def _as_rate(text: str) -> str:
    return f"per {_RATES[text.casefold()]}" if text.casefold() in _RATES else text


def header_unit(header: str, column: Column) -> str:
    """The unit that a header states. Whatever is in brackets counts, even if it is not understood."""
    for _, unit in splits(header):
        found = fit(unit, column)
        if found and not any(term.kind != "duration" for term in found.left_over):
            return unit
    notes = BRACKETS.findall(header)
    return next(filter(meanings, notes), notes[0].strip() if notes else "")


def units_named(title: str) -> list[str]:
    """The words of a title that are units beyond doubt, as in `Road distances in miles`."""
    title = unicodedata.normalize("NFKC", title).casefold()
    words = [word for word in _WORD.findall(title) if len(word) > 2 or word in ("km", "mi")]
    short = re.findall(r"(?:[(\[_]|\bin )([mhs])\b", title)
    return [word for word in (*short, *words, *[title] * (len(title) == 1)) if meanings(word)]


def split_amount(text: str) -> tuple[str, str] | None:
    """The number and the unit in a cell such as `3.7 mi` or `€0.45/km`."""
    parts = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", text).casefold()) if len(text) < 60 else None
    unit = f"{parts[1] or ''} {parts[3]}".strip() if parts else ""
    return (parts[2], unit) if parts and unit else None


def spelt_minutes(text: str) -> float | None:
    """A duration with several parts: `1 hour 5 mins`, `1h05`, `01:05:00` or `PT1H5M`."""
    text = re.sub(r"^pt(?=\d)", "", text.casefold())
    if clock := _CLOCK.fullmatch(re.sub(r" ?(h|hrs?|std)$", "", text)):
        return sum(
            float(part or 0) * size for part, size in zip(clock.groups(), (1440, 60, 1, 1 / 60), strict=True)
        )
    text = re.sub(r"(?<=\d)(\s*h\s*[0-5][0-9])$", r"\1m", text)
    if not text or _PART.sub("", text):
        return None
    minutes = 0.0
    for number, word in _PART.findall(text):
        if not (durations := terms_named(word, "duration")):
            return None
        minutes += float(number.replace(",", ".")) * durations[0].size
    return minutes
