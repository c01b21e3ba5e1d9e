"""Keeps a front from looking fresh or clean by not selling, by letting good stock expire, or by tokens."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from solver.plans.front.front import Solution, noise
from solver.plans.measures import EXPECTED, MEANS, MONEY, WEEKLY
from solver.scenario.scenario import Scenario

LEEWAY = {"lost": 0.01, "waste": 0.005}
"""The shares of demand by which a plan may miss the reference's amounts, as a search seldom hits them."""

TOKEN = 0.01
"""A stop is a token if it brings less than this share of the smallest demand that its retailer has."""


class Floor:
    """What every plan of a front must do, judged by a reference: the most profitable plan met so far.

    Where cost is the objective, the reference is the cheapest plan instead. Amounts are in units, under the
    names `lost` (demand that is never served) and `waste`.
    """

    def __init__(self, scenario: Scenario, objectives: Sequence[str], min_served: float | None) -> None:
        self.money = next((name for name in objectives if name in MONEY), "profit")
        self.reference: Solution | None = None
        self.judged, self.refused = 0, Counter[str]()  # plans so far, and those refused for each amount
        self._demand = float(scenario.demand.sum())
        may_lose = np.isfinite(scenario.products.lost_sale_cost).any()
        trades = len(objectives) > 1 and min_served != 0 and {*EXPECTED, *WEEKLY}.isdisjoint(objectives)
        # Only a mean gains from waste or tokens. Against any other objective, they are part of the price.
        self._has_mean = trades and any(name in MEANS for name in objectives)
        self._protects = trades and "protection" in objectives and "service" not in objectives
        may_expire = np.isfinite(scenario.products.shelf_life).any()
        follows = {
            "lost": trades and may_lose and min_served is None and "service" not in objectives,
            "waste": self._has_mean and may_expire and "waste" not in objectives,
        }
        self.followed = tuple(name for name, applies in follows.items() if applies)
        self.asked = {"lost": (1 - min_served) * self._demand} if min_served and may_lose else {}
        self._token = TOKEN * scenario.demand.min((1, 2), where=scenario.demand > 0, initial=np.inf)
        self._reference_tokens = 0

    @property
    def limits(self) -> dict[str, float]:
        """What methods aim within: the planner's own floor, and the reference's amounts with no leeway."""
        reference = self.reference
        if reference is None:
            return dict(self.asked)
        return dict(zip(self.followed, reference.losses(self.followed).tolist(), strict=True)) | self.asked

    def excesses(self, solution: Solution) -> dict[str, float]:
        """The amounts for which the plan is refused, and by how many units."""
        limits = {
            name: limit + (0 if name in self.asked else LEEWAY[name] * self._demand)
            for name, limit in self.limits.items()
        }
        return exceeded(solution, limits)

    def admits(self, solution: Solution) -> bool:
        reference = self.reference
        if reference is None or solution is reference:
            return not self.excesses(solution)
        if self._protects and len(solution.plan.sales) and not len(reference.plan.sales):
            return False  # any sale at all would lift the mean from 0
        return not self.excesses(solution) and self._tokens(solution) <= self._reference_tokens

    def leads(self, solution: Solution) -> bool:
        """Whether the plan would become the reference."""
        if not (self.followed or self._has_mean) or exceeded(solution, self.asked):
            return False
        if self.reference is None:
            return True
        ours, theirs = (each.losses((self.money, *self.followed)) for each in (solution, self.reference))
        differs = np.flatnonzero(np.abs(ours - theirs) > noise(theirs))
        return bool(len(differs) and ours[differs[0]] < theirs[differs[0]])

    def meet(self, solution: Solution) -> bool:
        """Takes note of a plan, and returns whether it is the new reference."""
        if leads := self.leads(solution):
            self.reference, self._reference_tokens = solution, self._tokens(solution)
        self.judged += 1
        self.refused.update(self.excesses(solution).keys())
        return leads

    def _tokens(self, solution: Solution) -> int:
        deliveries, moves, sites = solution.plan.deliveries, solution.plan.crate_moves, len(self._token)
        token = np.where(np.isfinite(self._token), self._token, 0)
        if not self._has_mean or not (deliveries["quantity"] < token[deliveries["site"]]).any():
            return 0
        size = len(solution.plan.routes) * sites
        loads = np.bincount(deliveries["route"] * sites + deliveries["site"], deliveries["quantity"], size)
        fetched = np.bincount(moves["route"] * sites + moves["site"], moves["collected"], size)
        return int(((loads > 0) & (loads < np.resize(token, size)) & (fetched == 0)).sum())


def exceeded(solution: Solution, limits: Mapping[str, float]) -> dict[str, float]:
    """The limits that a plan is over by more than a solver's rounding, and by how much."""
    over = zip(limits.items(), solution.losses(list(limits)).tolist(), strict=True)
    return {name: loss - limit for (name, limit), loss in over if loss > limit + 1e-5 + 2e-7 * abs(limit)}
