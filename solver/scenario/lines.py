"""The production lines, and the time that each has."""

import re

import numpy as np

from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Ints
from solver.inputs.tables.cells import EACH, UNKNOWN, convert, listed
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.references import Ids
from solver.scenario.by_weekday import by_period
from solver.scenario.resolve import Axis, filled_in, id_axis, resolve
from solver.scenario.scenario import Lines


def build_lines(tidy: Tidy, known: Ids) -> tuple[tuple[Lines, ...], Ints]:
    """Each plant's lines, as products name them and in natural order, and each product's line, or -1."""
    named, periods = tidy["products"]["line"], tidy.calendar.labels
    spelt = {text.casefold(): text for text in reversed(named) if text}
    ids = tuple(
        spelt[key]
        for key in sorted(spelt, key=lambda key: re.sub(r"\d+", lambda digits: digits[0].zfill(9), key))
    )
    index = {name.casefold(): i for i, name in enumerate(ids)} | {"": EACH}

    def position(text: str) -> int:
        return index.get(text.casefold(), UNKNOWN)

    cells = by_period(tidy["lines"], tidy.calendar)
    line = convert(cells["line"], position, np.int64)
    if idle := list(dict.fromkeys(cells["line"][line == UNKNOWN])):
        remedy = did_you_mean(idle[0], ids, "Name it in the products' line column.")
        message = f"No product is made on {listed(idle)}, so its time limits nothing."
        cells.remark(message, remedy, "line", "warning")
    axes = [
        id_axis(cells, "site", known.plant),
        Axis(line, max(len(ids), 1)),
        id_axis(cells, "period", periods),
    ]
    minutes = filled_in(resolve(cells, "minutes", axes), np.inf, tuple(axis.size for axis in axes))
    of_product = convert(named, position, np.int64) if len(named) else np.full(len(known.product), EACH)
    return tuple(Lines(ids, own[: len(ids)].copy()) for own in minutes), of_product
