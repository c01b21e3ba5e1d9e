"""The practices as a series of solves of the model.

A practice fixes how much is made and when it leaves. Whatever it leaves open is settled at the best profit,
so that a saving measured against it is not flattered.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from solver.inputs.schema.types import Floats, Ints
from solver.methods.exact.subproblems import (
    ended,
    free_charges,
    limit_fill,
    loads_in,
    lower_fill,
    solve_whole,
    sums_of,
    total_of,
)
from solver.methods.job.job import Job, NoPlan
from solver.methods.model.build import build_model
from solver.methods.model.extract import extract_plan
from solver.methods.model.goal import loss_total
from solver.methods.model.matrix import Linear, Model
from solver.methods.model.program import Program
from solver.methods.practices.failures import UNFINISHED, failure, no_routes
from solver.methods.routing import driving_rates, route_period, routes_as_pinned
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Route
from solver.plans.wording import period_words, rules_in_words
from solver.scenario.scenario import Scenario

_ROUTING_ITERATIONS = 2000
_GAP = 1e-6
_LIMITS_ON_GOODS = ("Production capacity", "Storage capacity", "Product storage", "Line time")
_UNSERVED = ("lost", "outsourced", "backlog", "transferred")


def _without_limits(scenario: Scenario) -> Scenario:
    """Only demand, stock and compulsory output are left, and the plant's vehicles meet all demand."""

    def lifted(part: object, *names: str) -> dict[str, Floats]:
        return {name: np.full(getattr(part, name).shape, np.inf) for name in names}

    s = scenario
    return replace(
        scenario,
        settings=replace(s.settings, transport="routes", crate_budget=np.inf, transshipment_cost=np.inf),
        sites=replace(s.sites, **lifted(s.sites, "capacity", "crate_capacity")),  # type: ignore[arg-type]
        products=replace(s.products, **lifted(s.products, "backorder_cost", "lost_sale_cost")),  # type: ignore[arg-type]
        production=replace(s.production, **lifted(s.production, "capacity", "outsourcing_cost")),
        lines=replace(s.lines, minutes=np.full(s.lines.minutes.shape, np.inf)),
        holding=replace(s.holding, **lifted(s.holding, "capacity")),
    )


def _producing(scenario: Scenario, **columns: Floats) -> Scenario:
    return replace(scenario, production=replace(scenario.production, **columns))


def _earliness(model: Model, block: str) -> Linear:
    """The running totals of `produced` or `delivered`, added over all periods."""
    left = np.arange(model.scenario.n_periods, 0.0, -1)
    return total_of(model, block, rate=left if block == "produced" else left[:, None, None])


def _in_turn(job: Job, program: Program, aims: Sequence[Linear], share: float) -> Floats | None:
    """Minimises each aim without giving up an earlier one. None if there is no solution."""
    values = None
    aims = [aim for aim in aims[:-1] if aim.rates.any()] + [aims[-1]]
    for aim in aims:
        if values is not None:
            program.require(Linear(program.objective.rates, -float(program.objective.rates @ values)))
        program.objective = aim
        outcome = solve_whole(program, job.effort().share(share), start=values, gap=_GAP)
        if outcome.infeasible:
            return None
        if (values := outcome.values) is None:
            raise NoPlan(UNFINISHED)
    return values


class _Wanted:
    """What a practice would make and deliver if nothing limited it."""

    def __init__(self, job: Job, *, level: bool = False) -> None:
        scenario = _without_limits(job.scenario)
        minimum = scenario.production.minimum
        if level:
            # The model allows no more output than is of use or compulsory, so it is built for a high rate.
            high = scenario.demand.sum(0).max(1) + scenario.sites.safety_stock.sum() + minimum.max(1)
            scenario = _producing(scenario, minimum=np.broadcast_to(np.ceil(high)[:, None], minimum.shape))
        self.model = model = build_model(scenario, "given")
        program = Program(model)
        free_charges(program)
        if level:
            rows = model.rows["production_minimum"]
            program.row_upper[rows[rows >= 0]] = -minimum[rows >= 0]
            made = model.columns["produced"]
            rises = sums_of(model, made[:, 1:].ravel()) - sums_of(model, made[:, :-1].ravel())
            program.add_rows(sparse.vstack([rises, -rises], format="csr"), 0.0)
        values = _in_turn(job, program, [_earliness(model, "produced"), _earliness(model, "delivered")], 0.4)
        if values is None:
            if scenario.rules:
                raise failure(job, f"it cannot meet all demand under {rules_in_words(scenario)}.")
            raise failure(job, "it cannot keep the safety stock fresh enough to sell.")
        self.values = values
        self.produced = model.read("produced", values)
        self.delivered = model.read("delivered", values).sum((3, 4))

    def fault(self, scenario: Scenario) -> str:
        """The first limit on goods that these quantities break, or else the fleet."""
        loads = loads_in(self.model, self.values)
        routes = [Route(t, 0, tuple(loads.stops(t).tolist())) for t in range(scenario.n_periods)]
        plan = extract_plan(self.model, self.values, [route for route in routes if route.stops])
        for breach in evaluate(scenario, plan).broken:
            if breach.rule in _LIMITS_ON_GOODS:
                return f"it breaks a limit. {breach}"
        busiest = period_words(scenario, int(loads.units.sum(0).argmax()))
        what = "vehicles and crates" if scenario.crates else "vehicles"
        return f"the {what} cannot make its deliveries, which are largest in {busiest}."


