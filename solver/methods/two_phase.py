"""The two-phase iterative heuristic of Li 2018: lot sizing at estimated visit costs, then routes, in turn."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver.front.front import Solution
from solver.methods.job import Job
from solver.methods.stages import solve_stages
from solver.methods.subproblems import (
    carrier_reach,
    ended,
    limit_fill,
    loads_in,
    lower_fill,
    outside,
    solve_whole,
    total_of,
)
from solver.methods.sweep import Answer, Question, sweep
from solver.model.build import build_model
from solver.model.extract import extract_plan
from solver.model.goal import loss_parts
from solver.model.matrix import Linear
from solver.model.program import Effort, Outcome, Program
from solver.model.rounding import make_whole
from solver.plan.plan import Route
from solver.scenario.scenario import PLANT, Floats, Scenario
from solver.search.vrp import Rates, driving_rates, route_period

ROUNDS = 20
PATIENCE = 5  # rounds without a better plan before the visit costs are drawn afresh
LOT_SIZING_SECONDS = 10.0

_DRIVEN = ("cost", "trips", "distance", "co2")
_ROUTING_ITERATIONS = 500
_FEWEST_ROUNDS = 4  # that a point's time is shared over


class Estimates(NamedTuple):
    """What lot sizing is told about routing."""

    visit: Mapping[str, Floats]  # by measure, [site, period]: what a visit adds
    fill: Floats  # [period]: the share of the fleet's capacity that may be used
    rest: Mapping[str, float]  # by measure: what the last routes came to beyond their visits


def _alone(scenario: Scenario, rates: Rates, kind: int) -> Floats:
    return rates.per_trip[kind] + rates.per_km[kind] * (scenario.km[PLANT] + scenario.km[:, PLANT])


def _cheapest_kind(scenario: Scenario) -> int:
    rates = driving_rates(scenario, {"cost": 1.0})
    typical = rates.per_trip + rates.per_km * 2 * scenario.km[PLANT].mean()
    return int(np.where(scenario.fleet.count > 0, typical, np.inf).argmin())


def round_trips(scenario: Scenario, factor: Floats) -> dict[str, Floats]:
    """Each visit as a trip of its own, times `factor` [site, period]."""
    kind = _cheapest_kind(scenario)
    return {
        name: _alone(scenario, driving_rates(scenario, {name: 1.0}), kind)[:, None] * factor
        for name in _DRIVEN
    }


def detours(scenario: Scenario, routes: Sequence[Route], measure: str) -> tuple[Floats, float]:
    """What leaving out each visit would save, or its cheapest insertion would add, and the routes' remainder."""
    km, rates = scenario.km, driving_rates(scenario, {measure: 1.0})
    added = np.full((scenario.n_sites, scenario.n_periods), np.inf)
    saved, rest = np.full_like(added, np.nan), 0.0
    for period, kind, stops in routes:
        path = np.array([PLANT, *stops, PLANT])
        legs = km[path[:-1], path[1:]]
        inserted = (km[path[:-1]].T + km[:, path[1:]] - legs).min(1)
        added[:, period] = np.minimum(added[:, period], rates.per_km[kind] * inserted)
        own = rates.per_km[kind] * (legs[:-1] + legs[1:] - km[path[:-2], path[2:]])
        saved[path[1:-1], period] = own = np.maximum(own + rates.per_trip[kind] * (len(stops) == 1), 0)
        rest += rates.per_trip[kind] + rates.per_km[kind] * legs.sum() - own.sum()
    added = np.where(np.isinf(added), _alone(scenario, rates, _cheapest_kind(scenario))[:, None], added)
    return np.where(np.isnan(saved), np.maximum(added, 0), saved), rest


def _standing(solution: Solution, question: Question) -> tuple[float, ...]:
    """Lower is better. Limits on what is driven are only estimated in lot sizing, so a plan may miss them."""
    missed = sum(max(solution.losses([name])[0] - limit - 1e-6, 0) for name, limit in question.limits.items())
    stages = (*question.stages, {"cost": 1.0})
    return missed, *(round(solution.losses(list(stage)) @ list(stage.values()), 7) for stage in stages)


class _Best(NamedTuple):
    solution: Solution
    estimates: Estimates
    values: Floats


