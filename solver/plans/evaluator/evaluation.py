"""What the evaluator finds."""

from dataclasses import dataclass, field

from solver.plans.evaluator.crate_loop import CrateLoop
from solver.plans.evaluator.day.state import Decisions
from solver.plans.evaluator.demand import Shortages
from solver.plans.evaluator.firm_orders import UnmetOrder
from solver.plans.evaluator.goods import GoodsFlow
from solver.plans.evaluator.ledger import BrokenRule
from solver.plans.evaluator.tally import Transport
from solver.plans.evaluator.trips import Legs
from solver.plans.evaluator.week.figures import WeekFigures
from solver.plans.plan import Plan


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
    goods: GoodsFlow
    shortages: Shortages
    legs: Legs
    crates: CrateLoop | None
    transport: Transport = field(repr=False)
    decisions: list[Decisions] = field(repr=False)  # the plan, period by period
    week: WeekFigures | None = field(default=None, repr=False)  # of a standing week
    unmet_orders: tuple[UnmetOrder, ...] = ()  # firm orders that are not met in full, which breaks no rule

    @property
    def feasible(self) -> bool:
        return not self.broken
