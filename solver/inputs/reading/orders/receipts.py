"""What the receipts of a till show: values given once, lines pasted twice, and a line for each piece."""

import math
import re
from collections.abc import Mapping

import numpy as np

from solver.inputs.reading.columns.header_words import (
    day_column,
    names_a_price,
    names_a_receipt,
    sounds_like_money,
)
from solver.inputs.reading.columns.profiles import Profile, profiles, sampled_rows, spare_profiles
from solver.inputs.reading.orders.times import HOUR
from solver.inputs.schema.problems import Choice
from solver.inputs.schema.types import Bools, Ints
from solver.inputs.tables.cells import Cells, Texts, distinct, groups, last_filled, listed, quoted
from solver.inputs.tables.settings import NO_HEADER, header_setting

_BASKET = re.compile(r"^\d+ ?[x×] | [x×] ?\d+(;|$)")  # a whole receipt in one cell, as in "2 x Bun"
_BY_CHANCE = 0.001  # the risk that receipts which look pasted are true ones


def receipt_column(cells: Cells) -> str:
    """The column whose every value is a few lines running, or else is named as a receipt's number."""
    found = []
    for header, column in spare_profiles(cells).items():
        many = column.filled > 0.98 and column.kinds > max(len(column.texts) / 40, 1)
        if many and not (column.is_dated or column.is_time or sounds_like_money(header)):
            runs = 1 + int((column.texts[1:] != column.texts[:-1]).sum())
            together = runs <= 1.02 * column.kinds and column.kinds < len(column.texts)
            if (together and column.mostly(lambda text: len(text) > 2)) or names_a_receipt(header):
                found.append((names_a_receipt(header), together, column.kinds, header))
    return max(found)[-1] if found else ""


def fill_from_first_line(cells: Cells) -> None:
    """A web shop gives an order's shop, day and status only on its first line."""
    names = (day_column(cells), "retailer", "status", "cancelled")
    gaps = [name for name in names if name in cells.text and "" in cells[name]]
    if not {"retailer", day_column(cells)} & set(gaps) or not (header := receipt_column(cells)):
        return
    starts = np.append(True, cells[header][1:] != cells[header][:-1])
    first = last_filled(starts)
    for name in gaps:
        if not (cells[name][~starts] != "").any() and (cells[name][first] != cells[name]).any():
            cells.text[name] = cells[name][first]
            cells.note(f"{quoted(cells.header(name))} holds for all lines with the same {quoted(header)}.")


def is_line_per_piece(cells: Cells) -> bool:
    """With no quantity, a product is on several lines of a day, and any money is that of one piece."""
    if cells.name != "history" or "quantity" in cells.text or not {"date", "product"} <= cells.text.keys():
        return False
    rows = sampled_rows(len(cells))
    keys = [cells[name][rows] for name in ("date", "retailer", "product")]
    seldom_repeat = groups(keys).max(initial=0) + 1 > 0.9 * len(rows)
    if seldom_repeat and HOUR not in cells.text and not receipt_column(cells):
        return False
    if any(map(_could_count, spare_profiles(cells).values())) or Profile("", keys[2]).mostly(_BASKET.search):
        return False
    money = profiles(cells, [h for h in cells.text if sounds_like_money(h) and not names_a_price(h)])
    return all(_is_one_piece(column, keys[2]) for column in money.values() if column.is_numeric)


def _could_count(column: Profile) -> bool:
    """Mostly 1, and sometimes a few more. The numbers of a receipt's lines are so too."""
    numbered = re.search(r"(?i)line|pos|seq|\bn[or]\b|id\b|till|store|shop", column.header)
    return column.is_whole and column.kinds > 2 and (column.numbers == 1).mean() > 0.5 and not numbered


def _is_one_piece(money: Profile, products: Texts) -> bool:
    codes, names = distinct(products)
    amounts = np.nan_to_num(np.abs(money.numbers))
    usual = np.array([np.median(amounts[codes == code]) for code in range(len(names))])[codes]
    return bool((np.abs(amounts - usual) <= 0.4 * usual).mean() > 0.97)


def count_pieces(cells: Cells, settings: Mapping[str, str]) -> None:
    setting = header_setting(cells.name, "quantity")
    said = settings.get(setting) == NO_HEADER and day_column(cells) in cells.text and "product" in cells.text
    if "quantity" not in cells.text and (said or is_line_per_piece(cells)):
        numeric = [h for h, column in spare_profiles(cells).items() if column.is_numeric and h != HOUR]
        answers = ((NO_HEADER, "One piece a line"), *((header, quoted(header)) for header in numeric))
        cells.text["quantity"] = np.full(len(cells), "1", object)
        message = "There is no quantity, so each line counts as one piece."
        cells.offer(message, Choice(setting, NO_HEADER, answers), severity="note" if said else "warning")


def drop_pasted_lines(cells: Cells, settings: Mapping[str, str]) -> None:
    """A customer may buy the same thing twice, but a long run of receipts is not all doubled by chance."""
    if len(cells) < 4 or cells.title is None or "quantity" not in cells.text:
        return
    line = groups(list(cells.text.values()))
    if line.max() + 1 > len(cells) - 2:
        return
    header = receipt_column(cells) or (HOUR if HOUR in cells.text else "")
    receipt = groups([cells[name] for name in (day_column(cells), "retailer", header)]) if header else line
    copies = _copies(line, receipt, by_piece=cells.texts(["quantity"]) == {"1"})
    if not copies.any():
        return
    answer = settings.get("pasted_lines", "leave_out" if header else "keep")
    choice = Choice.of("pasted_lines", answer, leave_out="Count them once", keep="Count them all")
    rows = cells.rows[copies]
    where = f"{rows[0]} to {rows[-1]}" if rows[-1] - rows[0] == len(rows) - 1 else listed(rows.tolist())
    fate = "are left out" if answer == "leave_out" else "both count"
    message = f"{len(rows):,} lines repeat earlier ones exactly, as if pasted twice, and {fate}: row {where}."
    cells.offer(message, choice, severity="note" if "pasted_lines" in settings else "warning")
    if answer == "leave_out":
        cells.keep(~copies)


def _copies(line: Ints, receipt: Ints, by_piece: bool) -> Bools:
    """Both are numbered in order of appearance."""
    counts = np.bincount(line)
    times = np.zeros(receipt.max() + 1, np.int64)  # how often each receipt could be there
    np.gcd.at(times, receipt, counts[line])
    if by_piece:  # two pieces are two like lines too, but side by side
        places = np.bincount(receipt[np.diff(receipt, prepend=-1) != 0])
        times = np.where(times % places, 1, places)
    starts = np.flatnonzero(np.diff(times, prepend=0))
    lengths = np.diff(starts, append=len(times))
    doubled = times[starts] > 1
    chance = min(doubled.sum() / max(lengths[~doubled].sum() + doubled.sum(), 4), 0.5)
    if not doubled.any():
        return np.zeros(len(line), bool)
    least = 2 if len(starts) == 1 else math.log(_BY_CHANCE / len(times)) / math.log(chance)
    times = np.where(np.repeat(lengths >= max(least, 2), lengths), times, 1)
    order = np.argsort(line, kind="stable")
    turn = np.empty(len(line), np.int64)
    turn[order] = np.arange(len(line)) - np.repeat(np.cumsum(counts) - counts, counts)
    return turn >= counts[line] // times[receipt]
