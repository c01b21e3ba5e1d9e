"""The forecasts that would have been made each week, beside the usual rule and what then sold."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from solver.forecast.sales import WEEK
from solver.forecast.spreads import BAND_SPREADS
from solver.inputs.schema.types import Floats, Tables
from solver.inputs.tables.cells import Cells
from solver.inputs.tables.edit import Change, apply_changes
from solver.inputs.tables.references import Ids
from solver.routine.actual import Actual, actual_sales
from solver.scenario.build import build_scenario
from solver.scenario.forecasting.overrides import overruled
from solver.scenario.scenario import Scenario

USUAL_WEEKS = 4
_LOOKED_BACK = 8  # weeks, for four on which the shop was open


@dataclass(frozen=True, eq=False)
class PastForecasts:
    """Each array is [site, product, day]."""

    first: date
    quantity: Floats
    spread: Floats
    usual: Floats
    actual: Actual

    def errors(self, where: Any = ...) -> dict[str, float]:
        """On open days: absolute errors over sales, and the share of days within the 80% band."""
        known, sold = self.actual.known[where], self.actual.sold[where]
        misses = {
            name: np.abs(part[where] - sold)[known]
            for name, part in (("error", self.quantity), ("usual_error", self.usual))
        }
        if not (total := sold[known].sum()):
            return dict.fromkeys((*misses, "in_band"), np.nan)
        in_band = float((misses["error"] <= BAND_SPREADS * self.spread[where][known] + 1e-9).mean())
        return {name: float(miss.sum() / total) for name, miss in misses.items()} | {"in_band": in_band}


def as_of(tables: Tables, day: date, **settings: str) -> Tables:
    """For planning from that day, with nothing of what the planner has said about the present."""
    kept = {name: table for name, table in tables.items() if name not in ("demand", "overrides")}
    return apply_changes(
        kept, [Change.of_setting(*setting) for setting in {"start": str(day), **settings}.items()]
    )


def usual_rule(scenario: Scenario, first: date, days: int) -> Floats:
    """[site, product, day]: the mean of the last four known such weekdays before `first`."""
    past = actual_sales(scenario, first - timedelta(WEEK * _LOOKED_BACK), WEEK * _LOOKED_BACK + days)
    shape = (*past.sold.shape[:2], _LOOKED_BACK, WEEK)
    sold = past.sold[..., :-days].reshape(shape)[:, :, ::-1]
    known = past.known[..., :-days].reshape(shape)[:, :, ::-1]
    counted = known & (known.cumsum(2) <= USUAL_WEEKS)
    means = (sold * counted).sum(2) / np.maximum(counted.sum(2), 1)
    return means[..., np.arange(days) % WEEK] * ~past.closed[..., -days:]


def past_forecasts(scenario: Scenario, first: date, days: int) -> PastForecasts:
    """Made on `first` and every seventh day after it, each for seven days."""
    weeks = []
    for offset in range(0, days, WEEK):
        start, length = first + timedelta(offset), min(WEEK, days - offset)
        found = build_scenario(as_of(scenario.tables, start, horizon=str(WEEK))).uncertainty
        assert found is not None
        weeks.append(
            (found.mean[..., :length], found.spread[..., :length], usual_rule(scenario, start, length))
        )
    quantity, spread, usual = (np.concatenate(parts, axis=2) for parts in zip(*weeks, strict=True))
    return PastForecasts(first, quantity, spread, usual, actual_sales(scenario, first, days))


class OwnRecord(NamedTuple):
    """The absolute errors where the planner overruled the forecast."""

    days: int
    own: float
    forecast: float


def own_figures_judged(scenario: Scenario, past: PastForecasts, where: Any = ...) -> OwnRecord | None:
    """None if no dated row of the overrides changed those forecasts."""
    cells, actual = Cells.of("overrides", scenario.tables.get("overrides", [])), past.actual
    cells.keep(cells["date"] != "")
    ids = Ids(scenario.sites.ids, scenario.products.ids, (), scenario.n_plants)
    dates = [past.first + timedelta(day) for day in range(past.quantity.shape[2])]
    own = overruled(cells, ids, dates, past.quantity, past.spread, actual.closed, actual.silent)[0]
    judged = ((own != past.quantity) & ~actual.closed & ~actual.silent)[where]
    if not judged.any():
        return None
    own_miss, miss = (float(np.abs(part - actual.sold)[where][judged].sum()) for part in (own, past.quantity))
    return OwnRecord(int(judged.any((0, 1)).sum()), own_miss, miss)
