"""Keep the first periods of a plan as they are, and solve the rest again."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import moocore
import numpy as np

from solver.decide.whatif.given_demand import demand_table, forecast, period_labels, spreads
from solver.decide.whatif.horizon import being_washed, freed_by_waste, replay_until, tables_after
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats, Tables
from solver.inputs.tables.edit import Change, apply_changes
from solver.methods.job.options import Options, Progress, Result
from solver.methods.solve import solve_iter
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.front.front import Front, Solution
from solver.plans.plan import LAYOUTS, Plan
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario

DEFAULTS = Options()


def replan(
    scenario: Scenario,
    plan: Plan,
    locked: int,
    options: Options = DEFAULTS,
    *,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plans for the whole scenario whose first `locked` periods are those of `plan`.

    `scenario` is the one that the plan was made for, with any changes to the later periods.
    """
    for step in replan_iter(scenario, plan, locked, options):
        if isinstance(step, Progress) and on_progress:
            on_progress(step)
    assert isinstance(step, Result)
    return step


def replan_iter(
    scenario: Scenario, plan: Plan, locked: int, options: Options = DEFAULTS, found: Sequence[Solution] = ()
) -> Iterator[Progress | Result]:
    """As `replan`, yielding progress and then the result. `found` is what an earlier try left."""
    if not 1 <= locked < scenario.n_periods:
        message = f"{locked} of {scenario.n_periods} periods cannot be locked."
        raise InputError(Problem(message, "Lock at least one period, and leave at least one to plan."))
    past = replay_until(scenario, plan, locked)
    tables, is_exact = _remaining(scenario, past, locked)
    rest = build_scenario(tables)
    options = replace(options, objectives=options.objectives or scenario.settings.objectives)
    head = periods_of(past.plan, 0, locked)
    tail = replace(
        periods_of(past.plan, locked, scenario.n_periods), equipment=dict.fromkeys(head.equipment, 0)
    )
    unchanged = [Solution(past.plan, past.measures)] if past.feasible else []
    joined: dict[Solution, Solution | None] = {}
    for step in solve_iter(rest, options, start=[tail] if evaluate(rest, tail).feasible else []):
        joined = {
            part: joined[part] if part in joined else _accepted(scenario, join(head, part.plan, locked))
            for part in step.front
        }
        front = _front([*filter(None, joined.values()), *unchanged, *found], options)
        if isinstance(step, Progress):
            yield replace(step, front=front)
        else:
            yield _conclusion(step, front, locked, is_exact and all(joined.values()))


def with_later_demand(scenario: Scenario, locked: int, likely: Floats) -> Tables:
    """The scenario's tables with new demand, [retailer, product, period], after the locked periods.

    Low and high estimates keep their proportion to the likely figure.
    """
    estimates = forecast(scenario)
    later = estimates[:, 1:, :, locked:]
    if np.shape(likely) != later[1].shape:
        remedy = "Give it for {} retailers, {} products and {} periods.".format(*later[1].shape)
        raise InputError(Problem("The new demand does not fit the periods that are left.", remedy))
    later[:] = np.divide(later, later[1], out=np.ones(later.shape), where=later[1] > 0) * likely
    return {
        **scenario.tables,
        "demand": demand_table(scenario, estimates, period_labels(scenario), spreads(scenario)),
    }


def periods_of(plan: Plan, first: int, end: int) -> Plan:
    """The decisions from period `first` up to but not including `end`, with periods counted from `first`."""
    kept = np.array([first <= route.period < end for route in plan.routes], bool)
    tables = {}
    for name, layout in LAYOUTS.items():
        table = getattr(plan, name)
        if "route" in (layout.names or ()):
            table = table[kept[table["route"]]]
            table["route"] = np.cumsum(kept)[table["route"]] - 1
        else:
            table = table[(table["period"] >= first) & (table["period"] < end)]
            table["period"] -= first
        tables[name] = table
    routes = tuple(
        route._replace(period=route.period - first) for route in plan.routes if first <= route.period < end
    )
    return Plan(routes=routes, equipment=plan.equipment, **tables)


