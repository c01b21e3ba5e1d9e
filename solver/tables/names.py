"""Match the names that people give tables, columns and settings to the schema's."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from solver.schema.columns import TABLES, Column
from solver.tables.cells import REPEAT, quoted

_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_TRAILING_UNIT = re.compile(r"[\s_,]+(in[\s_])?(days?|periods?|units?|kg|km|mins?|minutes|eur|usd|gbp|cny)$")
# Reading these as the schema's units would silently give wrong figures.
_OTHER_UNITS = {
    "mi",
    "mile",
    "miles",
    "mph",
    "m",
    "h",
    "hr",
    "hrs",
    "hours",
    "s",
    "sec",
    "seconds",
    "g",
    "lb",
}


@lru_cache(maxsize=4096)
def squash(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def _without_unit(header: str) -> str:
    if any(squash(unit) in _OTHER_UNITS for unit in _BRACKETS.findall(header)):
        return ""
    return squash(_TRAILING_UNIT.sub("", _BRACKETS.sub("", header).strip().casefold()))


_COLUMN_NAMES = {
    squash(name)
    for table in TABLES.values()
    for column in table.columns.values()
    for name in (column.name, column.label, *column.other_names)
}


def is_column_name(text: str) -> bool:
    """Whether some table has a column that goes by this name."""
    return len(text) < 60 and (squash(text) in _COLUMN_NAMES or _without_unit(text) in _COLUMN_NAMES)


def match_names(headers: Sequence[str], columns: Mapping[str, Column]) -> dict[str, str]:
    """The schema's name for each header that has one. Exact names win, then other names in their order."""
    matched = {header: header for header in headers if header in columns}
    rest = [header for header in headers if header not in matched and REPEAT not in header]
    for loosely in (False, True):
        for simplify in (squash, _without_unit):
            free = {simplify(header): header for header in reversed(rest) if header not in matched}
            for column in columns.values() if free else ():
                names = (column.label, *column.other_names) if loosely else (column.name,)
                found = next((key for key in map(squash, names) if key in free), None)
                if found and column.name not in matched.values():
                    matched[free.pop(found)] = column.name
    return matched


def match_columns(table: str, headers: Sequence[str]) -> dict[str, str]:
    """As `match_names`, minding that the headers of a distance matrix are sites."""
    columns = TABLES[table].columns
    matched = match_names(headers, columns)
    if table == "distances" and not ("to" in matched.values() and {"km", "minutes"} & set(matched.values())):
        return {header: "from" for header in headers[:1] if "from" not in headers[1:]} or {"from": "from"}
    # Wide demand starts with its retailers, whatever that column is called.
    unplaced = table == "demand" and not {"retailer", "period"} & set(matched.values())
    if unplaced and headers and headers[0] not in matched and not re.search(r"\d", headers[0]):
        matched[headers[0]] = "retailer"
    return matched


def match_table(name: str) -> str | None:
    """The table that a file or sheet is named after, even as part of a longer name."""
    words = [squash(word) for word in re.findall(r"[^\W\d_]+", name)]
    for size in range(min(len(words), 3), 0, -1):
        phrases = ["".join(words[i : i + size]).removesuffix("s") for i in range(len(words) - size + 1)]
        # The last noun is the subject: "store demand" is demand.
        for phrase in reversed(phrases):
            for table in TABLES.values():
                names = (table.name, table.label, *table.other_names)
                if phrase in (squash(other).removesuffix("s") for other in names):
                    return table.name
    return None


def nearest(name: str, known: Iterable[str]) -> str | None:
    by_key = {squash(other).lstrip("0"): other for other in known}
    close = difflib.get_close_matches(squash(name[:80]).lstrip("0"), by_key, n=1, cutoff=0.7)
    return by_key[close[0]] if close else None


def did_you_mean(name: str, known: Iterable[str], otherwise: str) -> str:
    near = nearest(name, known)
    return f"Did you mean {quoted(near)}? {otherwise}" if near else otherwise
