"""Plans that exceed the planner's limits as little as possible."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.inputs.schema.types import Floats
from solver.methods.exact.subproblems import carrier_reach, free_charges, loads_in, solve_whole, total_of
from solver.methods.model.build import Form, build_model
from solver.methods.model.extract import extract_plan
from solver.methods.model.given import GivenRoutes
from solver.methods.model.matrix import Linear, Model
from solver.methods.model.program import Effort, Program
from solver.methods.no_plan.changes import find_limits, find_needs
from solver.methods.no_plan.easing import eased_routes, largest_vehicle, reachable, with_fleet
from solver.methods.no_plan.obstacles import Need
from solver.plans.lone_trips import lone_trips
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import PLANT, Scenario

_GAP = 0.005
_CLEARLY = 1e-5  # more slack than rounding can account for


class Stretched(NamedTuple):
    """A plan, and the changes under which it is valid."""

    plan: Plan
    needs: list[Need]

    @property
    def size(self) -> float:
        return sum(need.size for need in self.needs)


def _slack_model(scenario: Scenario, form: Form) -> Model:
    return build_model(scenario, form, slack=True, nearest=carrier_reach(scenario))


def _excess(model: Model, scenario: Scenario) -> Linear:
    """The sum of all slack, each as a share of its limit."""
    excess = total_of(model)
    for name, limit in find_limits(scenario).items():
        if (columns := model.columns.get(f"slack_{name}")) is not None:
            excess = excess.plus(
                total_of(model, f"slack_{name}", rate=1 / limit.scale.reshape(columns.shape))
            )
    return excess


def _least(program: Program, effort: Effort, start: Floats | None = None) -> Floats | None:
    """Leaves demand unmet only if nothing else gives a solution."""
    model = program.model
    free_charges(program)
    unmet = model.select("slack_demand")
    if start is None or not start[unmet].any():
        program.upper[unmet] = 0
    outcome = solve_whole(program, effort, start=start, gap=_GAP)
    if outcome.infeasible:
        program.upper[unmet] = np.inf
        outcome = solve_whole(program, effort, gap=_GAP)
    return outcome.values


def _read(
    scenario: Scenario, model: Model, values: Floats, routes: Sequence[Route] | None = None
) -> Stretched:
    plan = extract_plan(model, values, routes)
    return Stretched(plan, find_needs(scenario, plan, model.read("slack_demand", values)))


def _lateness(scenario: Scenario) -> Floats:
    """[site, period, vehicle]: the size of the changes to closing times that such a trip needs."""
    closes, scale = (part[..., None] for part in find_limits(scenario)["closes_on"])
    arrival, back = lone_trips(scenario)
    late = np.maximum(arrival - closes, 0) / scale * (scenario.settings.time_windows == "hard")
    return np.nan_to_num(late + np.maximum(back - closes[PLANT], 0) / scale[PLANT])


def stretch_exactly(
    scenario: Scenario, effort: Effort, *, within: Scenario | None = None
) -> Stretched | None:
    """On the exact form. Direct trips have slack only on their count, so `within` may ease the rest."""
    model = _slack_model(within or scenario, "exact")
    program = Program(model)
    program.objective = _excess(model, scenario)
    if within is not None and scenario.has_windows:
        lateness = _lateness(scenario)[..., model.notes["batches"].vehicle] / scenario.n_periods
        program.objective = program.objective.plus(total_of(model, "trips", rate=lateness))
    values = _least(program, effort)
    return None if values is None else _read(scenario, model, values)


def _limit_loads(program: Program, loads: sparse.csr_array, room: float, **gains: tuple[int, float]) -> None:
    """`loads <= room + gain * slack`, where `gains` has the vehicle type and the gain for each slack."""
    if room == np.inf:
        return
    extra = np.zeros(loads.shape[1])
    for name, (kind, gain) in gains.items():
        if (column := program.model.columns[f"slack_vehicle_{name}"][kind]) >= 0:
            extra[column] = gain
    program.add_rows(
        loads - sparse.csr_array(np.ones((loads.shape[0], 1))) @ sparse.csr_array(extra[None]), room
    )


def _cargoes(model: Model) -> list[tuple[str, list[sparse.csr_array]]]:
    """Each of the fleet's limits, with its loads by site and period: out and, with crates, back."""
    scenario, names = model.scenario, {"capacity": ["units"]}
    if scenario.crates:
        names["crate_capacity"] = ["places_out", "places_back"]
    if scenario.uses("max_kg"):
        names["max_kg"] = ["kg_out", "kg_back"][: 2 if scenario.crates else 1]
    return [(column, [model.exposed[name] for name in ways]) for column, ways in names.items()]