def join(head: Plan, tail: Plan, locked: int) -> Plan:
    """`head`, and then `tail` from period `locked` on."""
    tables = {}
    for name, layout in LAYOUTS.items():
        table = getattr(tail, name).copy()
        key, shift = ("route", len(head.routes)) if "route" in (layout.names or ()) else ("period", locked)
        table[key] += shift
        tables[name] = np.concatenate([getattr(head, name), table])
    later = tuple(route._replace(period=route.period + locked) for route in tail.routes)
    return Plan(routes=head.routes + later, equipment=head.equipment, **tables)


def _remaining(scenario: Scenario, past: Evaluation, locked: int) -> tuple[Tables, bool]:
    """The tables of the open periods, and whether they allow exactly the plans that the whole allows.

    Tables cannot state three things that a plan can leave behind. Each is replaced by a stricter rule.
    """
    empties = past.crates.empties[:, locked - 1] if past.crates else None
    tables = dict(tables_after(scenario, past, locked, scenario.n_periods - locked, empties))
    changes, stricter = [], []
    if scenario.equipment:
        picked = {
            (choices.use, choices.ids[past.plan.equipment.get(choices.use, 0)])
            for choices in scenario.equipment
        }
        table = tables["equipment"]
        tables["equipment"] = table[
            [pair in picked for pair in zip(table["use"], table["equipment"], strict=True)]
        ]
    if scenario.crates and past.crates:
        budget = scenario.settings.crate_budget - np.sum(
            past.crates.bought[:locked] * scenario.crates.purchase_cost
        )
        if np.isfinite(budget):
            changes.append(Change.of_setting("crate_budget", max(round(float(budget), 9), 0.0)))
        # Crates freed by waste cannot be collected at once, as opening empties can, so they stay put.
        freed = freed_by_waste(scenario, past, locked).sum(axis=1)
        for site in np.flatnonzero(freed):
            room = max(scenario.sites.crate_capacity[site] - freed[site], 0.0)
            keys = {"id": scenario.sites.ids[site]}
            stricter.append(Change("retailers", keys, "crate_capacity", room if np.isfinite(room) else ""))
    # Backorders join the first open period's demand, but unlike it they may not be outsourced.
    owed = past.shortages.backlog[:, :, locked - 1].any(axis=0)
    for product in np.flatnonzero(owed & np.isfinite(scenario.production.outsourcing_cost[:, locked])):
        keys = {"period": "1", "product": scenario.products.ids[product]}
        stricter.append(Change("production", keys, "outsourcing_cost", "inf"))
    # Crates in the wash all count as just returned.
    exact = not stricter and (not scenario.crates or being_washed(scenario, past, locked)[1])
    return apply_changes(tables, changes + stricter), exact


def _accepted(scenario: Scenario, plan: Plan) -> Solution | None:
    evaluation = evaluate(scenario, plan)
    return Solution(plan, evaluation.measures) if evaluation.feasible else None


def _front(solutions: list[Solution], options: Options) -> Front:
    """Means over the whole horizon can rank plans otherwise than means over its open periods."""
    names = options.objectives
    solutions.sort(key=lambda one: (*one.losses(names).round(7), one.measures["cost"], one.measures["age"]))
    if len(solutions) > 1 and len(names) > 1:
        best = moocore.is_nondominated(Front(names, tuple(solutions)).losses().round(7))
        solutions = [solution for solution, kept in zip(solutions, best, strict=True) if kept]
    count = min(len(solutions), options.points if len(names) > 1 else 1)
    return Front(names, tuple(solutions[round(at)] for at in np.linspace(0, len(solutions) - 1, count)))


def _conclusion(result: Result, front: Front, locked: int, is_exact: bool) -> Result:
    periods = "Period 1 is" if locked == 1 else f"Periods 1 to {locked} are"
    if len(front):
        return Result(front, "feasible", f"{periods} locked, and the rest is planned again.", result.seconds)
    if not is_exact:
        message = f"{periods} locked, and no plan was found for the rest. Try locking fewer periods."
        return Result(front, "no_plan", message, result.seconds)
    message = f"{periods} locked. For the rest, counting period {locked + 1} as period 1: {result.message}"
    return replace(result, front=front, message=message)
