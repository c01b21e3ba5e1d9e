"""Unfold tables that have a column for each product or each shop."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from solver.inputs.reading.columns.header_words import day_column, is_particular, sounds_like_money
from solver.inputs.reading.columns.known_ids import KnownIds
from solver.inputs.reading.columns.mapping import map_columns
from solver.inputs.reading.columns.profiles import Profile
from solver.inputs.tables.cells import (
    LEVELS,
    REPEAT,
    UNNAMED,
    Cells,
    evenly_spaced,
    groups,
    quoted,
    quoted_list,
)
from solver.inputs.tables.names import is_column_name, match_columns
from solver.inputs.tables.numerals import is_amount
from solver.inputs.tables.periods import period_kind
from solver.inputs.tables.total_rows import is_total
from solver.inputs.units.labels import BRACKETS
from solver.inputs.units.parsing import meanings

_SAMPLE = 50


def _others(cells: Cells) -> list[str]:
    return [header for header in cells.spare_headers() if REPEAT not in header]


def _sample(cells: Cells, header: str) -> list[str]:
    return [text for text in evenly_spaced(cells[header], _SAMPLE) if text]


def find_key_columns(cells: Cells, known: KnownIds) -> None:
    """A column under a strange header is the shop, the product or the day if that is what it lists."""
    site, day = cells.schema.keys[0] if cells.name == "stock" else "retailer", day_column(cells)
    guessed = (
        cells.uses.get(cells.header(site)) == site
        and next(iter(cells.text)) == site
        and site in cells.written
    )
    if guessed and day in cells.schema.columns and day not in cells.text and (texts := _sample(cells, site)):
        shops_across = known.among("retailer", _others(cells)) and not known.among("retailer", texts)
        if shops_across and all(map(period_kind, texts)):
            _use(cells, site, day)
        elif (
            "product" not in cells.text
            and not known.among("retailer", texts)
            and known.among("product", texts) == texts
        ):
            _use(cells, site, "product")
    for key, kind in ((site, "site"), ("product", "product")):
        own = _sample(cells, key)
        # An export may have its own numbers beside the names by which the other tables go.
        wanted = key not in cells.text or (key in cells.written and own and not known.among(kind, own))
        mapped = cells.name != "stock" and day in cells.text and not guessed  # as a whole, already
        for header in _others(cells)[:30] if wanted and not mapped else ():
            texts = _sample(cells, header)
            # Quantities can happen to be among ids that are numbers.
            named = not period_kind(header) and not all(text.isdigit() and len(text) < 4 for text in texts)
            if named and len(known.among(kind, texts)) > 0.9 * len(texts):
                if cells.text.pop(key, None) is not None:
                    cells.uses[cells.header(key)] = ""
                _use(cells, header, key)
                break


def _use(cells: Cells, header: str, key: str) -> None:
    cells.note(f"{quoted(cells.header(header))} is taken as the {key}, by what it lists.")
    cells.use_as(header, key)


def _name_and_unit(header: str, names: Sequence[str]) -> tuple[str, str]:
    unit = next(filter(meanings, BRACKETS.findall(header)), "")
    return (header, "") if header in names or not unit else (BRACKETS.sub("", header).strip(), unit)


def unfold_columns(cells: Cells, known: KnownIds) -> None:
    """Demand or stock with no quantity column has one for each product, or for each shop."""
    site = cells.schema.keys[0] if cells.name == "stock" else "retailer"
    days = [header for header in _others(cells) if period_kind(header) == "date"]
    if cells.name == "history" and days and not {"date", "quantity"} & cells.text.keys():
        cells.note("Each column of a date is read as that day's sales.")
        stack_columns(cells, "date", {day: {"quantity": day} for day in days})
        cells.keep(cells["quantity"] != "")
    if "quantity" in cells.written and known.among("product", [cells.header("quantity")]):  # as "Rolls 6 pcs"
        cells.rename({"quantity": cells.header("quantity")})
    long = cells.name == "stock" or day_column(cells) in cells.text
    if not long or "quantity" in cells.text:
        return
    headers = [header for header in _others(cells) if not header.startswith(UNNAMED)]
    shops_across = site not in cells.text and (
        cells.name == "stock" or "product" in cells.text or known.among("site", headers)
    )
    key, kind = (site, "site") if shops_across else ("product", "product")
    if key in cells.text:
        return
    exact = known.among(kind, headers)
    labels = {header: _name_and_unit(header, exact) for header in headers}
    listed_elsewhere = {header for header in headers if known.among(kind, [labels[header][0]])}
    numeric = [h for h in headers if h in listed_elsewhere or (_holds_amounts(cells, h) and not is_total(h))]
    # A header that no table lists is kept with the rest, to be named as an unknown id.
    spread = [h for h in numeric if h in listed_elsewhere or _is_product(cells, h)]
    if not listed_elsewhere and (
        (known.shops or cells.name == "stock" if shops_across else known.product) or len(spread) < 2
    ):
        return
    if shops_across and not listed_elsewhere and day_column(cells) in cells.text:
        keys = groups([cells[day_column(cells)], cells["product"]])
        if keys.max() + 1 < len(cells):  # lines of a till, with other numbers on them
            return
    message = f"Each of the columns {quoted_list(spread)} is read as a {key}."
    if listed_elsewhere:
        cells.note(message)
    else:
        cells.remark(message, "If one of them is the quantity, rename it.", severity="warning")
    cells.units |= {header: labels[header][1] for header in spread if labels[header][1]}
    for header in filter(is_total, headers):
        if header not in spread:
            del cells.text[header]
    stack_columns(cells, key, {labels[header][0]: {"quantity": header} for header in spread})
    cells.keep(cells["quantity"] != "")


def _holds_amounts(cells: Cells, header: str) -> bool:
    """However rare they are, as the sales of a wedding cake."""
    return Profile(header, cells[header]).mostly(is_amount)


def _is_product(cells: Cells, header: str) -> bool:
    """A "Sunday roast" sounds like bookkeeping, but is not sold on every line."""
    unsold = np.isin(cells[header], ("", "0", "0.0")).mean() > 0.2
    return not is_particular(header) or bool(
        unsold
        and not sounds_like_money(header)
        and np.nanmedian(Profile(header, cells[header]).numbers) < 100
    )


def unfold_two_headers(cells: Cells, known: KnownIds) -> None:
    """Headers such as "Mon ▸ rye" name two keys, or a period and what is measured in it."""
    pairs = {
        header: header.split(LEVELS, 1) for header in cells.text if LEVELS in header and REPEAT not in header
    }
    for header in [header for header, parts in pairs.items() if any(map(is_total, parts))]:
        del cells.text[header], pairs[header]
    if not pairs:
        return
    rows = [[parts[i] for parts in pairs.values()] for i in (0, 1)]
    # Products may be called P1, P2, ... as periods are.
    dated = [i for i in (0, 1) if all(map(period_kind, rows[i])) and not known.among("product", rows[i])]
    level = min(dated, key=lambda i: period_kind(rows[i][0]) in ("counted", "number"), default=None)
    if level is None:
        _unfold_shops_and_products(cells, pairs, known)
        return
    names = list(dict.fromkeys(parts[1 - level] for parts in pairs.values()))
    columns: dict[str, dict[str, str]] = {}
    if not known.among("product", names) and any(
        is_column_name(name) or is_particular(name) for name in names
    ):
        for header, parts in pairs.items():
            columns.setdefault(parts[level], {})[parts[1 - level]] = header
        cells.note(f"The two header rows are read as periods over {quoted_list(names)}.")
        stack_columns(cells, day_column(cells), columns)
        cells.rename({header: role for role, header in map_columns(cells, known).items() if header})
        cells.rename(match_columns(cells.name, list(cells.text)))
        return
    key = "retailer" if "retailer" not in cells.text else "product"
    columns = {name: {} for name in names}
    for header, parts in pairs.items():
        columns[parts[1 - level]][parts[level]] = header
    cells.note(f"The two header rows are read as periods and {key}s.")
    stack_columns(cells, key, columns)


def _unfold_shops_and_products(cells: Cells, pairs: Mapping[str, list[str]], known: KnownIds) -> None:
    level = next((i for i in (0, 1) if known.among("retailer", [parts[i] for parts in pairs.values()])), None)
    if level is None or {"retailer", "product"} & cells.text.keys():
        return
    cells.note("The two header rows are read as retailers and products.")
    stack_columns(cells, "retailer", {header: {"quantity": header} for header in pairs})
    names = [pairs[header] for header in cells["retailer"]]
    for key, part in (("retailer", level), ("product", 1 - level)):
        cells.text[key] = np.array([parts[part] for parts in names], object)


def stack_columns(cells: Cells, key: str, columns: Mapping[str, Mapping[str, str]]) -> None:
    """Make a row for each of the key's values. `columns` gives, by value, the header of each new column."""
    n_rows, blank = len(cells), np.full(len(cells), "", object)
    old = {header: cells.take(header) for headers in columns.values() for header in headers.values()}
    units = {header: cells.units.pop(header, "") for header in old}
    cells.keep(np.repeat(np.arange(n_rows), len(columns)))
    cells.text[key] = np.tile(np.array([re.sub(r"\s+", " ", name) for name in columns], object), n_rows)
    for name in dict.fromkeys(name for headers in columns.values() for name in headers):
        sources = [headers.get(name, "") for headers in columns.values()]
        cells.text[name] = np.stack([old.get(header, blank) for header in sources], axis=1).ravel()
        if any(units.get(header) for header in sources):
            cells.cell_units[name] = np.tile(np.array([units.get(h, "") for h in sources], object), n_rows)
