"""What the evaluator finds, and the ratios in which it reports."""

from dataclasses import dataclass

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.crate_loop import CrateLoop
from solver.plans.evaluator.demand import Shortages
from solver.plans.evaluator.goods import Goods
from solver.plans.evaluator.ledger import BrokenRule
from solver.plans.evaluator.trips import Legs
from solver.plans.plan import Plan
from solver.scenario.scenario import Settings


@dataclass(frozen=True, eq=False)
class Evaluation:
    measures: dict[str, float]
    costs: dict[str, float]  # by item, in the planner's words, without those that come to nothing
    emissions: dict[str, float]  # kg by source, likewise
    revenue: float
    broken: tuple[BrokenRule, ...]
    served: float  # the share of demand that is sold or outsourced, on time or not
    closing_stock: float  # units that could still be sold after the last period
    outsourced: float
    sent_by_carrier: float
    plan: Plan  # the decisions that were replayed: all but any that have no meaning
    goods: Goods
    shortages: Shortages
    legs: Legs
    crates: CrateLoop | None

    @property
    def feasible(self) -> bool:
        return not self.broken


def share(part: Floats | float, whole: Floats | float) -> Floats:
    """A ratio that is 0 when there is no whole."""
    if isinstance(whole, float):
        return np.divide(part, whole) if whole > 0 else np.zeros_like(part, float)
    return np.where(whole > 0, part, 0.0) / np.where(whole > 0, whole, 1.0)


def service_level(settings: Settings, late: Floats, units: Floats, shortage: Floats) -> Floats:
    """One less the weighted mean of the shares of late visits, unserved units and shops that are short."""
    weights = (settings.service_weight_late, settings.service_weight_units, settings.service_weight_shortage)
    return 1.0 - share(weights[0] * late + weights[1] * units + weights[2] * shortage, sum(weights))
