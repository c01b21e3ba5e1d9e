"""Brings numbers of unusual size into the range for which the solver's fixed tolerances were made."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.matrix import Model

_USUAL_DEMANDS = (0.1, 1e5)
_USUAL_COSTS = (10.0, 1e7)  # of the dearest column
_LEAST_COST, _MOST_COST = 1e-3, 1e9  # small costs hold the scaling back, until large ones would stall HiGHS
_UNEVEN_DEMANDS, _UNEVEN_COSTS = 1e4, 1e7  # ratios of the largest to the smallest

_IN_UNITS = (
    *("produced", "delivered", "sold", "left", "transferred", "batch_goods", "surcharge"),
    *("backlog", "lost", "outsourced", "tardy", "slack_demand"),
    *("units_on_board", "kg_out", "handled_loading", "handled_unloading"),
)


def _extremes(values: Floats) -> tuple[float, float]:
    """The smallest and the largest size, other than 0."""
    sizes = np.abs(values[values != 0])
    return (sizes.min(), sizes.max()) if len(sizes) else (1.0, 1.0)


def _power_of_two(factor: float) -> float:
    """Scaling by one of these loses no digits."""
    return float(2.0 ** np.round(np.log2(factor)))


def _goods_unit(model: Model) -> float:
    """How many of the planner's units the solver counts as one. No demand leaves the usual range for it."""
    if model.scenario.settings.whole_units:
        return 1.0
    least, most = _extremes(model.scenario.demand)
    return _power_of_two(float(np.median([1.0, least / _USUAL_DEMANDS[0], most / _USUAL_DEMANDS[1]])))


def column_units(model: Model) -> Floats:
    return np.where(model.select(*_IN_UNITS), _goods_unit(model), 1.0)


def cost_factor(rates: Floats) -> float:
    least, most = _extremes(rates)
    if most < _USUAL_COSTS[0]:
        return _USUAL_COSTS[0] / most
    return _power_of_two(min(max(_USUAL_COSTS[1] / most, _LEAST_COST / least), _MOST_COST / most, 1.0))


def is_uneven(model: Model) -> bool:
    """Whether no scaling brings all the numbers into range, so that a proof needs a second opinion."""
    least, most = _extremes(model.scenario.demand)
    money = np.append(model.totals["cost"].rates, model.totals["revenue"].rates)
    cheapest, dearest = _extremes(money * np.tile(column_units(model), 2))
    too_large = most > 100 * _USUAL_DEMANDS[1] * _goods_unit(model)
    return too_large or most > _UNEVEN_DEMANDS * least or dearest > _UNEVEN_COSTS * cheapest
