"""Makes a relaxed solution whole with a few linear solves, where branching would take too long."""

import numpy as np
from scipy import sparse

from solver.model.program import Effort, Program
from solver.scenario.scenario import Bools, Floats, Ints

CRATE_COUNTS = (
    *("batch_packed", "packed", "transfer_crates", "filled"),
    *("batch_collected", "collected", "bought"),
)
QUANTITIES = ("produced", "delivered", "transferred", "sold", "lost", "outsourced", "batch_goods")

_TOLERANCE = 1e-6


def fractional(values: Floats) -> Bools:
    return np.abs(values - np.round(values)) > _TOLERANCE


def _least_harmful(program: Program, values: Floats, columns: Ints) -> Floats:
    """Rounds each column, on its own, to the side that breaks the inequalities least."""
    rows = np.flatnonzero(program.row_lower == -np.inf)
    inequalities = program.matrix[rows]
    spare = program.row_upper[rows] - inequalities @ values
    entries = sparse.coo_array(inequalities[:, columns])
    down, up = np.floor(values[columns] + _TOLERANCE), np.ceil(values[columns] - _TOLERANCE)

    def harm(rounded: Floats) -> Floats:
        excess = entries.data * (rounded - values[columns])[entries.col] - spare[entries.row]
        return np.bincount(entries.col, np.where(excess > _TOLERANCE, excess, 0), len(columns))

    cheaper_up = program.objective.rates[columns] < 0
    harm_up, harm_down = harm(up), harm(down)
    return np.where((harm_up < harm_down) | ((harm_up == harm_down) & cheaper_up), up, down)


def _dive(program: Program, values: Floats, effort: Effort) -> Floats | None:
    """Fixes one block of decisions after another, re-solving in between. Quantities are left to follow."""
    model = program.model
    choices = [name for name in model.columns if name not in CRATE_COUNTS + QUANTITIES]
    for name in (*choices, *CRATE_COUNTS):
        columns = np.flatnonzero(model.select(name) & model.whole)
        if not fractional(values[model.whole]).any():
            break
        if not fractional(values[columns]).any():
            program.fix(columns, np.round(values[columns]))
            continue
        if name in ("loading", "unloading"):
            rounded = (columns == columns[values[columns].argmax()]).astype(float)
        elif name in ("trips", "batch_packed", "packed", "transfer_crates"):
            rounded = np.ceil(values[columns] - _TOLERANCE)
        else:
            rounded = _least_harmful(program, values, columns)
        before = program.lower[columns], program.upper[columns]
        program.fix(columns, rounded)
        outcome = program.relax(effort)
        if outcome.values is None:
            program.lower[columns], program.upper[columns] = before
            return _branch_nearby(program, values, effort)
        values = outcome.values
    return _branch_nearby(program, values, effort) if fractional(values[model.whole]).any() else values


def _branch_nearby(program: Program, values: Floats, effort: Effort) -> Floats | None:
    """Branches among the whole numbers next to the relaxed ones."""
    whole = program.model.whole
    program.lower[whole] = np.maximum(program.lower, np.floor(values + _TOLERANCE) - (values > 2))[whole]
    program.upper[whole] = np.minimum(program.upper, np.ceil(values - _TOLERANCE) + (values > 2))[whole]
    found = program.solve(effort, gap=1e-3).values
    return None if found is None else program.settle(found, effort)


def make_whole(program: Program, values: Floats, effort: Effort) -> Floats | None:
    """A whole solution close to the relaxed `values`, or None if there is none that close."""
    lower, upper = program.lower.copy(), program.upper.copy()
    result = _dive(program, values, effort)
    program.lower, program.upper = lower, upper
    return result
