"""The two-phase iterative heuristic of Li 2018: lot sizing at estimated visit costs, then routes, in turn."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.exact.questions import Answer, Question, sweep
from solver.methods.exact.stages import solve_stages
from solver.methods.exact.subproblems import (
    carrier_reach,
    ended,
    limit_fill,
    loads_in,
    lower_fill,
    outside,
    total_of,
)
from solver.methods.job.job import Job
from solver.methods.model.build import build_model
from solver.methods.model.builder import Builder
from solver.methods.model.extract import extract_plan
from solver.methods.model.goal import loss_parts
from solver.methods.model.program import Effort, Program
from solver.methods.papers.lot_sizing import size_lots
from solver.methods.papers.visit_costs import DRIVEN, VisitCosts, detours, round_trips, shaken
from solver.methods.routing import driving_rates, route_period
from solver.plans.front.front import Solution
from solver.plans.plan import Route

ROUNDS = 20
PATIENCE = 5  # rounds without a better plan before the visit costs are drawn afresh
LOT_SIZING_SECONDS = 10.0

_ROUTING_ITERATIONS = 500
_FEWEST_ROUNDS = 4  # that a point's time is shared over


class _Iteration(NamedTuple):
    """What one round hands to the next."""

    costs: VisitCosts
    fill: Floats  # [period]: the share of the fleet's capacity that may be used
    values: Floats | None = None


def _define_vehicles(builder: Builder) -> None:
    """Counts the vehicles that each period's loads take."""
    scenario = builder.scenario
    vehicles = builder.variables("vehicles", np.ones(scenario.n_periods), whole=True)
    builder.at_most("visit_takes_vehicle", (builder.blocks["visits"] - vehicles)[1:])
    if (largest := scenario.fleet.capacity.max()) < np.inf:
        builder.at_most(
            "load_takes_vehicles", builder.blocks["delivered"].sum((0, 1, 3, 4)) - largest * vehicles
        )


def _standing(solution: Solution, question: Question) -> tuple[float, ...]:
    """Lower is better. Limits on what is driven are only estimated in lot sizing, so a plan may miss them."""
    missed = sum(max(solution.losses([name])[0] - limit - 1e-6, 0) for name, limit in question.limits.items())
    losses = (*question.losses(solution), float(solution.measures["cost"]))
    return missed, *(round(loss, 7) for loss in losses)


def _routing_weights(question: Question) -> dict[str, float]:
    """Routes serve the first stage that they affect."""
    for stage in question.stages:
        weights = dict.fromkeys(DRIVEN, 0.0)
        for measure, weight in stage.items():
            for total in loss_parts(measure).keys() & weights.keys():
                weights[total] += weight
        if any(weights.values()):
            return weights
    return {"cost": 1.0}


