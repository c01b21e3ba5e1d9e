"""Read a unit of measure, such as `miles`, `€ per 100 km`, `kg/week` or `case of 12`."""

import csv
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from pathlib import Path

DAY = 1440.0


@dataclass(frozen=True)
class UnitTerm:
    """`size` is in km, minutes, kg, litres or pieces. That of a pack is a number of such packs."""

    kind: str
    name: str
    size: float = 1.0


@dataclass(frozen=True)
class Unit:
    top: UnitTerm | None
    per: tuple[UnitTerm, ...] = ()
    scale: float = 1.0  # a bare number in front, as in "000s"

    @property
    def kind(self) -> str:
        return self.top.kind if self.top else ""

    def __str__(self) -> str:
        per = " and ".join(singular(term.name) for term in self.per)
        scale = f"{self.scale:,g}s" if self.scale != 1 else ""
        return " ".join(filter(None, (scale, self.top.name if self.top else "", per and f"per {per}")))


def singular(word: str) -> str:
    return re.sub(r"(?<=x)es$|(?<=[^s])s$", "", re.sub(r"ves$", "f", word)) if len(word) > 2 else word


def _read_words() -> dict[str, list[UnitTerm]]:
    words: dict[str, list[UnitTerm]] = {}
    with Path(__file__).with_name("words.csv").open(encoding="utf-8", newline="") as file:
        for kind, name, size, others in list(csv.reader(file))[1:]:
            for word in dict.fromkeys([name.casefold(), *others.split()]):
                words.setdefault(word, []).append(UnitTerm(kind, name, float(size)))
    return words


_WORDS = _read_words()
_REWORDED = (
    (r"\b(kmh|kph|kmph|km h)\b", "km/h"),
    (r"\bmph\b", "mi/h"),
    (r"\btkm\b", "t km"),
    (r"\bp\.a\.?$", "/year"),
    (r"\broll cage", "cage"),
    (r"\bcubic met(re|er)s?", "m3"),
    (r"co2 ?(eq?\b)?", " "),
    (r"(?<![\d,.])'?000'?s?\b|\b(thousands?|tsd)\b|\bk(?= ?[€$£])|\bk$", " 1000 "),
    (r"\b(per|pro|par|por|je)\b", "/"),
    (r"\b(in|of|and|x|à|no|number|road|straight|net|gross)\b|(?<=\d)(x|er)\b|\bx(?=\d)", " "),
)
_TOKEN = re.compile(r"wgs84|m3|\d+(?:\.\d+)?|[^\W\d_]+|[^\w\s.,·*×-]")


@lru_cache(maxsize=4096)
def meanings(text: str) -> tuple[Unit, ...]:
    """The units that a text may stand for: `m` is metres or minutes. Empty if it is no unit."""
    text = unicodedata.normalize("NFKC", text[:80]).casefold().replace("_", " ")
    for pattern, wording in _REWORDED:
        text = re.sub(pattern, wording, text)
    above, slash, below = text.partition("/")
    top, per = _TOKEN.findall(above), _TOKEN.findall(below.replace("/", " "))
    scale = 1.0
    if len(top) == 1 and top[0][0].isdigit():
        scale, top = float(top[0]), []
    tops, pers = _terms(top), _terms(per)
    if tops is None or pers is None or len(tops) > 1 or len(pers) > 3 or (slash and not pers):
        return ()
    if not scale or not (tops or pers or scale == 1000):
        return ()
    firsts: list[UnitTerm | None] = list(tops[0]) if tops else [None]
    return tuple(Unit(first, rest, scale) for first in firsts for rest in product(*pers))


def terms_named(text: str, *kinds: str) -> list[UnitTerm]:
    """What the text may measure in, of these kinds or of any: `m/day` gives metres and minutes."""
    return [unit.top for unit in meanings(text) if unit.top and (not kinds or unit.kind in kinds)]


def _terms(tokens: list[str]) -> list[list[UnitTerm]] | None:
    """The meanings of each word. A number multiplies the word after it, or says what a pack holds."""
    numbers = [float(token) for token in tokens if token[0].isdigit()]
    found = [
        _WORDS.get(token) or _WORDS.get(singular(token), []) for token in tokens if not token[0].isdigit()
    ]
    if not all(found) or len(numbers) > 1 or 0 in numbers or (numbers and not found):
        return None
    if not numbers:
        return found
    (number,), first = numbers, found[0][0]
    if first.kind == "pack":
        if len(found) > 1:  # as in "bag of 25 kg"
            return [_times(number, found[1])] if len(found) == 2 else None
        return [[UnitTerm("count", f"{first.name} of {number:g}", number)]]
    if len(found) == 2 and found[1][0].kind == "pack":  # as in "25 kg bag"
        found = found[:1]
    return [_times(number, found[0]), *found[1:]] if tokens[0][0].isdigit() else None


def _times(number: float, terms: list[UnitTerm]) -> list[UnitTerm]:
    return [replace(term, name=f"{number:g} {term.name}", size=number * term.size) for term in terms]
