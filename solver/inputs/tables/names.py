"""Match the names that people give tables, columns and settings to the schema's."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from solver.inputs.schema.columns import TABLES, Column
from solver.inputs.schema.extras import READABLE
from solver.inputs.tables.cells import REPEAT, quoted
from solver.inputs.units.dimensions import fit
from solver.inputs.units.labels import BRACKETS, splits


@lru_cache(maxsize=4096)
def squash(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def _without_brackets(header: str) -> str:
    return squash(BRACKETS.sub("", header))


def _names(column: Column) -> tuple[str, ...]:
    return column.name, column.label, *column.other_names


_COLUMN_NAMES = {
    squash(name) for table in TABLES.values() for column in table.columns.values() for name in _names(column)
}


def is_column_name(text: str) -> bool:
    """Whether some table has a column that goes by this name, with or without a unit."""
    if len(text) >= 60 or not text[:1].isalpha():
        return False
    if squash(text) in _COLUMN_NAMES or _without_brackets(text) in _COLUMN_NAMES:
        return True
    return any(len(name) > 2 and name in _COLUMN_NAMES for name, _ in splits(text))


def match_names(headers: Sequence[str], columns: Mapping[str, Column]) -> dict[str, str]:
    """The schema's name for each header that has one. Exact names win, then other names in their order."""
    matched = {header: header for header in headers if header in columns}
    rest = [header for header in headers if header not in matched and REPEAT not in header]
    for loosely in (False, True):
        for simplify in (squash, _without_brackets):
            free = {simplify(header): header for header in reversed(rest) if header not in matched}
            for column in columns.values() if free else ():
                names = _names(column)[1:] if loosely else (column.name,)
                found = next((key for key in map(squash, names) if key in free), None)
                if found and column.name not in matched.values():
                    matched[free.pop(found)] = column.name
    for header in rest[:100]:
        if header in matched or len(header) < 2 or squash(header) == "unit":
            continue
        for column in columns.values() if splits(header) else ():
            if column.numeric and column.name not in matched.values() and _in_another_unit(header, column):
                matched[header] = column.name
                break
    return matched


def _in_another_unit(header: str, column: Column) -> bool:
    """Whether the header is one of the column's names but for its unit, as `Cost per mile` is."""
    for name, unit in splits(header):
        found = fit(unit, column)
        if found and (not found.left_over or name and found.left_over[0].kind == "duration"):
            for own_name, stated in _names_without_units(column):
                # "Cost per hour" is no cost per km, but "Demand per week" is demand.
                if name == own_name and stated <= found.stated and not (stated and found.left_over):
                    return True
    return False


@lru_cache(maxsize=512)
def _names_without_units(column: Column) -> tuple[tuple[str, frozenset[str]], ...]:
    found = [(squash(name), frozenset[str]()) for name in _names(column)]
    for name, unit in (split for whole in _names(column) if "(" not in whole for split in splits(whole)):
        if (own := fit(unit, column)) and own.stated and not own.left_over and column.name != "count":
            found.append((name, own.stated))
    return tuple(found)


def match_columns(table: str, headers: Sequence[str]) -> dict[str, str]:
    """As `match_names`, with the extra columns, and minding that the headers of a matrix are sites."""
    columns = TABLES[table].columns
    matched = match_names(headers, columns)
    extras = {name: column for name, column in READABLE[table].items() if name not in columns}
    # "Unit" is the unit of a quantity, before it is a quantity in units.
    matched = {old: new for old, new in matched.items() if not (squash(old) == "unit" and "unit" in extras)}
    matched |= match_names([header for header in headers if header not in matched], extras)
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