class TwoPhase:
    """Algorithm 1 answers a sweep's questions. As in algorithm 2, each starts where a neighbour did best."""

    def __init__(self, job: Job) -> None:
        self.job, self.scenario = job, job.scenario
        nearest = carrier_reach(job.scenario)
        self.model = build_model(job.scenario, "visits", nearest=nearest, extra=_define_vehicles)
        self._answered: list[tuple[Solution, _Iteration]] = []
        self._routed: dict[bytes, Sequence[Route] | None] = {}

    def __call__(self, question: Question, effort: Effort) -> Answer:
        scenario, random = self.scenario, self.job.random(len(self._answered))
        state, stale, restarts, seen = self._first_round(question), 0, 0, set()
        best: tuple[Solution, _Iteration] | None = None
        for number in range(self.job.options.iterations or ROUNDS):
            part = effort.share(1 / max(_FEWEST_ROUNDS - number, 1.5))
            # Without the ends of the front there is nothing to sweep, so they may overrun for a first plan.
            utmost = effort if best or question.limits else self.job.effort()
            values, routes, impossible = self._both_phases(question, state, part, utmost)
            if impossible and not question.limits:
                return Answer(None, proven=carrier_reach(scenario) is None or not scenario.has_carrier)
            stale += 1
            if values is None:
                state, stale = state._replace(fill=np.ones(scenario.n_periods)), PATIENCE
            else:
                found = self.job.offer(extract_plan(self.model, values, routes))
                if found and (not best or _standing(found, question) < _standing(best[0], question)):
                    best, stale = (found, _Iteration(state.costs, state.fill.copy(), values)), 0
                # The same routes give the same estimates, so waiting would only repeat earlier rounds.
                stale = PATIENCE if tuple(routes) in seen else stale
                seen.add(tuple(routes))
                state = _Iteration(detours(scenario, routes, state.costs), state.fill, values)
            if stale >= PATIENCE:
                restarts += 1
                costs = best[1].costs if best and restarts % 2 == 0 else round_trips(scenario)
                state, stale = _Iteration(shaken(costs, random), np.ones_like(state.fill), state.values), 0
            if not effort.seconds:
                break
        if best is None:
            return Answer(None)
        self._answered.append(best)
        return Answer(best[0])

    def _first_round(self, question: Question) -> _Iteration:
        if not question.limits or not self._answered:
            return _Iteration(round_trips(self.scenario), np.ones(self.scenario.n_periods))
        names, limits = list(question.limits), list(question.limits.values())
        _, nearest = min(self._answered, key=lambda old: np.abs(old[0].losses(names) - limits).sum())
        return nearest._replace(fill=nearest.fill.copy())

    def _both_phases(
        self, question: Question, state: _Iteration, part: Effort, effort: Effort
    ) -> tuple[Floats | None, list[Route], bool]:
        """Quantities and routes, or else whether there are proven to be none. It lowers `state.fill`."""
        while effort.seconds and state.fill.min() > 0:
            part = part if part.seconds else effort.share(0.5)
            values, proven = self._size_lots(question, state, part.share(0.75, LOT_SIZING_SECONDS))
            if values is None and not proven and effort.seconds:
                values, proven = self._size_lots(question, state, effort.share(0.7, 3 * LOT_SIZING_SECONDS))
            if values is None:
                return None, [], proven and bool((state.fill == 1).all())
            if (routes := self._route(question, values, state.fill, part)) is not None:
                return values, routes, False
            state = state._replace(values=values)
        return None, [], False

    def _size_lots(self, question: Question, state: _Iteration, effort: Effort) -> tuple[Floats | None, bool]:
        model, program = self.model, Program(self.model)
        for name, visit, rest in zip(DRIVEN, *state.costs, strict=True):
            driven = total_of(model, "visits", rate=visit).plus(total_of(model, "vehicles", rate=rest))
            program.totals[name] = program.totals[name].plus(driven)
        limit_fill(program, state.fill)
        optimise = partial(size_lots, last=state.values)
        staged = solve_stages(program, question, effort, optimise, thorough=False)
        if staged.values is None and (estimated := [name for name in question.limits if name in DRIVEN]):
            # The estimates may be too high for the limit, so they get as close to it as they can.
            kept = {name: limit for name, limit in question.limits.items() if name not in estimated}
            stages = (dict.fromkeys(estimated, 1.0), *question.stages)
            return self._size_lots(replace(question, stages=stages, limits=kept), state, effort)
        return staged.values, staged.proven

    def _route(self, question: Question, values: Floats, fill: Floats, effort: Effort) -> list[Route] | None:
        """None if some period's loads do not fit, whose `fill` is then lowered."""
        scenario, loads = self.scenario, loads_in(self.model, values)
        rates, fits = driving_rates(scenario, _routing_weights(question)), True
        routes: list[Route] = []
        for period in range(scenario.n_periods):
            key = np.hstack([period, *rates, *(load[:, period] for load in loads)]).round(6).tobytes()
            if key not in self._routed:
                self._routed[key] = route_period(
                    *(scenario, period, loads, rates),
                    iterations=_ROUTING_ITERATIONS,
                    seed=self.job.options.seed,
                    over=ended(effort.share(1 / (scenario.n_periods - period))),
                )
            if (found := self._routed[key]) is None:
                lower_fill(self.model, fill, loads, period)
                fits = False
            routes += found or ()
        return routes if fits else None


def run(job: Job) -> None:
    scenario = job.scenario
    if scenario.settings.transport == "direct":
        raise outside("two-phase", "direct trips, since its second phase builds routes")
    if scenario.uses("pins", "must_visit"):
        raise outside("two-phase", "pins or retailers that must be visited, which its routing does not keep")
    if "service" in job.objectives and scenario.settings.time_windows == "soft" and scenario.has_windows:
        raise outside("two-phase", "service as an objective under soft time windows")
    sweep(job, TwoPhase(job), job.effort())