def _never_ahead(program: Program, columns: Ints, amounts: Floats) -> None:
    """Keeps running totals within those of `amounts`, whose last axis is the period."""
    model, periods = program.model, amounts.shape[-1]
    running = sparse.kron(sparse.eye_array(amounts.size // periods), np.tri(periods), format="csr")
    sums = sums_of(model, columns.reshape(amounts.size, -1))
    program.add_rows(sparse.csr_array(running @ sums), amounts.cumsum(-1).ravel())


def _program(model: Model, fill: Floats) -> Program:
    """Any retailer may be visited, and the fleet is used up to its `fill` in each period."""
    program = Program(model)
    program.fix(model.select("visits"), 1.0)
    limit_fill(program, fill)
    return program


def _routes(job: Job, model: Model, values: Floats) -> list[Sequence[Route] | None]:
    """By period. Drivers keep to soft windows where they can."""
    scenario, loads, effort = job.scenario, loads_in(model, values), job.effort().share(0.6)
    rates, routed = driving_rates(scenario, {"cost": 1.0}), []
    for period in range(scenario.n_periods):
        for punctual in (True, False) if scenario.settings.time_windows == "soft" else (True,):
            part = effort.share(1 / (scenario.n_periods - period))
            routes = route_period(
                *(scenario, period, loads, rates),
                iterations=_ROUTING_ITERATIONS,
                seed=job.options.seed,
                punctual=punctual,
                over=ended(part),
            )
            if routes is not None:
                break
        routed.append(routes)
    return routed


def _follow(job: Job, model: Model, wanted: _Wanted, decide: Callable[[Program], Floats | None]) -> None:
    """Routes the quantities that `decide` chooses. If they do not fit, it chooses for a smaller fleet."""
    scenario, fill = job.scenario, np.ones(job.scenario.n_periods)
    unrouted: list[int] = []
    while not job.over and fill.min() > 0 and (values := decide(_program(model, fill))) is not None:
        routed = [] if scenario.settings.transport == "direct" else _routes(job, model, values)
        unrouted = [period for period, routes in enumerate(routed) if routes is None]
        if not unrouted:
            driven = [route for routes in routed for route in routes or ()]
            driven = routes_as_pinned(scenario, driven, loads_in(model, values)) if routed else driven
            plan = extract_plan(model, values, driven)
            if job.offer(plan) is None:
                raise failure(job, f"it breaks a rule. {job.rejected[-1]}")
            return
        for period in unrouted:
            lower_fill(model, fill, loads_in(model, values), period)
    if unrouted:
        raise no_routes(job, unrouted[0])
    raise failure(job, wanted.fault(scenario))


def _build(scenario: Scenario) -> Model:
    return build_model(scenario, "visits", nearest=1)


def _final_aims(program: Program) -> list[Linear]:
    return [total_of(program.model, *_UNSERVED), loss_total(program.totals, "profit")]


def daily(job: Job) -> None:
    wanted, model = _Wanted(job), _build(job.scenario)

    def decide(program: Program) -> Floats | None:
        _never_ahead(program, model.columns["produced"], wanted.produced)
        _never_ahead(program, model.columns["delivered"], wanted.delivered)
        return _in_turn(job, program, _final_aims(program), 0.5)

    _follow(job, model, wanted, decide)


def level(job: Job) -> None:
    wanted, production = _Wanted(job, level=True), job.scenario.production
    capacity = np.floor(production.capacity) if job.scenario.settings.whole_units else production.capacity
    rate = np.minimum(wanted.produced, capacity.min(1, keepdims=True))
    model = _build(_producing(job.scenario, minimum=np.maximum(rate, production.minimum), capacity=rate))

    def decide(program: Program) -> Floats | None:
        unserved, profit = _final_aims(program)
        return _in_turn(job, program, [unserved, _earliness(model, "delivered"), profit], 0.4)

    _follow(job, model, wanted, decide)


def sequential(job: Job) -> None:
    wanted, model = _Wanted(job), _build(job.scenario)
    before_transport = Linear(np.where(model.select("trips"), 0, model.totals["cost"].rates), 0.0)
    aims = [total_of(model, *_UNSERVED), before_transport]
    program = _program(model, np.ones(job.scenario.n_periods))
    _never_ahead(program, model.columns["delivered"], wanted.delivered)
    first = _in_turn(job, program, aims, 0.3)
    if first is None:
        raise failure(job, "it stores goods only at the plant, and the limits do not allow that.")
    made = model.select("produced", "setup")

    def decide(program: Program) -> Floats | None:
        program.fix(made, first[made])
        values = _in_turn(job, program, aims, 0.3)
        if values is None or job.scenario.settings.transport == "routes":
            return values
        program = Program(model)
        goods = made | model.select("delivered")
        program.fix(goods, values[goods])
        return _in_turn(job, program, _final_aims(program), 0.5)

    _follow(job, model, wanted, decide)
