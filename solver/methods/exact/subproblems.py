"""Steps that the methods which split the model into parts have in common."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats, Ints
from solver.methods.model.matrix import Linear, Model
from solver.methods.model.program import Effort, Program, Verdict
from solver.methods.model.rounding import choices_in, make_whole
from solver.methods.model.stock import setups_bind
from solver.methods.routing import Loads
from solver.scenario.scenario import Scenario

GAP = 1e-4
"""The default of CPLEX, on which the papers solved their subproblems."""

FILL_STEP = 0.05

_COUNT_NODES = 200
_FEW_RETAILERS = 12


def outside(method: str, what: str) -> InputError:
    return InputError(Problem(f"The method {method} does not handle {what}.", "Use the method auto."))


def ended(effort: Effort) -> Callable[[], bool]:
    return lambda: not effort.seconds


def carrier_reach(scenario: Scenario) -> int | None:
    """From how many other retailers the carrier may come, so that a large model stays small."""
    return None if scenario.n_retailers <= _FEW_RETAILERS else 4


def total_of(model: Model, *blocks: str, rate: Floats | float = 1.0) -> Linear:
    """The sum of those of these blocks that the model has, with `rate` broadcast over each."""
    rates = np.zeros(len(model.upper))
    for columns in (model.columns[name] for name in blocks if name in model.columns):
        rates[columns[columns >= 0]] = np.broadcast_to(rate, columns.shape)[columns >= 0]
    return Linear(rates, 0.0)


def sums_of(model: Model, columns: Ints) -> sparse.csr_array:
    """One row for each entry of the first axis, which sums the columns that it lists."""
    columns = columns.reshape(len(columns), -1)
    row, entry = np.nonzero(columns >= 0)
    return sparse.csr_array((np.ones(len(row)), (row, columns[row, entry])), (len(columns), len(model.upper)))


def free_charges(program: Program) -> None:
    """Turns on the switches that only cost money, for a solve that is not about money."""
    model = program.model
    setups = model.columns["setup"][~setups_bind(model.scenario)]
    program.fix(model.select("ordered", "over_step"), 1.0)
    program.fix(setups[setups >= 0], 1.0)


def loads_in(model: Model, values: Floats) -> Loads:
    crates, goods = model.scenario.crates, model.read("delivered", values)
    units, kg = goods.sum((1, 3, 4)), model.scenario.products.weight_kg @ goods.sum((3, 4))
    if crates is None:
        return Loads(units, np.zeros_like(units), np.zeros_like(units), kg, np.zeros_like(units))
    packed, collected = model.read("packed", values), model.read("collected", values)
    # An empty that takes no room still has to be fetched.
    back = collected @ np.maximum(crates.empty_size, 1e-6)
    return Loads(
        units, packed.sum((1, 3)), back, kg + packed.sum(1) @ crates.tare_kg, collected @ crates.tare_kg
    )


def limit_fill(program: Program, fill: Floats) -> None:
    """Lets the visits form use only this share of the fleet's capacity in each period."""
    for name in ("fleet_capacity", "fleet_filled", "fleet_empty", "fleet_kg_out", "fleet_kg_back"):
        if (rows := program.model.rows.get(name)) is not None:
            program.row_upper[rows[rows >= 0]] *= fill[rows >= 0]


def lower_fill(model: Model, fill: Floats, loads: Loads, period: int) -> None:
    """By as many steps as it takes to rule out these loads, which could not be routed."""
    room = model.row_upper[model.rows["fleet_capacity"][period]]
    spare = fill[period] - loads.units[:, period].sum() / max(room, 1e-9)
    fill[period] -= FILL_STEP * (max(np.floor(spare / FILL_STEP + 1e-6), 0) + 1)


def solve_whole(
    program: Program, effort: Effort, *, start: Floats | None = None, gap: float = GAP
) -> Verdict:
    """Like `Program.solve`, but with a solution early on: it rounds first, and branches on counts last."""
    model = program.model
    choices = choices_in(model)
    counted = (choices != model.whole).any()
    best = Verdict(None) if start is None else program.verdict(start)

    def consider(outcome: Verdict, values: Floats | None) -> bool:
        """Returns whether there is nothing left to gain."""
        nonlocal best
        if values is not None and program.objective.at(values) < best.objective:
            best = program.verdict(values, best.bound)
        if best.values is None or not outcome.infeasible:
            best = best._replace(bound=max(best.bound, outcome.bound))
        if best.values is None:
            return best.infeasible
        return best.objective - best.bound <= gap * abs(best.objective) + 1e-9

    def rounded(outcome: Verdict) -> bool:
        whole = None if outcome.values is None else make_whole(program, outcome.values, effort.share(0.5))
        return consider(outcome, whole)

    if rounded(program.relax(effort)):
        return best
    partly = counted and choices.any()
    if partly and rounded(program.solve(effort.share(0.6), whole=choices, gap=gap, start=best.values)):
        return best
    last = effort.share(0.9)
    if counted and best.values is not None:
        last = replace(last, nodes=min(last.nodes or _COUNT_NODES, _COUNT_NODES))
    if last.seconds:
        outcome = program.solve(last, gap=gap, start=best.values, sure=best.values is None)
        consider(outcome, None if outcome.values is None else program.settle(outcome.values, effort))
    return best
