"""A lower bound for a long horizon, from solving windows of periods apart (Lagrangian decomposition).

The relaxation's duals share the objective out among overlapping windows, each with its own copy of the
columns, so that the windows' relaxations add up to the whole one. What branching gains in the windows then
adds up too, where one search tree over the horizon would have to multiply their branches.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.matrix import Linear
from solver.methods.model.periods import periods_of
from solver.methods.model.program import Effort, Program

_WIDTH = 18  # periods
_OVERLAP = 4  # periods over which one window's share fades into the next one's; a sharp edge is exploited


class Split(NamedTuple):
    bound: float
    values: Floats  # each column from the window with most of it. They need not fit together.


def _row_periods(program: Program, periods: Ints) -> Ints:
    """The last period in each row, or -1 for a row that is too long for a window and is only priced."""
    rows, columns = program.matrix.nonzero()
    rows, found = rows[periods[columns] >= 0], periods[columns][periods[columns] >= 0]
    first, last = np.full(len(program.row_upper), periods.max()), np.zeros(len(program.row_upper), int)
    np.minimum.at(first, rows, found)
    np.maximum.at(last, rows, found)
    return np.where(last - first > _WIDTH, -1, last)


def _shares(horizon: int) -> Floats:
    """[window, period], adding up to 1 in each period."""
    edges = np.linspace(0, horizon, max(round(horizon / _WIDTH), 1) + 1).round()
    edges[0], edges[-1] = -np.inf, np.inf
    past = np.clip((np.arange(horizon) + 0.5 - edges[:, None]) / _OVERLAP + 0.5, 0, 1)
    return past[:-1] - past[1:]


def _part(program: Program, rows: Ints, columns: Ints, rates: Floats) -> Program:
    model = replace(
        program.model,
        matrix=program.matrix[rows][:, columns],
        row_lower=program.row_lower[rows],
        row_upper=program.row_upper[rows],
        upper=program.upper[columns],
        whole=program.model.whole[columns],
        columns={},
        rows={},
        exposed={},
        totals={"cost": Linear(rates[columns], 0.0)},
    )
    part = Program(model)
    part.lower = program.lower[columns]
    return part


def split(program: Program, whole: Bools, effort: Effort, lanes: int) -> Split | None:
    """Solves the windows with the `whole` columns whole. None if the relaxation was not solved."""
    # The bound builds on the relaxation's value, and only a vertex gives that free of tolerances.
    relaxed, duals = program.relax(effort).values, program.central_duals(effort)
    if relaxed is None or duals is None:
        return None
    periods, shares = periods_of(program.model), _shares(program.model.scenario.n_periods)
    row_periods, reduced = _row_periods(program, periods), program.objective.rates - duals @ program.matrix
    values = relaxed.copy()

    def gain(window: int) -> float:
        of_rows = shares[window, row_periods] * (row_periods >= 0)
        of_columns = shares[window, np.maximum(periods, 0)]
        rows = np.flatnonzero(of_rows)
        columns = np.union1d(program.matrix[rows].indices, np.flatnonzero(of_columns))
        part = _part(program, rows, columns, (of_rows * duals) @ program.matrix + of_columns * reduced)
        outcome = part.solve(effort.share(min(2 * lanes / (len(shares) - window), 1)), whole=whole[columns])
        if outcome.values is not None:
            own = of_columns[columns] > 0.5
            values[columns[own]] = outcome.values[own]
        return 0.0 if outcome.infeasible else max(outcome.bound - part.objective.at(relaxed[columns]), 0.0)

    with ThreadPoolExecutor(lanes) as pool:
        return Split(program.objective.at(relaxed) + sum(pool.map(gain, range(len(shares)))), values)
