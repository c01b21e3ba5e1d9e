"""Solves the two-phase method's lot-sizing model, piece by piece where HiGHS cannot take it whole."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.exact.subproblems import GAP, solve_whole
from solver.methods.model.program import Effort, Program, Verdict

MOST_VISITS_AT_ONCE = 150


def _first(program: Program, effort: Effort, last: Floats | None) -> Verdict:
    """The last round's visits if they still do, or else all of them, with the best setups for those."""
    model = program.model
    visits, outcome = model.select("visits"), Verdict(None)
    for values in (last, np.ones_like(model.upper)):
        if values is None:
            continue
        with program.fixing(visits, values):
            with program.fixing(model.select("setup"), values):
                start = program.solve(effort, gap=GAP).values
            if start is not None or values is not last:
                outcome = solve_whole(program, effort.share(1 if start is None else 0.4), start=start)
        if outcome.values is not None:
            break
    return outcome


def size_lots(program: Program, effort: Effort, start: Floats | None, *, last: Floats | None) -> Verdict:
    """A large model gets its setups first, and then its visits for a few retailers at a time.

    `start` is a solution of this program, and `last` one of an earlier round's, which may no longer hold.
    """
    model, scenario = program.model, program.model.scenario
    groups = -(-scenario.n_retailers * scenario.n_periods // MOST_VISITS_AT_ONCE)
    if groups == 1:
        return solve_whole(program, effort, start=start)
    outcome = _first(program, effort, last if start is None else start)
    if (values := outcome.values) is None:
        return outcome
    for number, group in enumerate(np.array_split(np.arange(1, scenario.n_sites), groups)):
        held = model.select("setup", "visits", "delivered")
        for columns in (model.columns[name][group] for name in ("visits", "delivered")):
            held[columns[columns >= 0]] = False
        with program.fixing(held, values):
            found = program.solve(effort.share(1 / (groups - number + 1)), gap=GAP, start=values)
        if found.values is not None and found.objective < program.objective.at(values):
            values = found.values
    return program.verdict(program.settle(values, effort))
