"""The production lines, and the time that each has."""

import re

import numpy as np

from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Ints
from solver.inputs.tables.cells import EACH, UNKNOWN, convert, listed
from solver.inputs.tables.names import did_you_mean
from solver.scenario.by_weekday import by_period
from solver.scenario.resolve import Axis, filled_in, id_axis, resolve
from solver.scenario.scenario import Lines


def build_lines(tidy: Tidy, n_products: int) -> tuple[Lines, Ints]:
    """The lines that products name, in natural order, and each product's index among them, or -1."""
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
    given = resolve(cells, "minutes", [Axis(line, max(len(ids), 1)), id_axis(cells, "period", periods)])
    minutes = filled_in(given, np.inf, (max(len(ids), 1), len(periods)))[: len(ids)].copy()
    of_product = convert(named, position, np.int64) if len(named) else np.full(n_products, EACH)
    return Lines(ids, minutes), of_product