def _pool_fleet(program: Program) -> None:
    """Each visit fits the largest vehicle, and each period's visits fit the whole fleet."""
    scenario = program.model.scenario
    kind = largest_vehicle(scenario)
    count = np.minimum(scenario.fleet.count * scenario.most_trips, scenario.n_retailers)
    by_period = sparse.hstack([sparse.eye_array(scenario.n_periods)] * scenario.n_sites, format="csr")
    for column, cargo in ((column, cargo) for column, ways in _cargoes(program.model) for cargo in ways):
        sizes, used = getattr(scenario.fleet, column), count > 0
        _limit_loads(program, cargo, sizes[used].max(initial=sizes[kind]), **{column: (kind, 1.0)})
        if sizes[kind] < np.inf or used.any():
            gains = {column: (kind, count[kind]), "count": (kind, sizes[kind] * scenario.most_trips[kind])}
            _limit_loads(program, by_period @ cargo, sizes[used] @ count[used], **gains)


def _quantities(model: Model, effort: Effort) -> Floats | None:
    """The least slack without routes. Among equals, goods leave late, which keeps the loads small."""
    scenario, program = model.scenario, Program(model)
    _pool_fleet(program)
    program.objective = _excess(model, scenario)
    if scenario.has_windows:
        per_unit = _lateness(scenario).min(2) / np.maximum(scenario.demand.sum((1, 2)), 1)[:, None]
        rates = {"delivered": per_unit[:, None, :, None, None], "packed": per_unit[:, None, :, None]}
        for name, rate in (rates | {"collected": per_unit[..., None]}).items():
            program.objective = program.objective.plus(total_of(model, name, rate=rate))
    values = _least(program, effort.share(0.9))
    if values is None:
        return None
    program.require(Linear(program.objective.rates, -program.objective.at(values) - 1e-9))
    at_retailers = (np.arange(scenario.n_sites) != PLANT).reshape(-1, 1, 1, 1, 1) * 1.0
    moved = total_of(model, "delivered", "packed", "collected")
    program.objective = moved.plus(total_of(model, "left", rate=at_retailers))
    return solve_whole(program, effort.share(0.35), start=values, gap=0.1).values


def _with_fleet_slack(model: Model, values: Floats) -> Scenario:
    columns = {
        column: getattr(model.scenario.fleet, column) + model.read(f"slack_vehicle_{column}", values)
        for column in ("count", "capacity", "crate_capacity", "max_kg")
    }
    return with_fleet(model.scenario, **columns | {"count": np.round(columns["count"])})


def _along(model: Model, eased: Scenario, routes: Sequence[Route], start: Floats, effort: Effort) -> Floats:
    """The least slack on these routes, within the eased hours. It moves goods off overloaded vehicles."""
    scenario, fleet = model.scenario, model.scenario.fleet
    roomy = with_fleet(eased, capacity=np.inf, crate_capacity=np.inf, max_kg=np.inf)
    program = GivenRoutes(replace(model, scenario=roomy), routes)
    for kind, (column, (out, *back)) in product({route.vehicle for route in routes}, _cargoes(model)):
        rows = []
        for route in (route for route in routes if route.vehicle == kind):
            cells = np.array(route.stops) * scenario.n_periods + route.period
            done = np.tri(len(cells) + 1 if back else 1, len(cells), -1)
            ahead = sparse.csr_array(1 - done) @ out[cells]
            rows.append(ahead + sparse.csr_array(done) @ back[0][cells] if back else ahead)
        room = getattr(fleet, column)[kind]
        _limit_loads(program, sparse.vstack(rows, format="csr"), room, **{column: (kind, 1.0)})
    program.objective = _excess(model, scenario)
    if start[model.select("slack_demand")].any():
        return start
    values = _least(program, effort)
    return start if values is None else values


def stretch_routes(scenario: Scenario, effort: Effort, *, beat: float = np.inf) -> Stretched | None:
    """Quantities under the pooled fleet, then real routes, with the fleet or hours eased until they fit."""
    model = _slack_model(scenario, "given")
    values = _quantities(model, effort)
    if values is None:
        return None
    floor = _excess(model, scenario).at(values)
    if floor >= beat:
        return None
    loads = loads_in(model, values)
    found: list[Stretched] = []

    def worth(size: float) -> bool:
        return all(floor + size < stretched.size for stretched in found)

    roomy = reachable(_with_fleet_slack(model, values), loads)
    for eased, routes in eased_routes(roomy, loads, effort, worth):
        found.append(_read(scenario, model, values, routes))
        if eased is not None:
            lighter = _along(model, eased, routes, values, effort.share(0.4))
            found.append(_read(scenario, model, lighter, routes))
        if not worth(1e-9):
            break
    return min(found, key=lambda stretched: stretched.size, default=None)


def relaxation_fails(scenario: Scenario, effort: Effort) -> bool:
    """Whether no quantities keep the limits even with the fleet pooled, no hours, and fractions allowed."""
    if scenario.has_carrier and carrier_reach(scenario) is not None:
        return False  # that model leaves some transfers out, so it proves nothing
    model = _slack_model(scenario, "given")
    program = Program(model)
    _pool_fleet(program)
    program.objective = _excess(model, scenario)
    return program.relax(effort).bound > _CLEARLY
