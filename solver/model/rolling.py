"""Improves a solution over a long horizon by solving one window of periods at a time."""

from dataclasses import replace

import numpy as np

from solver.model.matrix import Model
from solver.model.program import Effort, Program
from solver.scenario.scenario import Bools, Floats, Ints

WINDOW = 14  # periods

# Enough of the decisions to pin a period down; stocks and empties follow from them.
_PERIOD_AXES = {"setup": 1, "produced": 1, "delivered": 2, "sold": 2, "trips": 1, "packed": 2, "collected": 1}


def _periods_of(model: Model) -> Ints:
    """Each column's period, or -1 for a column that is never held."""
    periods = np.full(len(model.upper), -1)
    for name in _PERIOD_AXES.keys() & model.columns.keys():
        columns = model.columns[name]
        periods[columns[columns >= 0]] = np.nonzero(columns >= 0)[_PERIOD_AXES[name]]
    return periods


def roll(program: Program, values: Floats, whole: Bools, effort: Effort) -> Floats:
    """Passes overlapping windows over the horizon, with the `whole` columns whole, while that still pays."""
    periods, lower, upper = _periods_of(program.model), program.lower.copy(), program.upper.copy()
    horizon = program.model.scenario.n_periods
    for shift in (0, WINDOW // 2, WINDOW // 4, 3 * WINDOW // 4):
        before, firsts = program.objective.at(values), range(-shift, horizon, WINDOW - 2)
        for done, first in enumerate(firsts):
            held = (periods >= 0) & ((periods < first) | (periods >= first + WINDOW))
            program.fix(held, values[held])
            part = replace(effort.share(min(1.5 / (len(firsts) - done), 1)), nodes=50)
            outcome = program.solve(part, whole=whole, gap=1e-5, start=values)
            program.lower, program.upper = lower.copy(), upper.copy()
            if outcome.values is not None and outcome.objective < program.objective.at(values):
                values = outcome.values
        # What is held outside the windows may have become a poor fit, so the quantities move together once.
        program.fix(whole, np.round(values[whole]))
        moved = program.relax(effort).values
        program.lower, program.upper = lower.copy(), upper.copy()
        values = values if moved is None else moved
        if not effort.seconds or before - program.objective.at(values) < 1e-4 * abs(before):
            break
    return values
