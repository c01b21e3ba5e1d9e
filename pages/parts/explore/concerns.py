"""Where a plan's waste, shortage and age lie: by shop, product and period."""

from dataclasses import dataclass
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from pages.parts.explore.view import PlanView
from pages.parts.shared.text import long_period_name, site_names
from solver.inputs.schema.types import Floats
from solver.inputs.tables.weekdays import WEEKDAYS
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.evaluator.ledger import NOTHING, totals
from solver.plans.losers import ShelfFigures, shelves_of

Axis = Literal["site", "product", "period"]
AXES: tuple[Axis, ...] = ("site", "product", "period")  # in the order of the arrays
Focus = dict[Axis, int]

_traded: WeakKeyDictionary[Evaluation, ShelfFigures] = WeakKeyDictionary()


@dataclass(frozen=True)
class RankedItem:
    index: int
    value: float
    share: float  # of the demand; nan for a mean, or without demand


@dataclass(frozen=True, eq=False)
class Concern:
    """Each array is [site, product, period]."""

    amounts: Floats
    base: Floats  # the demand; for a mean, what the amounts are divided by
    is_mean: bool = False

    def ranked(self, axis: Axis, focus: Focus | None = None) -> list[RankedItem]:
        """The worst first, within what `focus` fixes of the other axes. Those with nothing are left out."""
        others = {name: index for name, index in (focus or {}).items() if name != axis}
        part = tuple(
            slice(others[name], others[name] + 1) if name in others else slice(None) for name in AXES
        )
        summed = tuple(place for place, name in enumerate(AXES) if name != axis)
        amounts, base = self.amounts[part].sum(summed), self.base[part].sum(summed)
        ratios = amounts / np.where(base > 0, base, np.nan)
        values = ratios if self.is_mean else amounts
        return [
            RankedItem(index, float(values[index]), np.nan if self.is_mean else float(ratios[index]))
            for index in np.argsort(-values, kind="stable").tolist()
            if amounts[index] > NOTHING
        ]


def concerns_of(view: PlanView) -> dict[str, Concern]:
    """Those that the plan has at all. They add up to the header's figures."""
    shelves = shelves_in(view)
    every = {
        "Waste": Concern(shelves.waste, shelves.demand),
        "Shortage": Concern(shelves.missed, shelves.demand),
    }
    if not view.is_week:
        sales, shape = view.evaluation.plan.sales, view.scenario.demand.shape
        cells = tuple(sales[axis] for axis in AXES)
        ages, sold = (totals(shape, cells, sales["quantity"] * weight) for weight in (sales["age"], 1))
        every["Age"] = Concern(ages, sold, is_mean=True)
    return {name: concern for name, concern in every.items() if concern.amounts.max() > NOTHING}


def shelves_in(view: PlanView) -> ShelfFigures:
    """The draws are traded once for each plan."""
    if view.is_week:
        return shelves_of(view.scenario, view.evaluation, as_week=True)
    if view.evaluation not in _traded:
        _traded[view.evaluation] = shelves_of(view.scenario, view.evaluation)
    return _traded[view.evaluation]


def axes_of(view: PlanView) -> dict[Axis, list[str]]:
    """The names along each axis that has several, with the most telling axis first."""
    scenario = view.scenario
    periods = [long_period_name(scenario, period) for period in range(scenario.n_periods)]
    every: dict[Axis, list[str]] = {
        "product": list(scenario.products.ids),
        "site": site_names(scenario),
        "period": list(WEEKDAYS) if view.is_week else periods,
    }
    return {axis: names for axis, names in every.items() if len(names) > 1}
