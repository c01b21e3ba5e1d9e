"""Turn a matrix that holds driving times, alone or with distances, into a row for each leg."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solver.inputs.reading.columns.known_ids import KnownIds, folded
from solver.inputs.reading.layouts.matrices import (
    blank_zero_half,
    clear_diagonal,
    drop_note_columns,
    square_part,
)
from solver.inputs.schema import limits
from solver.inputs.schema.problems import Choice
from solver.inputs.tables.cells import LEVELS, Cells, Texts, convert, groups, last_filled, matching
from solver.inputs.units.dimensions import fit
from solver.inputs.units.labels import spelt_minutes, split_amount, units_named

MEASURE = "(measure)"  # the column that says what a row of a matrix holds

_WORDS = {
    "km": re.compile(r"dist|entfernung|strecke|afstand|距离"),
    "minutes": re.compile(r"time|durat|zeit|dauer|temps|dur[eé]e|tijd|tiempo|时间"),
}
_PLAIN_LABELS = {"km": "distance", "minutes": "time"}
_BOTH = re.compile(r"([0-9][0-9.,]*\s*[^\W\d]*)\s*(?:[/|;(\n]|,\s|(?<=[a-z])[\s,])\s*([0-9][^)]*)\)?")

Block = tuple[str, Cells]  # what the user calls it, and its matrix


def unit_in(label: str, cells: Cells, column: str) -> str:
    """The unit of length or of duration that a title or a corner names."""
    for word in units_named(label):
        found = fit(word, cells.schema.columns[column])
        # Among durations, "m" is for metres, and a "week" says when the table was made.
        if found and (column != "minutes" or (word != "m" and found.unit.top and found.unit.top.size <= 60)):
            return word
    return ""


def measures_named(label: str, cells: Cells) -> list[str]:
    """Which of km and minutes a label speaks of. A unit says more than a word such as "distance"."""
    places = {name: label.casefold().find(unit) for name in _WORDS if (unit := unit_in(label, cells, name))}
    places = places or {
        name: m.start() for name, words in _WORDS.items() if (m := words.search(label.casefold()))
    }
    return sorted(places, key=places.__getitem__)


def read_matrix(cells: Cells, known: KnownIds, settings: Mapping[str, str]) -> None:
    label = f"{cells.header('from')} \n{cells.title or ''}"
    blocks = _by_rows(cells, label, known) or _by_columns(cells)
    if not blocks and known.site and not known.among("site", cells.text):
        return  # more likely a list of legs under headers that are not known
    for _, block in blocks or [(label, cells)]:
        drop_note_columns(block, known)
        clear_diagonal(block)
        blank_zero_half(block)
    blocks = blocks or _by_cells(cells, label) or _by_halves(cells, label, settings) or [(label, cells)]
    named = {_measure(name, block): (name, block) for name, block in blocks}
    if len(named) < len(blocks):
        cells.remark(
            "There are several matrices, but not one of distances and one of driving times.",
            "Name each after what it holds, such as km or minutes.",
        )
    elif list(named) != ["km"]:
        _to_legs(cells, named)
        both = "distances and driving times" if len(named) > 1 else "driving times, not distances"
        cells.note(f"The matrix is read as {both}.")
    elif unit := unit_in(label, cells, "km"):
        cells.units = dict.fromkeys(list(cells.text)[1:], unit) | cells.units


def _measure(label: str, block: Cells) -> str:
    texts = [text for column in list(block.text.values())[1:4] for text in column[:4] if text.strip("0")]
    if texts and all(
        spelt_minutes(text) is not None and not re.fullmatch(r"[\d.,\s]+m", text) for text in texts
    ):
        return "minutes"
    if any((amount := split_amount(text)) and fit(amount[1], block.schema.columns["km"]) for text in texts):
        return "km"
    return (*measures_named(label, block), "km")[0]


def _part(cells: Cells, text: dict[str, Texts], rows: np.ndarray | slice = slice(None)) -> Cells:
    """It shares the table's list of problems."""
    return replace(
        cells, text={header: column[rows] for header, column in text.items()}, rows=cells.rows[rows]
    )


def _by_rows(cells: Cells, label: str, known: KnownIds) -> list[Block]:
    """Matrices above each other, or their rows in turns with a column that tells them apart."""
    starts = cells["from"]
    if len(set(starts)) == len(starts) and MEASURE not in cells.text:
        return []
    text = dict(cells.text)
    ends = [
        header
        for header in dict.fromkeys([*list(text)[1:2], list(text)[-1]])
        if folded(header) not in known.site
    ]
    column = (
        MEASURE if MEASURE in text else next((h for h in ends if measures_named(text[h][0], cells)), None)
    )
    if column:
        labels = text.pop(column)
        text["from"] = starts[last_filled(starts != "")]
    else:
        heads = matching(starts, lambda name: folded(name) not in known.site and measures_named(name, cells))
        labels = np.where(heads, "", np.array([label, *starts[heads]], object)[np.cumsum(heads)])
    names = [name for name in dict.fromkeys(labels) if name]
    return [(name, _part(cells, text, labels == name)) for name in names] if len(names) > 1 else []


