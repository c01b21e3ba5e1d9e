"""What the coming days' stops and runs are weighed against."""

from dataclasses import dataclass

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.loads import covers_for
from solver.methods.week.costs.prices import Prices, cheapest_equipment
from solver.plans.evaluator.week.figures import WeekFigures, week_figures
from solver.plans.evaluator.week.outlook import coming_outlook, usual_outlook
from solver.plans.evaluator.week.schedule import Schedule, schedule_of
from solver.plans.week import Week
from solver.scenario.scenario import Scenario

CHANGE_SHARE = 0.15
"""Of the week's average trip: what a change must gain, unless `change_cost` says otherwise."""


@dataclass(frozen=True, eq=False)
class Bending:
    standing: Schedule  # the coming days, were nothing to change
    covers: Covers  # for those days
    usual: Covers  # for a usual week
    figures: WeekFigures  # likewise
    price: float  # what a change must gain
    new: Bools  # [site, product]: the shelves that had no demand when the week was planned
    is_first_day: bool = False  # of a week that nobody has learnt yet, so a stop added today upsets nothing

    @property
    def adding(self) -> Floats:
        """[period]: what an added stop must gain."""
        prices = np.full(self.covers.outlook.scenario.n_periods, self.price)
        prices[0] *= not self.is_first_day
        return prices


def bending_of(scenario: Scenario, week: Week) -> Bending:
    prices, outlook = Prices.of(week.prices), coming_outlook(scenario)
    figures = week_figures(scenario, week, cheapest_equipment(scenario, prices))
    return Bending(
        standing=schedule_of(week, outlook),
        covers=covers_for(outlook, prices, week.crate),
        usual=covers_for(usual_outlook(scenario), prices, week.crate),
        figures=figures,
        price=change_cost(scenario, figures),
        new=(week.planned_for == 0) & outlook.mean.any(axis=2),
    )


def change_cost(scenario: Scenario, figures: WeekFigures) -> float:
    if scenario.settings.change_cost is not None:
        return scenario.settings.change_cost
    driving = sum(cost for item, cost in figures.transport.costs.items() if item != "Handling")
    return CHANGE_SHARE * driving / max(figures.transport.trips, 1)
