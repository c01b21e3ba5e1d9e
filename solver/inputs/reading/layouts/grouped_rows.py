"""Flatten rows that are grouped under a shop or a day, as reports and pivot tables have them."""

import re

import numpy as np

from solver.inputs.reading.columns.known_ids import KnownIds, folded
from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables.cells import Cells, Texts, convert, last_filled, listed, matching, quoted
from solver.inputs.tables.numerals import readings

_DITTO = frozenset(('"', "''", "〃", "”", "ditto", "dito", '-"-'))
_DRESSING = re.compile(r"^[^:\d]{2,20}:\s+|\s*\(\d+( \w+)?\)$")  # as in "Customer: Deli (3)"


def flatten_groups(cells: Cells, amounts: list[str], known: KnownIds) -> None:
    """`amounts` are the columns of quantities."""
    keys = [name for name in cells.text if name in cells.schema.keys and name not in ("age", "crate")]
    if len(cells) < 2 or not keys:
        return
    if "product" not in keys and known.product:
        keys = _split_shared_column(cells, keys, known)
    for key in keys:
        if not _DITTO.isdisjoint(cells.texts([key])):
            cells.text[key] = cells[key][last_filled(~matching(cells[key], _DITTO.__contains__))]
            cells.note(f"A ditto mark under {quoted(cells.header(key))} stands for the value above it.")
    if len(keys) > 1 and "" in cells.texts(keys):
        _drop_headings(cells, keys, amounts, known)
        _fill_parents(cells, keys)


def _split_shared_column(cells: Cells, keys: list[str], known: KnownIds) -> list[str]:
    """A pivot table lists a shop and then its products in one column."""
    site = cells.schema.keys[0]
    if site not in keys or len(known.among("product", cells[site][:2])) != 1:
        return keys
    is_product = matching(cells[site], lambda text: folded(text) in known.product - known.site)
    if is_product[0] or not is_product.any():
        return keys
    texts = cells.text.pop(site)
    cells.text = {
        site: np.where(is_product, "", texts),
        "product": np.where(is_product, texts, ""),
    } | cells.text
    return [site, "product", *(key for key in keys if key != site)]


def _drop_headings(cells: Cells, keys: list[str], amounts: list[str], known: KnownIds) -> None:
    """A heading names one key, and has no quantity or the sum of the rows next to it."""
    filled = np.array([cells[key] != "" for key in keys])
    bare = ~np.any([cells[name] != "" for name in amounts], axis=0) if amounts else np.zeros(len(cells), bool)
    amount = convert(cells[amounts[0]], _number, float) if amounts else np.zeros(len(cells))
    alone = filled.sum(axis=0) == 1
    kinds = [alone & rows for rows in filled if (alone & rows).any()]
    headings = np.zeros(len(cells), bool)
    # With two keys, a row under a parent that is written once also names only one.
    for suspects in (alone, alone & ~filled[-1], *kinds):
        if suspects.any() and not suspects.all() and (bare | _add_up(amount, suspects))[suspects].all():
            headings = suspects
            break
    if not headings.any():
        return
    for key, rows in zip(keys, filled, strict=True):
        if (own := headings & rows).any() and not (rows & ~headings).any():
            names = cells[key].copy()
            names[own] = [
                text if folded(text) in known.site else _DRESSING.sub("", text) for text in names[own]
            ]
            cells.text[key] = names[last_filled(own)]
    cells.note(f"Left out as the heading or sum of a group: row {listed(cells.rows[headings].tolist())}.")
    cells.keep(~headings)


def _number(text: str) -> float:
    return next(iter(readings(text).values()), 0.0)


def _add_up(amount: Floats, headings: Bools) -> Bools:
    """Whether each row's amount is the sum of the details from it to a later or an earlier heading."""
    running = np.cumsum(np.where(headings, 0, amount))
    marks = np.round([0, *running[headings], running[-1]], 3)
    return np.isin(np.round(running + amount, 3), marks) | np.isin(np.round(running - amount, 3), marks)


def _fill_parents(cells: Cells, keys: list[str]) -> None:
    blank = {header: column == "" for header, column in list(cells.text.items())[:40]}
    filled: dict[str, Texts] = {}
    for position, key in enumerate(keys):
        gaps = blank.get(key)
        if gaps is None or gaps[0] or not gaps.any():
            continue
        is_child = ~np.all([cells[later] == "" for later in keys[position + 1 :]], axis=0)
        if key == keys[-1]:  # it is the parent only if each of its values is there once, above most rows
            once = len(cells.texts([key])) - 1 == (~gaps).sum() <= gaps.sum() + 1
            is_child = np.all([cells[other] != "" for other in keys[:-1]], axis=0) & (
                once and not filled and gaps.sum() > 1
            )
        # A parent that is written again on the next row is not one that is written once.
        together = [header for header in blank if blank[header][gaps].all()]
        again = np.all([cells[header][1:] == cells[header][:-1] for header in together], axis=0) & ~gaps[1:]
        under_new_parent = np.any(
            [~blank[earlier][1:] & (earlier in filled) for earlier in keys[:position]], axis=0
        )
        if (is_child & gaps).any() and not (again & ~under_new_parent).any():
            filled[key] = np.where(is_child, cells[key][last_filled(~gaps)], cells[key])
    if filled:
        cells.text |= filled
        names = listed([quoted(cells.header(key)) for key in filled])
        cells.note(f"A blank under {names} stands for the value above it.")
