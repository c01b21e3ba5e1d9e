"""Makes a relaxed solution whole with a few linear solves, where branching would take too long."""

import numpy as np
from scipy import sparse

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.matrix import Model
from solver.methods.model.program import Effort, Program

_CASES = ("batch_cases", "cases", "transfer_cases")
COUNTS = (
    *(*_CASES, "batches"),
    *("batch_packed", "packed", "transfer_crates", "filled"),
    *("batch_collected", "collected", "bought"),
)
QUANTITIES = ("produced", "delivered", "transferred", "sold", "lost", "outsourced", "batch_goods")

_CHARGES = ("ordered", "over_step")  # switching these on only costs money, so they can come late
# The rows that give these switches their meaning. Their other rows only count costs, which can follow.
_DEFINED_BY = {"short": ("short", "none_left_while_short")} | {name: (name,) for name in _CHARGES}
_TOLERANCE = 1e-6
_MOST_BATCHES = 40
_FEW_ROWS = 200


def choices_in(model: Model) -> Bools:
    """The whole columns that are neither counts nor quantities."""
    return model.whole & ~model.select(*COUNTS, *QUANTITIES)


def _neighbours(program: Program, values: Floats, columns: Ints) -> tuple[Floats, Floats]:
    """The whole numbers below and above these columns' values, which are the same for one that is whole."""
    near = np.where(program.model.fractional(values), values, np.round(values))[columns]
    return np.floor(near), np.ceil(near)


def _least_harmful(program: Program, values: Floats, columns: Ints, rows: Ints) -> Floats:
    """Rounds each column, on its own, to the side that breaks these inequalities least."""
    inequalities = program.matrix[rows]
    spare = program.row_upper[rows] - inequalities @ values
    entries = sparse.coo_array(inequalities[:, columns])
    down, up = _neighbours(program, values, columns)

    def harm(rounded: Floats) -> Floats:
        excess = entries.data * (rounded - values[columns])[entries.col] - spare[entries.row]
        broken = np.where(excess > _TOLERANCE, excess, 0)
        return np.bincount(entries.col, broken, len(columns)).astype(float)

    cheaper_up = program.objective.rates[columns] < 0
    harm_up, harm_down = harm(up), harm(down)
    return np.where((harm_up < harm_down) | ((harm_up == harm_down) & cheaper_up), up, down)


def _rounded(program: Program, name: str, values: Floats, columns: Ints) -> Floats:
    if name in ("loading", "unloading"):
        return (columns == columns[values[columns].argmax()]).astype(float)
    if name in ("trips", "batch_packed", "packed", "transfer_crates", *_CASES, "batches"):
        return _neighbours(program, values, columns)[1]
    rows = np.flatnonzero(program.row_lower == -np.inf)
    if name in _DEFINED_BY:
        rows = np.concatenate([program.model.rows[block].ravel() for block in _DEFINED_BY[name]])
    return _least_harmful(program, values, columns, rows[rows >= 0])


def _try_fixing(program: Program, columns: Ints, to: Floats, effort: Effort) -> Floats | None:
    """The solution with these columns fixed. If there is none, they are left free."""
    before = program.lower[columns], program.upper[columns]
    program.fix(columns, to)
    values = program.relax(effort).values
    if values is None:
        program.lower[columns], program.upper[columns] = before
    return values


def _round_block(program: Program, name: str, values: Floats, effort: Effort) -> tuple[Floats, bool]:
    """Rounds a block at once or, failing that, in batches from the nearly whole on. Says if that worked."""
    columns = np.flatnonzero(program.model.select(name) & program.model.whole)
    batch = len(columns)
    for attempt in range(_MOST_BATCHES):
        loose = np.flatnonzero(program.model.fractional(values)[columns])
        if not len(loose):
            program.fix(columns, np.round(values[columns]))
            return values, True
        rounded = _rounded(program, name, values, columns)
        nearest = loose[np.argsort(np.abs(rounded - values[columns])[loose], kind="stable")]
        chosen = nearest[:batch] if attempt else np.arange(len(columns))
        found = _try_fixing(program, columns[chosen], rounded[chosen], effort)
        if found is None and len(chosen) == 1:
            other_way = rounded[chosen] + np.sign(values[columns[chosen]] - rounded[chosen])
            found = _try_fixing(program, columns[chosen], other_way, effort)
        if (found is None and len(chosen) == 1) or not effort.seconds:
            break
        batch = max(min(batch, len(loose)) // 3, 1) if found is None else 2 * batch
        values = values if found is None else found
    return values, False


def _branch_nearby(program: Program, values: Floats, effort: Effort) -> Floats | None:
    """Branches among the whole numbers next to the relaxed ones."""
    whole = program.model.whole
    down, up = _neighbours(program, values, np.flatnonzero(whole))
    program.lower[whole] = np.maximum(program.lower[whole], down - (values[whole] > 2))
    program.upper[whole] = np.minimum(program.upper[whole], up + (values[whole] > 2))
    found = program.solve(effort, gap=1e-3).values
    return None if found is None else program.settle(found, effort)


def relax_for_rounding(program: Program, effort: Effort) -> Floats | None:
    """A relaxed solution in which no more crates count as filled than the stock needs.

    The plain relaxation adds almost one to each count where that pays, which is slow and rounds badly.
    """
    rows = program.model.rows.get("filled_no_more", np.zeros(0, int))
    rows = rows[rows >= 0]
    before = program.row_upper[rows]
    program.row_upper[rows] = 0
    values = program.relax(effort).values
    program.row_upper[rows] = before
    return program.relax(effort).values if values is None and 0 < len(rows) < _FEW_ROWS else values


def make_whole(program: Program, values: Floats, effort: Effort) -> Floats | None:
    """A whole solution close to the relaxed `values`, or None if there is none that close.

    It fixes one block of decisions after another, re-solving in between. Quantities are left to follow.
    """
    model = program.model
    first = [name for name in model.columns if name not in _CHARGES + COUNTS + QUANTITIES]
    with program.for_now():
        for name in (*first, *_CHARGES, *COUNTS):
            if not model.fractional(values).any():
                break
            values, rounded = _round_block(program, name, values, effort)
            if not rounded:
                break
        return _branch_nearby(program, values, effort) if model.fractional(values).any() else values
