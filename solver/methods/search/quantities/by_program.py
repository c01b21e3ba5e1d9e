"""Sets quantities by solving the model for everything but the routes."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Bools, Floats
from solver.methods.model.build import build_model
from solver.methods.model.extract import extract_plan
from solver.methods.model.given import GivenRoutes
from solver.methods.model.goal import Goal
from solver.methods.model.matrix import Linear, Model
from solver.methods.model.program import Effort
from solver.methods.model.rounding import make_whole, relax_for_rounding
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Annealer
from solver.methods.search.draft import Draft, Found
from solver.methods.search.step import Recipe
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import Scenario

_NEAREST_SOURCES = 8  # the retailers from which the carrier may supply another, besides the plant
_FEW_WHOLE = 150  # so many whole decisions are quick to branch on all at once
_CRATE_MARGIN = 0.5  # what each failure adds to that guess


class ByProgram:
    def __init__(self, scenario: Scenario) -> None:
        self.model, self.seconds = build_model(scenario, "given", nearest=_NEAREST_SOURCES), 0.0

    def setups(self, plan: Plan) -> Bools:
        return plan.setups(self.model.scenario.n_products, self.model.scenario.n_periods)

    def best_plan(self, routes: Sequence[Route], setups: Bools, goal: Goal, effort: Effort) -> Plan | None:
        return RouteProgram(self.model, routes, setups, None).plan(goal, effort, thorough=True)

    def complete(
        self,
        aim: Aim,
        draft: Draft,
        recipe: Recipe,
        tours: Annealer | None,
        effort: Effort,
        random: Generator,
    ) -> Iterator[Found | Draft]:
        """The plan for the aim's weights, then the one for its limit, as far as they exist."""
        assert tours is not None and draft.setups is not None
        scenario, started = self.model.scenario, time.monotonic()
        expected = tours.units() if "service" in aim.weights else None
        program = RouteProgram(self.model, draft.routes, draft.setups, expected)
        if plan := program.plan(aim.weighted(), effort, thorough=recipe.care == "thorough"):
            self.seconds = time.monotonic() - started
            draft = replace(draft, tempting=program.collection_worth / tours.priced.detour)
            yield Found(plan, replace(draft, setups=self.setups(plan)))
            if aim.limit > -np.inf and (plan := program.plan(aim.limited(), effort)):
                yield Found(plan, replace(draft, setups=self.setups(plan)))
            return
        required = draft.required | (tours.valid and effort.seconds > 0 and program.missing_visits(effort))
        if np.any(required != draft.required):
            yield replace(draft, required=required, levels=None)
        elif scenario.crates is not None:
            margin = max(draft.guesses.crate_margin, 0) + _CRATE_MARGIN if tours.valid else -1
            yield replace(draft, guesses=draft.guesses._replace(crate_margin=margin), levels=None)


