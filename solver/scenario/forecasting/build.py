"""From the history, its causes and the overrides to a forecast of the days to plan."""

import hashlib
import threading
from collections.abc import Hashable
from dataclasses import replace
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.forecast.result import BEYOND, CLOSURE, LEVEL, OWN_FIGURE, Forecast
from solver.forecast.sales import WEEK, Amounts
from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema import limits
from solver.inputs.schema.types import Floats
from solver.inputs.tables import history as packed
from solver.inputs.tables.references import Ids
from solver.scenario.forecasting.causes import build_causes, check_events
from solver.scenario.forecasting.concerns import concerns
from solver.scenario.forecasting.factors import factor_arrays, factors_digest, sale_times
from solver.scenario.forecasting.holidays import public_holidays
from solver.scenario.forecasting.overrides import DECIMALS, overruled
from solver.scenario.forecasting.past import earlier_names, past_sales, read_likes
from solver.scenario.forecasting.remarks import remark_on
from solver.scenario.scenario import Uncertainty

if TYPE_CHECKING:
    from solver.forecast.predict import Prediction

_MOST_WEEKS = 110  # the trends are fitted on a year, each week of which looks a year further back
_FEWEST_WEEKS = 12
_MOST_CELLS = 8_000_000
_KEPT = 3

# The pages build a scenario after each edit, which seldom changes its forecast.
_recent: dict[Hashable, "Prediction"] = {}
_lock = threading.Lock()


def build_forecast(tidy: Tidy, ids: Ids) -> Uncertainty:
    history, dates = tidy.history, tidy.calendar.dates
    assert history is not None and dates
    before = packed.between(history, "", dates[0].isoformat())
    first, last = (date.fromisoformat(before["date"].iloc[row]) for row in (0, -1))
    # The forecast starts the day after the last sale, and the days before `start` are then left out.
    gap = (dates[0] - last).days - 1
    gap = min(gap, limits.PERIODS + (gap - limits.PERIODS) % WEEK)
    room = max(_MOST_CELLS // (WEEK * len(ids.retailer) * len(ids.product)), _FEWEST_WEEKS)
    days = WEEK * min((last - first).days // WEEK + 1, _MOST_WEEKS, room)
    past = [last - timedelta(day) for day in reversed(range(days))]
    coming = [dates[0] + timedelta(day) for day in range(-gap, len(dates) + BEYOND)]
    prediction = _predicted(tidy, ids, before, past, coming)

    findings, horizon = prediction.findings, slice(gap, gap + len(dates))
    plain, spread, closed, shut = (
        _by_site(np.broadcast_to(part, prediction.quantity.shape)[gap:], ids)
        for part in (
            prediction.quantity,
            prediction.spread,
            prediction.closed,
            findings.gaps.shut[days:, :, None],
        )
    )
    spread *= plain > 0
    mean, spread = overruled(tidy["overrides"], ids, coming[gap:], plain, spread, closed > 0, shut > 0)
    usual, usual_spread = (
        _by_site(np.roll(part, last.weekday() + 1, 0), ids)
        for part in (prediction.usual, prediction.usual_spread)
    )
    usual_spread *= usual > 0
    planned = mean[..., : len(dates)].copy()
    forecast = Forecast(
        mean=mean,
        spread=spread,
        usual_mean=usual,
        usual_spread=usual_spread,
        shared_errors=prediction.shared,
        steps=_steps(prediction, ids, horizon, planned),
        concerns=concerns(findings, past, ids.n_plants),
        freaks=tuple((shop + ids.n_plants, product, past[day]) for day, shop, product, _ in findings.freaks),
        renames=tuple((ids.product[old], ids.product[new]) for old, new, _ in findings.renames),
    )
    remark_on(tidy, ids, findings, past, coming, horizon, planned[ids.n_plants :].sum(2) > 0)
    return Uncertainty(planned, spread[..., : len(dates)].copy(), findings.events, forecast)


def _predicted(
    tidy: Tidy, ids: Ids, history: pd.DataFrame, past: list[date], coming: list[date]
) -> "Prediction":
    from solver.forecast.predict import RangeFacts, predict  # scipy takes a moment to import

    calendar, events = past + coming, tidy["events"]
    earlier, holidays = earlier_names(tidy["products"], ids), public_holidays(tidy, calendar)
    said = RangeFacts(ids.product, read_likes(tidy, ids), tidy.settings.get("missing_days", ""))
    uplifts = check_events(events)
    written = repr([said, earlier, holidays, [column.tolist() for column in events.text.values()]])
    rest = hashlib.sha256(written.encode()).digest()
    key = (packed.digest(history), factors_digest(tidy.factors), rest, ids, *coming)
    with _lock:
        prediction = _recent.get(key)
    if prediction is None:
        factors = factor_arrays(tidy.factors, ids, earlier, calendar)
        sales = replace(
            past_sales(history, ids, earlier, past[0], len(past)), times=sale_times(factors, len(past))
        )
        causes = replace(build_causes(events, ids, earlier, calendar, holidays, uplifts), factors=factors)
        prediction = predict(sales, causes, said)
        with _lock:
            _recent[key] = prediction
            for old in list(_recent)[:-_KEPT]:
                del _recent[old]
    return prediction


def _by_site(part: NDArray[Any], ids: Ids) -> Floats:
    return np.pad(part.transpose(1, 2, 0).astype(float), ((ids.n_plants, 0), (0, 0), (0, 0))).round(DECIMALS)


def _steps(prediction: "Prediction", ids: Ids, horizon: slice, planned: Floats) -> dict[str, Amounts]:
    """Each factor as the units that it adds to those before it."""
    steps, so_far = {}, np.zeros(planned.shape)
    product = np.ones_like(prediction.quantity[horizon])
    for name, part in prediction.parts.items():
        product = product * (part if name == LEVEL else part[horizon])
        steps[name] = (_by_site(product, ids) - so_far).astype(np.float32)
        so_far = _by_site(product, ids)
    plain = _by_site(prediction.quantity[horizon], ids)
    steps |= {CLOSURE: (plain - so_far).astype(np.float32), OWN_FIGURE: (planned - plain).astype(np.float32)}
    return {name: step for name, step in steps.items() if name == LEVEL or np.abs(step).max() > 0.005}
