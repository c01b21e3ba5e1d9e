"""Keep the first periods of a plan as they are, and solve the rest again."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.decide.replanning.given_demand import demand_table, forecast, spreads
from solver.decide.replanning.horizon import replay_until, tables_after, with_freed_crates
from solver.decide.scaling import scaled_demand
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats, Tables
from solver.inputs.tables.edit import Change, apply_changes
from solver.methods.firm_orders import unmet_in
from solver.methods.fitting.fit import fit_plan
from solver.methods.job.options import Options, Progress, Result
from solver.methods.solve import solve_iter
from solver.plans.editing import join, periods_of
from solver.plans.evaluator.day.state import State
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.front.archive import Archive
from solver.plans.front.front import Front, Solution
from solver.plans.lead_times import start_periods
from solver.plans.objectives import dated_objectives
from solver.plans.plan import Plan
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario

DEFAULTS = Options()


class _PlanInHand(NamedTuple):
    head: Plan  # the locked periods
    tail: Plan  # the open periods, fitted to `rest`
    rest: Scenario
    is_exact: bool  # whether `rest` allows exactly the plans that the whole allows
    kept: Solution | None  # head and tail together, if they keep the rules and the firm orders


def replan(
    scenario: Scenario,
    plan: Plan,
    locked: int,
    options: Options = DEFAULTS,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    keep_routes: bool = False,
) -> Result:
    """Plans for the whole scenario whose first `locked` periods are those of `plan`.

    `scenario` is the one that the plan was made for, with any changes to the later periods. The
    front is never worse than the plan, once its later periods are fitted to those. With `keep_routes`,
    that fitted plan is all that it holds.
    """
    if keep_routes:
        return with_routes_kept(scenario, plan, locked, options)
    for step in replan_iter(scenario, plan, locked, options):
        if isinstance(step, Progress) and on_progress:
            on_progress(step)
    assert isinstance(step, Result)
    return step


def replan_iter(
    scenario: Scenario, plan: Plan, locked: int, options: Options = DEFAULTS, found: Sequence[Solution] = ()
) -> Iterator[Progress | Result]:
    """As `replan`, yielding progress and then the result. `found` is what an earlier try left."""
    head, tail, rest, is_exact, kept = _split(scenario, plan, locked)
    options = replace(options, objectives=_objectives(scenario, options))
    joined: dict[Solution, Solution | None] = {}
    for step in solve_iter(rest, options, start=[tail]):
        joined = {
            part: joined[part] if part in joined else _accepted(scenario, join(head, part.plan, locked))
            for part in step.front
        }
        front = _front([*filter(None, joined.values()), *found], kept, options)
        if isinstance(step, Progress):
            yield replace(step, front=front)
        else:
            result = _conclusion(step, front, locked, is_exact and all(joined.values()))
            yield replace(result, message=f"{result.message} {unmet_in(scenario, front)}".strip())


def with_routes_kept(scenario: Scenario, plan: Plan, locked: int, options: Options = DEFAULTS) -> Result:
    """The plan in hand alone, with its later quantities fitted to the scenario. Nothing is searched for."""
    objectives = _objectives(scenario, options)
    if kept := _split(scenario, plan, locked).kept:
        message = f"{_locked_words(locked)} locked, and the later quantities are fitted to the plan's routes."
        return Result(Front(objectives, (kept,)), "feasible", message, 0.0)
    message = "No quantities were found that keep every rule on the plan's routes. Plan the rest anew."
    return Result(Front(objectives), "no_plan", message, 0.0)


def with_later_demand(scenario: Scenario, locked: int, likely: Floats, factor: float = 1.0) -> Tables:
    """The scenario's tables with new demand, [retailer, product, period], after the locked periods.

    Low and high estimates keep their proportion to the likely figure. `factor` then multiplies it all.
    """
    estimates, spread = forecast(scenario), spreads(scenario).copy()
    later = estimates[:, scenario.n_plants :, :, locked:]
    if np.shape(likely) != later[1].shape:
        remedy = "Give it for {} retailers, {} products and {} periods.".format(*later[1].shape)
        raise InputError(Problem("The new demand does not fit the periods that are left.", remedy))
    later[:] = np.divide(later, later[1], out=np.ones(later.shape), where=later[1] > 0) * likely
    later[:] = scaled_demand(scenario.settings, later, spread[scenario.n_plants :, :, locked:], factor)
    spread[..., locked:] *= factor
    return {**scenario.tables, "demand": demand_table(scenario, estimates, spread)}


def _objectives(scenario: Scenario, options: Options) -> tuple[str, ...]:
    return dated_objectives(scenario, options.objectives or scenario.settings.objectives)


def _split(scenario: Scenario, plan: Plan, locked: int) -> _PlanInHand:
    if not 1 <= locked < scenario.n_periods:
        message = f"{locked} of {scenario.n_periods} periods cannot be locked."
        raise InputError(Problem(message, "Lock at least one period, and leave at least one to plan."))
    past, state = replay_until(scenario, plan, locked)
    tables, is_exact = _remaining(scenario, past, state, locked)
    rest = build_scenario(tables)
    runs = past.plan.production
    started = start_periods(scenario, runs) < locked  # these are locked too, whenever they are ready
    head = replace(periods_of(past.plan, 0, locked), production=runs[started])
    tail = periods_of(replace(past.plan, production=runs[~started]), locked, scenario.n_periods)
    tail = replace(tail, equipment=dict.fromkeys(head.equipment, 0))
    kept = _accepted(scenario, replace(past.plan, week=None))
    if kept is None or _leaves_orders_short(scenario, kept.plan, locked):
        tail = fit_plan(rest, tail)
        kept = _accepted(scenario, join(head, tail, locked))
    if kept and _leaves_orders_short(scenario, kept.plan, locked):
        kept = None  # or it would win for serving less
    return _PlanInHand(head, tail, rest, is_exact, kept)


def _remaining(scenario: Scenario, past: Evaluation, state: State, locked: int) -> tuple[Tables, bool]:
    """The tables of the open periods, and whether they allow exactly the plans that the whole allows.

    Tables cannot state three things that a plan can leave behind. Each is replaced by a stricter rule.
    """
    tables = dict(tables_after(scenario, state, locked, scenario.n_periods - locked, past.plan))
    changes, stricter, just_returned = [], [], True
    if scenario.equipment:
        picked = {one.use: one.ids[past.plan.equipment.get(one.use, 0)] for one in scenario.equipment}
        table = tables["equipment"]
        tables["equipment"] = table[table["equipment"] == table["use"].map(picked)]
    later = with_freed_crates(scenario, state).crates
    if scenario.crates and (crates := past.crates) and state.crates and later:
        # Crates in the wash all count as just returned.
        just_returned = (crates.washing[locked] <= crates.collected[:, locked - 1].sum(axis=0)).all()
        spent = np.sum(crates.bought[:locked] * scenario.crates.purchase_cost)
        if np.isfinite(budget := scenario.settings.crate_budget - spent):
            changes.append(Change.of_setting("crate_budget", max(round(float(budget), 9), 0.0)))
        # Crates freed by waste cannot be collected at once, as opening empties can, so they stay put.
        freed = (later.empties - state.crates.empties).sum(axis=(1, 2))
        for site in np.flatnonzero(freed):
            room = max(scenario.sites.crate_capacity[site] - freed[site], 0.0)
            keys = {"id": scenario.sites.ids[site]}
            stricter.append(Change("retailers", keys, "crate_capacity", room if np.isfinite(room) else ""))
    on_trunks = state.crates is not None and np.any(state.crates.on_trunks)  # they count as having arrived
    # Backorders join the first open period's demand, but unlike it they may not be outsourced.
    owed = state.backlog.any(axis=(0, 2))
    for product in np.flatnonzero(owed & np.isfinite(scenario.production.outsourcing_cost[:, locked])):
        keys = {"period": "1", "product": scenario.products.ids[product]}
        stricter.append(Change("production", keys, "outsourcing_cost", "inf"))
    return apply_changes(tables, changes + stricter), not stricter and bool(just_returned) and not on_trunks


def _accepted(scenario: Scenario, plan: Plan) -> Solution | None:
    evaluation = evaluate(scenario, plan)
    return Solution(plan, evaluation.measures) if evaluation.feasible else None


def _leaves_orders_short(scenario: Scenario, plan: Plan, locked: int) -> bool:
    unmet = evaluate(scenario.certain, plan).unmet_orders if scenario.uses("firm_orders") else ()
    return any(order.period >= locked for order in unmet)


def _front(solutions: list[Solution], kept: Solution | None, options: Options) -> Front:
    """Means over the whole horizon can rank plans otherwise than means over its open periods."""
    archive = Archive(options.objectives, points=options.points)
    if kept:
        archive.protect(kept)
    for solution in filter(None, (kept, *solutions)):
        archive.add(solution)
    return archive.front(options.points)


def _locked_words(locked: int) -> str:
    return "Period 1 is" if locked == 1 else f"Periods 1 to {locked} are"


def _conclusion(result: Result, front: Front, locked: int, is_exact: bool) -> Result:
    periods = _locked_words(locked)
    if len(front):
        return Result(front, "feasible", f"{periods} locked, and the rest is planned again.", result.seconds)
    if not is_exact:
        message = f"{periods} locked, and no plan was found for the rest. Try locking fewer periods."
        return Result(front, "no_plan", message, result.seconds)
    message = f"{periods} locked. For the rest, counting period {locked + 1} as period 1: {result.message}"
    return replace(result, front=front, message=message)
