"""Periods with something written beside them, as in `Wed (promo)`, and words that stand for no demand."""

import re

import numpy as np

from solver.inputs.reading.spellings.hours import CLOSED
from solver.inputs.tables.cells import REPEAT, UNNAMED, Cells, listed, matching, quoted, quoted_list
from solver.inputs.tables.names import match_columns
from solver.inputs.tables.periods import period_headers, period_in, period_kind
from solver.inputs.units.labels import BRACKETS
from solver.inputs.units.parsing import meanings

_NOTHING = re.compile(rf"{CLOSED.pattern}|x|×|nil|none|no order|off", re.IGNORECASE)
_NO_PLAN = re.compile(
    r"last|prev|\bly\b|actual|av(era)?g|total|sum|price|value|sales|vorjahr|[€$£%]", re.IGNORECASE
)


def spell_period_headers(demand: Cells) -> None:
    if "period" in demand.text or "quantity" in demand.text:
        return
    plain = {header.casefold() for header in period_headers(demand)}
    others = [h for h in demand.text if h not in demand.schema.columns and not h.startswith(UNNAMED)]
    found = {h: period for h in others if not period_kind(h.split(REPEAT)[0]) and (period := period_in(h))}
    # Two columns for one day hold different things, such as a forecast and last year's sales.
    periods = list(found.values())
    repeated = [period for period in periods if period.casefold() in plain or periods.count(period) > 1]
    kinds = {period_kind(header) for header in plain}
    names = {
        header: period
        for header, period in found.items()
        if period not in repeated
        and (not plain or (period_kind(period) in kinds and not _NO_PLAN.search(header)))
        if not any(
            match_columns("demand", ["retailer", note]).get(note) in ("low", "high")
            for note in BRACKETS.findall(header)
        )
    }
    if names:
        demand.units |= {
            header: unit for header in names for unit in BRACKETS.findall(header) if meanings(unit)
        }
        demand.note(
            f"Read as periods: {listed([f'{quoted(old)} as {new}' for old, new in names.items()], 3)}."
        )
        demand.rename(names)


def spell_no_demand(demand: Cells) -> None:
    headers = ["quantity"] if "quantity" in demand.text else period_headers(demand)
    texts = demand.texts(headers)
    words = sorted(text for text in texts if text[:1] > "9" and _NOTHING.fullmatch(text))
    if words and any(text[:1].isdigit() for text in texts):  # with no numbers, crosses are ticks
        for header in headers:
            demand.text[header] = np.where(matching(demand[header], words.__contains__), "0", demand[header])
        demand.note(f"{quoted_list(words)} counts as no demand.")
