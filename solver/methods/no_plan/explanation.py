"""Why there is no plan: the smallest changes to the planner's limits that together give one.

A change is measured as a share of the limit, and the shares are added up. Every answer comes with a plan
that the evaluator has accepted under the changed tables. Without a proof that there is no plan as things
stand, the answer says so.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solver.inputs.schema.problems import InputError
from solver.methods.exact.answers import count_arcs
from solver.methods.exact.subproblems import total_of
from solver.methods.model.build import build_model
from solver.methods.model.program import Effort, Program
from solver.methods.no_plan.changes import describe, describe_all
from solver.methods.no_plan.easing import after, with_closing, with_fleet, without_access_rules
from solver.methods.no_plan.obstacles import UNPROVEN, Need, Obstacle
from solver.methods.no_plan.pauses_and_breaks import in_the_way, without_each
from solver.methods.no_plan.pins import pins_to_lift, suspects, without
from solver.methods.no_plan.plain_plan import plain_stretch, shown_needed
from solver.methods.no_plan.quick_checks import quick_checks, unreachable_demand
from solver.methods.no_plan.reshaping import alternatives
from solver.methods.no_plan.several_sites import explain_sites
from solver.methods.no_plan.slack import Stretched, relaxation_fails, stretch_exactly, stretch_routes
from solver.methods.no_plan.trials import Trials
from solver.methods.practices.baselines import can_be_modelled, is_small
from solver.plans.clock import PAUSES_AND_BREAKS
from solver.plans.departures import with_best_departures
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.lead_times import start_periods
from solver.scenario.scenario import Scenario

_FEW_ARCS = 600
_EXACT_SECONDS = 5.0
_NODES = 2000
_HALVINGS = 7


def _changed(scenario: Scenario, needs: list[Need]) -> Scenario:
    return after(scenario, [describe(scenario, need) for need in needs])


def _holds(scenario: Scenario, stretched: Stretched) -> bool:
    runs = stretched.plan.production  # those that are too late to start have become inbound goods
    plan = replace(stretched.plan, production=runs[start_periods(scenario, runs) >= 0])
    try:
        return evaluate(_changed(scenario, stretched.needs), plan).feasible
    except InputError:
        return False


def _smaller(scenario: Scenario, best: Stretched | None, other: Stretched | None) -> Stretched | None:
    wins = other is not None and (best is None or other.size < best.size - 1e-9) and _holds(scenario, other)
    return other if wins else best


def _needs_any(stretched: Stretched | None, *limits: str) -> bool:
    return stretched is None or any(need.limit.startswith(limits) for need in stretched.needs)


def _larger_vehicles(
    scenario: Scenario, within: Scenario, most: float, effort: Effort
) -> Iterator[Stretched]:
    """Halves its way to the least growth of the vehicles with which direct trips need no more of them."""
    fleet, low, high = scenario.fleet, 0.0, most
    growth = high
    for _ in range(_HALVINGS):
        sizes = {name: getattr(fleet, name) * (1 + growth) for name in ("capacity", "crate_capacity")}
        found = stretch_exactly(scenario, effort.share(0.3), within=with_fleet(within, **sizes))
        if found is None or not effort.seconds:
            return
        yield found
        low, high = (growth, high) if _needs_any(found, "vehicle_count", "demand") else (low, growth)
        if low == high:
            return
        growth = (low + high) / 2


def _stretch(scenario: Scenario, effort: Effort, beat: float = np.inf) -> Stretched | None:
    """The smallest changes to the limits that do not shape the model."""
    if scenario.settings.transport == "routes":
        best = _smaller(scenario, None, stretch_routes(scenario, effort.share(0.9), beat=beat))
        promising = (best is not None or beat == np.inf) and _needs_any(best, "vehicle", "closes", "access")
        if promising and count_arcs(scenario) <= _FEW_ARCS:
            best = _smaller(scenario, best, stretch_exactly(scenario, effort.share(0.7, _EXACT_SECONDS)))
        return best

    best, within = _smaller(scenario, None, stretch_exactly(scenario, effort.share(0.7))), scenario
    if scenario.has_windows and (best is None or best.needs):
        always_open = with_closing(scenario, np.full(scenario.sites.closes_on.shape, np.inf))
        best = _smaller(scenario, best, stretch_exactly(scenario, effort.share(0.5), within=always_open))
        within = always_open if _needs_any(best, "closes") else scenario
    for lifted in _lifted(within) if best is None or best.needs else ():
        best = _smaller(scenario, best, stretch_exactly(scenario, effort.share(0.4), within=lifted))
    if best is not None and _needs_any(best, "vehicle_count", "demand"):
        for found in _larger_vehicles(scenario, within, min(best.size, 4.0), effort):
            best = _smaller(scenario, best, found)
    return best


def _reshaped(scenario: Scenario, best: Stretched, effort: Effort, seconds: float) -> Stretched:
    """Tries other lives, cases, batches and washing times. Each takes a solve of about `seconds`."""
    granted: list[Need] = []
    for steps in alternatives(scenario, best.needs):
        earlier = list(granted)
        for step in steps:
            needs = [*earlier, step]
            spare = best.size - sum(need.size for need in needs)
            if spare <= 0 or effort.seconds < seconds:
                break
            found = _stretch(_changed(scenario, needs), effort.share(0.7), beat=spare)
            if found is not None and found.size < spare:
                best, granted = Stretched(found.plan, needs + found.needs), needs
    return best


def _lifted(scenario: Scenario) -> Iterator[Scenario]:
    """Without each rule for which direct trips have no slack, and then without all of them."""
    lifted = scenario
    ways: dict[str, Callable[[Scenario], Scenario]] = {
        "vehicles": without_access_rules,
        "max_kg": partial(with_fleet, max_kg=np.inf),
        "max_hours": partial(with_fleet, max_hours=np.inf),
    }
    used = [lift for rule, lift in ways.items() if scenario.uses(rule)]
    for lift in used:
        yield lift(scenario)
        lifted = lift(lifted)
    if len(used) > 1:
        yield lifted


def _is_impossible(scenario: Scenario, effort: Effort) -> bool:
    """Whether the scenario is proven to have no plan."""
    if quick_checks(scenario):
        return True
    if scenario.settings.transport == "routes" and count_arcs(scenario) > _FEW_ARCS:
        return relaxation_fails(scenario, effort)
    program = Program(build_model(scenario))
    program.objective = total_of(program.model)  # any plan will do
    return program.solve(effort, sure=True).infeasible


def _from_model(scenario: Scenario, effort: Effort) -> Stretched | None:
    started = time.monotonic()
    best = _stretch(scenario, effort)
    return best and _reshaped(scenario, best, effort, (time.monotonic() - started) / 2)


def _pauses_and_breaks_eased(scenario: Scenario, best: Stretched | None, effort: Effort) -> Stretched | None:
    """Plans without those rules, and then puts back as much of them as that plan can bear."""
    for lifted in without_each(scenario):
        if not effort.seconds or (best is not None and not best.needs):
            break
        plainly = not is_small(lifted) and lifted.settings.transport == "routes"
        if plainly or can_be_modelled(lifted):
            found = (plain_stretch if plainly else _stretch)(lifted, effort.share(0.5))
            if found and _holds(lifted, found):
                needs = found.needs + in_the_way(_changed(scenario, found.needs), found.plan)
                plan = with_best_departures(_changed(scenario, needs), found.plan)
                best = _smaller(scenario, best, Stretched(plan, needs))
    return best


def _with_pins(scenario: Scenario, time_limit: float) -> list[Obstacle]:
    """First what stands in the way even without pins, and then the pins that allow no plan."""
    deadline = time.monotonic() + time_limit
    trials = Trials(deadline)
    free, obstacles = without(scenario, suspects(scenario)), []
    if not trials.allows_plan(free, share=0.3):
        obstacles = explain(free, (deadline - time.monotonic()) / 2)
        scenario = after(scenario, obstacles)
        trials = Trials(deadline)
        if not trials.allows_plan(without(scenario, suspects(scenario)), share=0.4):
            return obstacles
    plain = quick_checks(scenario)
    named = pins_to_lift(after(scenario, plain), trials.allows_plan)
    doubtful = bool(named) and not trials.all_proven and UNPROVEN not in obstacles
    return [*obstacles, *plain, *[UNPROVEN] * doubtful, *named]


def explain(scenario: Scenario, time_limit: float = 25) -> list[Obstacle]:
    """Changes that give a plan when all are made. Empty if none is needed, or none was found in time.

    Changes that are not proven to be needed come after an obstacle that says so, and has none of its own.
    """
    if scenario.pins is not None:
        return _with_pins(scenario, time_limit)
    if scenario.plants:
        return explain_sites(scenario, time_limit)
    if unreachable := unreachable_demand(scenario):
        return unreachable + explain(after(scenario, unreachable), time_limit)
    effort = whole = Effort(time.monotonic() + 0.9 * time_limit, _NODES)
    if scenario.uses(*PAUSES_AND_BREAKS):
        effort = whole.share(0.5)
    plain = None
    if not is_small(scenario) and scenario.settings.transport == "routes":
        share = 0.4 if can_be_modelled(scenario) else 0.9
        plain = _smaller(scenario, None, plain_stretch(scenario, effort.share(share)))
    if plain is not None and not plain.needs:
        return []
    best, proven = plain, False
    if can_be_modelled(scenario):
        proven = _is_impossible(scenario, effort.share(0.25))
        best = _smaller(scenario, plain, _from_model(scenario, effort))
    best = _pauses_and_breaks_eased(scenario, best, whole)
    if best is None:
        return []
    limits = {need.limit for need in best.needs}
    shown = shown_needed(scenario) if best is plain else limits if proven else set()
    sure = [need for need in best.needs if need.limit in shown]
    doubtful = [need for need in best.needs if need.limit not in shown]
    return [*describe_all(scenario, sure), *[UNPROVEN] * bool(doubtful), *describe_all(scenario, doubtful)]
