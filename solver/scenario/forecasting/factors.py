"""The factors table as arrays over a calendar."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from solver.forecast.sales import Amounts, SaleTimes
from solver.inputs.schema import limits
from solver.inputs.tables.cells import EACH, UNKNOWN, to_number
from solver.inputs.tables.factors import FIRST_SALE, LAST_SALE, MID_SALE
from solver.inputs.tables.history import codes, digest, texts
from solver.inputs.tables.references import Ids
from solver.scenario.forecasting.causes import laid_out
from solver.scenario.forecasting.past import positions

_MOST = 20


def factor_arrays(
    table: pd.DataFrame | None, ids: Ids, earlier: Mapping[str, str], calendar: Sequence[date]
) -> dict[str, Amounts]:
    """By name, [day, shop, product] with nan where no row gives a value. Axes may have length 1."""
    if table is None:
        return {}
    axes = (
        ("date", [str(day) for day in calendar], None),
        ("retailer", ids.retailer, None),
        ("product", ids.product, earlier),
    )
    keys = [positions(texts(table, key).tolist(), known, old)[codes(table, key)] for key, known, old in axes]
    values = np.array([to_number(text) for text in texts(table, "value")], np.float32)[codes(table, "value")]
    usable = np.isfinite(values) & (keys[0] != UNKNOWN) & (keys[1] != UNKNOWN) & (keys[2] != UNKNOWN)
    written = [" ".join(text.casefold().split()) for text in texts(table, "factor")]
    names = sorted(set(written) - {""})
    limits.refuse_over(len(names), _MOST, "factors", "Keep those that matter most.", "factors")
    found = {}
    for name in names:
        rows = usable & np.array([text == name for text in written])[codes(table, "factor")]
        own = [key[rows] for key in keys]
        sizes = (
            len(known) if (key != EACH).any() else 1
            for key, (_, known, _) in zip(own[1:], axes[1:], strict=True)
        )
        found[name] = laid_out((len(calendar), *sizes), own, values[rows])
    return found


def sale_times(factors: dict[str, Amounts], days: int) -> SaleTimes | None:
    """Takes them out of the factors, as they follow from sales and do not cause them."""
    last, first, middle = (factors.pop(name, None) for name in (LAST_SALE, FIRST_SALE, MID_SALE))
    if last is None:
        return None
    unknown = np.full((days, 1, 1), np.nan, np.float32)
    first, middle = (
        unknown if part is None else np.fmin.reduce(part[:days], 2, keepdims=True) for part in (first, middle)
    )
    return SaleTimes(last[:days], first, middle)


def factors_digest(table: pd.DataFrame | None) -> str:
    return "" if table is None else digest(table, table.columns)
