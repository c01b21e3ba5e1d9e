import numpy as np

from solver import build_scenario
from tests.past_sales import chain, day


def forecast(sales, **tables):
    """The mean and the spread as [day, shop, product], and what was remarked."""
    scenario = build_scenario(chain(sales, **tables))
    mean, spread = (
        part[1:].transpose(2, 0, 1) for part in (scenario.uncertainty.mean, scenario.uncertainty.spread)
    )
    return mean, spread, " ".join(map(str, scenario.remarks))


def factor_rows(name, values, past, **keys):
    """From a value for each day, of which so many are past. There is no row for nan."""
    return [
        {"date": day(offset - past), **keys, "factor": name, "value": value}
        for offset, value in enumerate(values.tolist())
        if not np.isnan(value)
    ]
