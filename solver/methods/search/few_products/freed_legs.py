"""For small networks: frees part of a plan's routes in the exact model, which sees what the kernel cannot."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.model.build import build_model
from solver.methods.model.extract import driven_routes
from solver.methods.model.goal import Goal
from solver.methods.model.program import Effort, Program
from solver.methods.model.rounding import choices_in
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Scenario


class FreedLegs:
    def __init__(self, scenario: Scenario) -> None:
        self.model = build_model(scenario)

    def _arcs(self, routes: Sequence[Route], without: Sequence[int] = ()) -> Bools:
        arcs = np.zeros(self.model.columns["drives"].shape, bool)
        for route in routes:
            for leg in pairwise([PLANT, *(site for site in route.stops if site not in without), PLANT]):
                arcs[route.period, route.vehicle, *leg] = True
        return arcs

    def _freed(self, routes: Sequence[Route], random: np.random.Generator, period: int | None) -> Bools:
        """The arcs in use, and those of one or two periods or of one or two retailers."""
        periods, _, sites, _ = self.model.columns["drives"].shape
        allowed = self._arcs(routes)
        if period is not None:
            allowed[period : period + 2] = True
            return allowed
        if random.random() < 0.5:
            first = random.integers(periods)
            allowed[first : first + random.integers(1, 3)] = True
            return allowed
        chosen = random.choice(np.arange(1, sites), min(random.integers(1, 3), sites - 1), replace=False)
        allowed[:, :, chosen] = allowed[:, :, :, chosen] = True
        return allowed | self._arcs(routes, chosen.tolist())

    def polish(
        self,
        routes: Sequence[Route],
        goal: Goal,
        effort: Effort,
        random: np.random.Generator,
        period: int | None = None,
    ) -> tuple[list[Route], Bools] | None:
        """Routes and setups that are at least as good, as far as the effort goes.

        With `period`, that one and the next are freed, and searched more deeply.
        """
        model, program = self.model, Program(self.model)
        program.aim(goal.with_floor())
        drives, legs = model.columns["drives"], model.columns["drives"] >= 0
        whole = choices_in(model) if period is not None or random.random() < 0.7 else model.whole
        effort = replace(effort, nodes=60 if period is None else 600)
        program.upper[drives[legs]] = self._arcs(routes)[legs]
        start = program.solve(effort.share(0.3), whole=whole, gap=1e-4).values
        program.upper[drives[legs]] = self._freed(routes, random, period)[legs]
        values = program.solve(effort, whole=whole, gap=1e-6, start=start).values
        return None if values is None else (driven_routes(model, values), model.read("setup", values) > 0.5)
