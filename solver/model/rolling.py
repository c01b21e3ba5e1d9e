"""Improves a solution over a long horizon by solving one window of periods at a time."""

import threading
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import replace

import numpy as np

from solver.model.periods import periods_of
from solver.model.program import Effort, Program
from solver.scenario.scenario import Floats, Ints

WINDOW = 12  # periods

# Enough of the decisions to pin a period down; stocks and empties follow from them.
_HELD = ("setup", "produced", "delivered", "sold", "trips", "packed", "collected")


def roll(program: Program, values: Floats, effort: Effort, lanes: int) -> Floats:
    """Passes windows over a whole solution while that still pays. Each lane has a stretch of the horizon."""
    model, lock = program.model, threading.Lock()
    periods = np.where(model.select(*_HELD), periods_of(model), -1)

    def improve(firsts: Ints) -> None:
        nonlocal values
        for done, first in enumerate(firsts):
            window, before = copy(program), values
            window.lower, window.upper = program.lower.copy(), program.upper.copy()
            held = (periods >= 0) & ((periods < first) | (periods >= first + WINDOW))
            window.fix(held, before[held])
            part = replace(effort.share(min(1.5 / (len(firsts) - done), 1)), nodes=50)
            after = window.solve(part, gap=1e-6, start=before).values if effort.seconds else None
            if after is not None and program.objective.at(after) < program.objective.at(before):
                with lock:  # another lane may have made its own change meanwhile
                    if program.allows(merged := values + after - before):
                        values = merged

    for shift in (0, WINDOW // 2, WINDOW // 4, 3 * WINDOW // 4):
        previous = program.objective.at(values)
        with ThreadPoolExecutor(lanes) as pool:
            list(pool.map(improve, np.array_split(np.arange(-shift, model.scenario.n_periods, WINDOW), lanes)))
        # What is held outside the windows may have become a poor fit, so the quantities move together once.
        values = program.settle(values, effort)
        if not effort.seconds or previous - program.objective.at(values) < 1e-5 * abs(previous):
            break
    return values
