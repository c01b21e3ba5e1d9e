"""Sharing amounts out, and rounding them to whole units, cases and batches."""

import numpy as np
from numpy.typing import ArrayLike

from solver.inputs.schema.types import Floats
from solver.scenario.scenario import Scenario


def in_turn(amounts: Floats, total: ArrayLike, axis: int = 0) -> Floats:
    """What each entry along the axis gives, when they give one after another up to `total`."""
    return np.clip(total - (amounts.cumsum(axis) - amounts), 0.0, amounts)


def in_steps(amounts: Floats, step: Floats, rounding: np.ufunc) -> Floats:
    """Rounded to a multiple of the step, wherever that is not 0."""
    if not step.any():
        return amounts
    size = np.where(step > 0, step, 1.0)
    return np.where(step > 0, rounding((amounts / size).round(7)) * size, amounts)


def load_steps(scenario: Scenario) -> Floats:
    """[product]: what a load is a multiple of, or 0 for any amount."""
    case = scenario.products.case_size
    return np.where(case > 0, case, float(scenario.settings.whole_units))


def whole(scenario: Scenario, amounts: Floats, rounding: np.ufunc = np.floor) -> Floats:
    """In whole units where the scenario asks for them."""
    return rounding(np.round(amounts, 7)) if scenario.settings.whole_units else amounts