class TwoPhase:
    """Algorithm 1 answers each of a sweep's questions. As in algorithm 2, it starts from a neighbour's estimates."""

    def __init__(self, job: Job) -> None:
        self.job, self.scenario = job, job.scenario
        self.model = build_model(job.scenario, "visits", nearest=carrier_reach(job.scenario))
        self._answered: list[_Best] = []
        self._routed: dict[bytes, Sequence[Route] | None] = {}

    def __call__(self, question: Question, effort: Effort) -> Answer:
        scenario, random = self.scenario, self.job.random(len(self._answered))
        shape = (scenario.n_sites, scenario.n_periods)
        estimates, values = Estimates(round_trips(scenario, np.ones(shape)), np.ones(shape[1]), {}), None
        if question.limits and self._answered:
            limits = list(question.limits.values())
            _, estimates, values = min(
                self._answered,
                key=lambda old: np.abs(old.solution.losses(list(question.limits)) - limits).sum(),
            )
        estimates = estimates._replace(fill=estimates.fill.copy())
        best, stale, rounds = None, 0, 0
        while rounds < min(ROUNDS, self.job.options.iterations or ROUNDS) and effort.seconds:
            part = effort.share(1 / max(_FEWEST_ROUNDS - rounds, 1.5))
            found, impossible = self._size_lots(
                question, estimates, values, part.share(0.7, LOT_SIZING_SECONDS)
            )
            if impossible and not question.limits and (estimates.fill == 1).all():
                return Answer(None, proven=carrier_reach(scenario) is None or not scenario.has_carrier)
            routes = None if found is None else self._route(question, found, estimates, part)
            if found is not None and routes is None and estimates.fill.min() > 0:
                continue
            rounds, stale = rounds + 1, stale + 1
            if found is None or routes is None:
                estimates, stale = estimates._replace(fill=np.ones(shape[1])), PATIENCE
            else:
                values, solution = found, self.job.offer(extract_plan(self.model, found, routes))
                if solution and (
                    not best or _standing(solution, question) < _standing(best.solution, question)
                ):
                    best, stale = _Best(solution, estimates._replace(fill=estimates.fill.copy()), found), 0
                measured = {name: detours(scenario, routes, name) for name in _DRIVEN}
                visit, rest = ({name: pair[index] for name, pair in measured.items()} for index in (0, 1))
                estimates = Estimates(visit, estimates.fill, rest)  # type: ignore[arg-type]
            if stale >= PATIENCE:
                drawn = round_trips(scenario, random.uniform(0.5, 1.5, shape))
                estimates, stale = Estimates(drawn, estimates.fill, {}), 0
        if best is None:
            return Answer(None)
        self._answered.append(best)
        return Answer(best.solution)

    def _size_lots(
        self, question: Question, estimates: Estimates, last: Floats | None, effort: Effort
    ) -> tuple[Floats | None, bool]:
        """The quantities and visits, and whether there are proven to be none."""
        model, program = self.model, Program(self.model)
        for name, visit in estimates.visit.items():
            rates = total_of(model, "visits", rate=visit).rates
            program.totals[name] = program.totals[name].plus(Linear(rates, estimates.rest.get(name, 0.0)))
        limit_fill(program, estimates.fill)

        def optimise(program: Program, effort: Effort, start: Floats | None) -> Outcome:
            if start is None and last is not None:
                start = _keeping_setups(program, last, effort.share(0.3))
            return solve_whole(program, effort, start=start)

        staged = solve_stages(program, question, effort, optimise, thorough=False)
        if staged.values is None and (driven := [name for name in question.limits if name in _DRIVEN]):
            # The estimates may be too high for the limit, so they get as close to it as they can.
            kept = {name: limit for name, limit in question.limits.items() if name not in driven}
            closest = Question((dict.fromkeys(driven, 1.0), *question.stages), kept)
            return self._size_lots(closest, estimates, last, effort)
        return staged.values, staged.values is None and staged.proven

    def _route(
        self, question: Question, values: Floats, estimates: Estimates, effort: Effort
    ) -> list[Route] | None:
        """None if some period's loads do not fit, whose fill rate is then lowered."""
        scenario, loads = self.scenario, loads_in(self.model, values)
        weights = _routing_weights(question)
        rates, routes, fits = driving_rates(scenario, weights), [], True
        for period in range(scenario.n_periods):
            part = effort.share(1 / (scenario.n_periods - period))
            key = np.hstack([period, *rates, *(load[:, period] for load in loads)]).round(6).tobytes()
            if key not in self._routed:
                self._routed[key] = route_period(
                    *(scenario, period, loads, rates),
                    iterations=_ROUTING_ITERATIONS,
                    seed=self.job.options.seed,
                    over=ended(part),
                )
            if (found := self._routed[key]) is None:
                lower_fill(self.model, estimates.fill, loads, period)
                fits = False
            routes += found or ()
        return routes if fits else None


def _keeping_setups(program: Program, last: Floats, effort: Effort) -> Floats | None:
    """A first solution from the last round's setups and visits, or its setups alone, for HiGHS to improve."""
    for blocks in (("setup", "visits"), ("setup",)):
        columns, bounds = program.model.select(*blocks), (program.lower.copy(), program.upper.copy())
        program.fix(columns, last[columns])
        relaxed = program.relax(effort).values
        values = None if relaxed is None else make_whole(program, relaxed, effort)
        program.lower, program.upper = bounds
        if values is not None:
            return values
    return None


def _routing_weights(question: Question) -> dict[str, float]:
    """Routes serve the first stage that they affect."""
    for stage in question.stages:
        weights = dict.fromkeys(_DRIVEN, 0.0)
        for measure, weight in stage.items():
            for total in loss_parts(measure).keys() & weights.keys():
                weights[total] += weight
        if any(weights.values()):
            return weights
    return {"cost": 1.0}


def run(job: Job) -> None:
    scenario = job.scenario
    if scenario.settings.transport == "direct":
        raise outside("two-phase", "direct trips, since its second phase builds routes")
    if "service" in job.objectives and scenario.settings.time_windows == "soft" and scenario.has_windows:
        raise outside("two-phase", "service as an objective under soft time windows")
    sweep(job, TwoPhase(job), job.effort())
