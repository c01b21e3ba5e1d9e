"""How much of the forecast's error all shops share, from the covariances of its past errors."""

import numpy as np

from solver.forecast.result import SharedErrors
from solver.forecast.sales import WEEK, Amounts, by_week

_LAGS = (1, 2, 3, 4)
_MOST = 0.5
_USUAL_PERSISTENCE = 0.7  # where a single product cannot be told from its days


def shared_errors(forecast: Amounts, demand: Amounts) -> SharedErrors:
    """From whole weeks of forecasts [day, shop, product], which are 0 where they are not to be judged.

    Only products of two different shops' errors are used, so no shelf's own noise gets in.
    """
    if not forecast.any():
        return SharedErrors()
    weights = np.sqrt(forecast)
    errors: Amounts = (
        (np.minimum(demand, 4 * forecast + 4) - forecast) / np.maximum(weights, 1e-3) * (forecast > 0)
    ).astype(np.float32)

    def covariance(first: Amounts, second: Amounts, lag: int = 0) -> tuple[float, float]:
        return _between_shops(by_week(first), lag), _between_shops(by_week(second), lag)

    same, count = covariance(errors, weights)
    any_two, pairs = covariance(errors.sum(2, keepdims=True), weights.sum(2, keepdims=True))
    if count < 1e-3 * forecast.sum():  # there is one shop
        return SharedErrors()
    both = max(same / count, 0.0)
    lagged = [_ratio(*covariance(errors, weights, lag)) for lag in _LAGS]
    if pairs > 1.01 * count:
        day = min(max((any_two - same) / (pairs - count), 0.0), both)
    else:
        day = both - min(max(lagged[0] / _USUAL_PERSISTENCE, 0.0), both)
    product = both - day
    persistence = min(
        np.linspace(0, 0.95, 20),
        key=lambda rate: sum(
            (got - product * rate**lag) ** 2 for lag, got in zip(_LAGS, lagged, strict=True)
        ),
    )
    return SharedErrors(
        *(round(float(x), 4) for x in (min(day**0.5, _MOST), min(product**0.5, _MOST), persistence))
    )


def _between_shops(weeks: Amounts, lag: int) -> float:
    """The sum of the products over pairs of shops, for one product and so many days apart within a week."""
    early, late = weeks[:, : WEEK - lag], weeks[:, lag:]
    totals = early.sum(2, dtype=float) * late.sum(2, dtype=float)
    return float(totals.sum() - (early * late).sum(dtype=float)) if weeks.shape[2] > 1 else 0.0


def _ratio(total: float, count: float) -> float:
    return total / count if count > 0 else 0.0
