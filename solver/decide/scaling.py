"""Demand times a factor, such that the total moves by that factor in whole units too."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.scenario.estimates import between
from solver.scenario.scenario import Settings


def scaled_demand(settings: Settings, estimates: Floats, spread: Floats, factor: float) -> Floats:
    """`estimates` is [low, likely or high, site, product, period], and `spread` one of those.

    Known demand is planned for rounded up, which would add half a unit to each scaled figure. So it is
    rounded here by its running total, which keeps each product's total, and each shelf's, within a unit.
    """
    if not settings.whole_units or factor == 1:
        return estimates * factor
    planned = between(estimates[0], estimates[1], estimates[2], settings.caution)
    known = (spread == 0) & (planned > 0)
    wanted = np.where(known, np.ceil(planned - 1e-9) * factor, 0.0).swapaxes(0, 1)
    whole = np.diff(np.floor(wanted.cumsum() + 0.5), prepend=0).reshape(wanted.shape).swapaxes(0, 1)
    return estimates * np.divide(whole, planned, out=np.full(planned.shape, float(factor)), where=known)