def _by_columns(cells: Cells) -> list[Block]:
    """Two header rows, of which one names the sites."""
    pairs = {header: header.split(LEVELS, 1) for header in cells.text if LEVELS in header}
    levels = [i for i in (1, 0) if all(measures_named(parts[i], cells) for parts in pairs.values())]
    texts: dict[str, dict[str, Texts]] = {}
    for header, parts in pairs.items() if levels else ():
        texts.setdefault(parts[levels[0]], {"from": cells["from"]})[parts[1 - levels[0]]] = cells[header]
    return [(name, _part(cells, text)) for name, text in texts.items()]


def _by_cells(cells: Cells, label: str) -> list[Block]:
    """Cells such as "6 km, 18 min" or "6 / 18"."""
    headers = list(cells.text)[1:]
    if not any(
        _BOTH.fullmatch(text) and not spelt_minutes(text) for h in headers[:3] for text in cells[h][:3]
    ):
        return []
    order = measures_named(label, cells)
    blocks = []
    for side, name in enumerate(order if len(order) == 2 else ("km", "minutes"), 1):

        def part(text: str, side: int = side) -> str:
            return both[side].strip() if (both := _BOTH.fullmatch(text)) else text

        text = {"from": cells["from"]} | {header: convert(cells[header], part) for header in headers}
        blocks.append((unit_in(label, cells, name) or _PLAIN_LABELS[name], _part(cells, text)))
    return blocks


def _by_halves(cells: Cells, label: str, settings: Mapping[str, str]) -> list[Block]:
    """One above the diagonal and the other below, as in a road atlas."""
    units = {name: unit_in(label, cells, name) for name in _WORDS}
    if "above_diagonal" not in settings and not all(units.values()):
        return []
    headers, rows = square_part(cells)
    block = np.stack([cells[header][rows] for header in headers], axis=1) if headers else np.empty((0, 0))
    if (block == block.T).all():
        return []
    order = measures_named(label, cells) or ["km"]
    sides = re.findall(r"(above|upper|top|oben)|below|lower|bottom|unten", label.casefold())
    likely = order[-1] if sides and not sides[0] else order[0]
    answer = settings.get("above_diagonal", likely)
    choice = Choice.of(
        "above_diagonal", answer, km="Distances above, times below", minutes="Times above, distances below"
    )
    if sides or "above_diagonal" in settings:
        cells.offer(f"The half above the diagonal is read as {answer}.", choice)
    else:
        message = "The matrix holds both distances and driving times. Which are above the diagonal?"
        cells.offer(message, choice, severity="error")
    upper, blocks = ~np.tri(len(headers), dtype=bool), []
    for name in _WORDS:
        half = np.where(upper if name == answer else upper.T, block, "")
        text = {"from": cells["from"][rows]} | dict(zip(headers, half.T, strict=True))
        blocks.append((units[name] or _PLAIN_LABELS[name], replace(cells, rows=cells.rows[rows], text=text)))
    return blocks


def _to_legs(cells: Cells, blocks: Mapping[str, Block]) -> None:
    size = sum(len(block) * len(block.text) for _, block in blocks.values())
    limits.refuse_over(size, limits.ROWS, "legs", "Give driving times for fewer sites.", cells.name)
    parts = []
    for _, block in blocks.values():
        ends = list(block.text)[1:]
        values = np.stack([block[end] for end in ends], axis=1).ravel() if ends else np.empty(0, object)
        starts, rows = np.repeat(block["from"], len(ends)), np.repeat(block.rows, len(ends))
        parts.append((starts, np.tile(np.array(ends, object), len(block)), rows, values))
    starts, ends_, rows, _ = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    leg = groups([convert(starts, folded), convert(ends_, folded)])
    first = np.unique(leg, return_index=True)[1]
    cells.text, cells.rows, cells.uses = {"from": starts[first], "to": ends_[first]}, rows[first], {}
    cells.units, cells.written, done = {}, {"km": "distance", "minutes": "driving time"}, 0
    for (name, (label, _)), (*_, values) in zip(blocks.items(), parts, strict=True):
        cells.text[name] = np.full(len(first), "", object)
        cells.text[name][leg[done : done + len(values)]] = values
        done += len(values)
        if unit := unit_in(label, cells, name):
            cells.units[name] = unit
    cells.keep(((cells["km"] != "") | (cells["minutes"] != "")) & (cells["from"] != cells["to"]))
