"""Improves a solution over a long horizon by solving one window of periods at a time."""

import threading
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.model.periods import periods_of
from solver.methods.model.program import Effort, Program

_WIDTHS = (12, 20, 30)  # periods

# Enough of the decisions to pin a period down; stocks and empties follow from them.
_HELD = ("setup", "produced", "delivered", "sold", "trips", "packed", "collected")


def roll(program: Program, values: Floats, effort: Effort, lanes: int) -> Floats:
    """Passes ever wider windows over a whole solution. Each lane has a stretch of the horizon."""
    model, lock = program.model, threading.Lock()
    periods = np.where(model.select(*_HELD), periods_of(model), -1)

    def improve(width: int, firsts: Ints) -> None:
        nonlocal values
        for done, first in enumerate(firsts):
            window, before = copy(program), values
            window.lower, window.upper = program.lower.copy(), program.upper.copy()
            held = (periods >= 0) & ((periods < first) | (periods >= first + width))
            window.fix(held, before[held])
            part = replace(effort.share(min(1.5 / (len(firsts) - done), 1)), nodes=50)
            after = window.solve(part, gap=1e-6, start=before).values if effort.seconds else None
            if after is not None and program.objective.at(after) < program.objective.at(before):
                with lock:  # another lane may have made its own change meanwhile
                    if program.allows(merged := values + after - before):
                        values = merged

    for width, shift in product(_WIDTHS, (0, 0.5)):
        firsts = np.arange(-int(shift * width), model.scenario.n_periods, width)
        with ThreadPoolExecutor(lanes) as pool:
            list(pool.map(partial(improve, width), np.array_split(firsts, lanes)))
        # What is held outside the windows may have become a poor fit, so the quantities move together once.
        values = program.settle(values, effort)
        if not effort.seconds:
            break
    return values