class RouteProgram:
    """The model on one set of routes, ready to be solved for one goal after another."""

    def __init__(self, model: Model, routes: Sequence[Route], setups: Bools, expected: Floats | None) -> None:
        self.model, self.routes = model, routes
        self.program = GivenRoutes(model, routes, expected)
        # [site, period]: what fetching the empties would save where there is no visit, by the last duals
        self.collection_worth = np.zeros((model.scenario.n_sites, model.scenario.n_periods))
        columns = model.columns["setup"]
        self._setups = columns[columns >= 0]
        self.program.fix(self._setups, setups[columns >= 0])

    def _free_setups(self) -> None:
        self.program.lower[self._setups], self.program.upper[self._setups] = 0, 1

    def relaxed_loss(self, goal: Goal, effort: Effort) -> float:
        """The goal's value with nothing required to be whole; inf if these routes allow no plan."""
        self.program.aim(goal.with_floor())
        values = relax_for_rounding(self.program, effort) if self.program.drivable else None
        return np.inf if values is None else self.program.objective.at(values)

    def plan(self, goal: Goal, effort: Effort, *, thorough: bool = False) -> Plan | None:
        """`thorough` also branches on the whole decisions, setups included.

        If these routes cannot keep the floor, a goal without other limits gets the plan that misses it.
        """
        values = self._solve(goal, effort, thorough)
        if values is not None and not self._is_on_floor(goal, values):
            within = self._solve(goal.with_floor(), effort, thorough)
            values = values if within is None and not goal.limits else within
        return None if values is None else extract_plan(self.model, values, self.routes)

    def _is_on_floor(self, goal: Goal, values: Floats) -> bool:
        """A surcharge may do too little, and one on lost sales also too much: it serves what does not pay."""
        over = {name: self.program.totals[name].at(values) - most for name, most in goal.floor.items()}
        return max(over.values(), default=0.0) <= 1e-6 and over.get("lost", 0.0) >= -1e-6

    def _solve(self, goal: Goal, effort: Effort, thorough: bool) -> Floats | None:
        program = self.program
        rows = program.aim(goal)
        values = relax_for_rounding(program, effort) if program.drivable else None
        if values is None and program.drivable and not goal.limits and len(self._setups):
            self._free_setups()
            values = relax_for_rounding(program, effort)
        if values is not None:
            self._weigh_collections(values)
            values = self._whole(values, effort, thorough)
        program.row_upper[rows] = np.inf
        return values

    def _weigh_collections(self, relaxed: Floats) -> None:
        model = self.model
        if "collected" in model.columns:
            saving = model.read("collected", -self.program.duals()[1] * (self.program.upper == 0))
            waiting = np.roll(model.read("empties", relaxed), 1, axis=1)
            self.collection_worth = (np.maximum(saving, 0) * waiting).sum(2)
            self.collection_worth[:, 0] = 0

    def _whole(self, relaxed: Floats, effort: Effort, thorough: bool) -> Floats | None:
        program, whole = self.program, self.model.whole
        if not thorough and not self.model.fractional(relaxed).any():
            return relaxed
        brief = replace(effort.share(0.7, most=15), nodes=30)
        values = make_whole(program, relaxed, brief)
        if values is None and len(program.place_rows):
            values = self._with_spare_places(brief)
        few = (whole & (program.upper > program.lower)).sum() <= _FEW_WHOLE
        # Even a few nodes take minutes where there are many crates to count, so only a clock allows those.
        if (thorough and effort.deadline < np.inf) or (few and (thorough or values is None)):
            self._free_setups()
            better = program.solve(brief.share(0.3, most=2), gap=1e-6, start=values).values
            values = values if better is None else program.settle(better, effort)
        return values

    def _with_spare_places(self, effort: Effort) -> Floats | None:
        """Rounding crates up can overfill a vehicle, so this relaxes again with places kept free for that."""
        program, rows = self.program, self.program.place_rows
        for per_stop in (0.5, 1.0):  # crates, for each product
            margin = per_stop * program.place_stops * self.model.scenario.n_products
            program.row_upper[rows] -= margin
            relaxed = relax_for_rounding(program, effort)
            program.row_upper[rows] += margin
            if relaxed is None:
                break
            if (values := make_whole(program, relaxed, effort)) is not None:
                return values
        return None

    def missing_visits(self, effort: Effort) -> Bools:
        """[site, period]: visits that would mend routes which allow no plan. May be none."""
        program, model = self.program, self.model
        closed = (program.upper == 0) & model.select("delivered", "packed", "collected")
        program.upper[closed] = model.upper[closed]
        program.objective = Linear(closed.astype(float), 0.0)
        values = program.relax(effort).values
        if values is None:
            return np.zeros((model.scenario.n_sites, model.scenario.n_periods), bool)
        used = model.read("delivered", values * closed).sum((1, 3, 4))
        if "collected" in model.columns:
            used += model.read("collected", values * closed).sum(2)
        return used > 1e-6
