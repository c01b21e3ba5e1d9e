"""Several fronts drawn over each other in the terminal."""

from collections.abc import Mapping
from string import ascii_uppercase

import numpy as np

from solver.plans.front.front import Front
from solver.plans.measures import MEASURES
from solver.plans.wording import measure_text
from solver.scenario.scenario import Settings

COLUMNS, ROWS = 60, 16
SHARED = "*"


def overlay(fronts: Mapping[str, Front], across: str, up: str, settings: Settings) -> str:
    """A scatter chart of two measures, with a letter for each front."""
    letters = {name: ascii_uppercase[index % len(ascii_uppercase)] for index, name in enumerate(fronts)}
    marks = [letters[name] for name, front in fronts.items() for _ in front]
    points = np.array(
        [[plan.measures[across], plan.measures[up]] for front in fronts.values() for plan in front]
    )
    low, high = points.min(axis=0), points.max(axis=0)
    shares = (points - low) / np.where(high > low, high - low, 1)
    cells = np.rint(shares * [COLUMNS - 1, ROWS - 1]).astype(int)
    grid = [[" "] * COLUMNS for _ in range(ROWS)]
    for mark, (column, row) in zip(marks, cells, strict=True):
        grid[row][column] = mark if grid[row][column] in (" ", mark) else SHARED

    scale = {0: measure_text(up, low[1], settings), ROWS - 1: measure_text(up, high[1], settings)}
    margin = max(map(len, scale.values()))
    left, right = (measure_text(across, value, settings) for value in (low[0], high[0]))
    key = [f"{letter}: {name}" for name, letter in letters.items()] + [f"{SHARED}: more than one"]
    rows = [f"{scale.get(row, ''):>{margin}} |{''.join(grid[row]).rstrip()}" for row in reversed(range(ROWS))]
    axis = f"{'':{margin}} +{'-' * COLUMNS}"
    below = f"{'':{margin}}  {left}{MEASURES[across].label:^{max(0, COLUMNS - len(left + right))}}{right}"
    return "\n".join([MEASURES[up].label, *rows, axis, below, "   ".join(key)])
