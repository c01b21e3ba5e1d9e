"""The days, shops and totals of a table, by which a planner can tell that its file was understood."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.inputs.tables.cells import to_number
from solver.inputs.tables.periods import period_kind

COUNTED = ("demand", "history", "stock")


@dataclass(frozen=True)
class Contents:
    table: str
    days: tuple[str, ...]  # in order; ISO dates, or the numbers of periods
    shops: tuple[str, ...]
    products: tuple[str, ...]
    total: float  # of the quantities that could be read
    unit: str  # "" where the products are counted in several


def contents_of(table: str, frame: pd.DataFrame, unit: str) -> Contents:
    """Of a tidy table, which may still have faulty cells."""

    def values(*names: str) -> list[str]:
        return [text for name in names if name in frame for text in frame[name].unique().tolist() if text]

    across = [header for header in frame.columns if period_kind(header)] if "quantity" not in frame else []
    total = 0.0
    for header in across or ["quantity"] * ("quantity" in frame):
        counts = frame[header].value_counts()
        total += float(np.dot([to_number(text, 0.0) for text in counts.index], counts.to_numpy()))
    days = [text for text in across or values("date", "period") if period_kind(text)]
    in_order = tuple(sorted(days, key=lambda text: text.zfill(10)))
    return Contents(table, in_order, tuple(values("retailer", "site")), tuple(values("product")), total, unit)
