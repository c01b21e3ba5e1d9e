"""Turn a till's prices, discounts and times of day into rows of the factors table."""

import numpy as np
import pandas as pd

from solver.inputs.reading.columns.header_words import (
    is_money,
    names_a_discount,
    names_a_price,
    sounds_like_money,
)
from solver.inputs.reading.columns.profiles import Profile, loose_numbers, profiles, sampled_rows
from solver.inputs.reading.orders.times import HOUR
from solver.inputs.schema.types import Floats
from solver.inputs.tables import factors
from solver.inputs.tables.cells import (
    Cells,
    convert,
    distinct,
    groups,
    matching,
    number_text,
    quoted,
    to_number,
)
from solver.inputs.tables.factors import DISCOUNT, FIRST_SALE, LAST_SALE, MID_SALE, PRICE
from solver.inputs.tables.history import categorical
from solver.inputs.tables.names import squash
from solver.inputs.tables.values import is_no

CAUSES = (PRICE, DISCOUNT, HOUR)  # columns of a history that are kept until it is packed


def find_causes(cells: Cells) -> None:
    """Leaves a price for each unit and a discount as a share, in plain numbers."""
    if cells.name != "history" or "quantity" not in cells.text:
        return
    free = [h for h in cells.spare_headers(among_first=100) if cells.uses.get(cells.header(h)) == ""]
    columns = {h: column for h, column in profiles(cells, free).items() if column.kinds}
    prices = [h for h, column in columns.items() if names_a_price(h) and column.is_numeric]
    cuts = [
        h for h, column in columns.items() if names_a_discount(h) and (column.is_numeric or column.kinds < 3)
    ]
    for name, found in ((PRICE, sorted(prices, key=lambda h: columns[h].kinds)), (DISCOUNT, cuts)):
        if name not in cells.text and found:
            cells.use_as(found[0], name)
    if not {PRICE, DISCOUNT} & cells.text.keys():
        return
    quantity = np.abs(loose_numbers(cells["quantity"]))
    price = _unit_prices(cells, quantity) if PRICE in cells.text else np.full(len(cells), np.nan)
    if DISCOUNT in cells.text:
        money = [h for h in columns if h in cells.text and sounds_like_money(h) and columns[h].is_numeric]
        gross = max(money, key=lambda header: np.nansum(columns[header].numbers), default="")
        worth = price * quantity if PRICE in cells.text else np.abs(loose_numbers(cells[gross]))
        cells.text[DISCOUNT] = convert(np.nan_to_num(_shares(cells, worth)).round(4), number_text)
    if PRICE in cells.text:
        cells.text[PRICE] = convert(
            np.nan_to_num(price, nan=-1).round(4), lambda p: number_text(p) * (p >= 0)
        )


def _unit_prices(cells: Cells, quantity: Floats) -> Floats:
    """Some tills call a line's total its price. Whichever varies less within a product is the unit's."""
    given, rows = np.abs(loose_numbers(cells[PRICE])), sampled_rows(len(cells))
    each = np.divide(given, quantity, out=np.full(len(given), np.nan), where=quantity > 0)
    kinds = [
        groups([cells["product"][rows], prices[rows].round(2).astype(str)]).max() for prices in (given, each)
    ]
    return each if kinds[1] < kinds[0] else given


def _shares(cells: Cells, worth: Floats) -> Floats:
    """From percentages, shares, money off a line that is `worth` so much, or a yes or no."""
    column = Profile("", cells[DISCOUNT][sampled_rows(len(cells))])
    if not column.is_numeric:
        return convert(cells[DISCOUNT], lambda text: not is_no(squash(text)), float)
    given = np.nan_to_num(np.abs(loose_numbers(cells[DISCOUNT])))
    header = cells.header(DISCOUNT).casefold()
    percent = column.mostly(lambda text: "%" in text) or any(
        sign in header for sign in ("%", "percent", "pct")
    )
    money = column.mostly(is_money) or "amount" in header
    if percent or (not money and 5 <= given.max() <= 100 and not (given % 5).any()):
        return (given / 100).clip(0, 1)
    if not money and given.max() <= 1:
        return given
    return np.divide(given, worth, out=(given > 0).astype(float), where=worth > 0).clip(0, 1)


def take_causes(cells: Cells, start: str) -> pd.DataFrame | None:
    """From a history whose dates and quantities are tidy. A price that never changes explains nothing.

    `start` is the setting. No sale from then on may change a forecast.
    """
    given = {name: convert(cells.text.pop(name), to_number, float) for name in CAUSES if name in cells.text}
    if not given:
        return None
    sold = np.nan_to_num(cells.given("quantity"))
    if start:
        sold *= matching(cells["date"], lambda day: day < start)
    coded = {key: distinct(cells[key]) for key in factors.KEYS[:3]}
    lines = pd.DataFrame({key: positions for key, (positions, _) in coded.items()} | given | {"sold": sold})
    lines, keys, found = lines[sold > 0], list(coded), {}
    for name in (PRICE, DISCOUNT):
        if name in given and lines.groupby("product")[name].nunique().max() > 1:
            known = lines.dropna(subset=name)
            sums = known.assign(total=known[name] * known["sold"]).groupby(keys)[["total", "sold"]].sum()
            found[name] = (sums["total"] / sums["sold"]).round(3)
            cells.note(f"{quoted(cells.header(name))} is kept as the factor {name}, for the forecast.")
    if HOUR in given and lines[HOUR].nunique() > 1:
        timed = lines.dropna(subset=HOUR).sort_values(HOUR)
        shops = timed.groupby(keys[:2])
        later_half = timed[shops["sold"].cumsum() >= shops["sold"].transform("sum") / 2]
        found[LAST_SALE] = timed.groupby(keys)[HOUR].max()
        found[FIRST_SALE], found[MID_SALE] = shops[HOUR].min(), later_half.groupby(keys[:2])[HOUR].min()
    parts = []
    for name, series in found.items():
        columns = {
            key: categorical(series.index.get_level_values(key), coded[key][1])
            for key in map(str, series.index.names)
        }
        positions, numbers = pd.factorize(series)
        columns["value"] = categorical(positions, list(map(number_text, numbers)))
        columns["factor"] = categorical(np.zeros(len(series), np.int8), [name])
        parts.append(factors.as_categorical(columns, len(series)))  # type: ignore[arg-type]
    return factors.joined(parts) if parts else None
