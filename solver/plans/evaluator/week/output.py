"""From what the plant would like to make on one day to what it can."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.evaluator.week.orders import DOWN, NEAREST, UP, grains, in_grains
from solver.plans.evaluator.week.outlook import Outlook
from solver.scenario.scenario import PLANT

_WORTH_A_BATCH = 0.25  # of a batch or a smallest run: less than this is not made unless the rules demand it


def possible_output(outlook: Outlook, day: int, wanted: Floats, firm: Floats, kept: Floats) -> Floats:
    """Each is [product, draw]. `kept` is what would stay at the plant overnight if nothing were made."""
    scenario, period = outlook.scenario, outlook.periods[day]
    rules, room = scenario.production, scenario.sites.capacity[PLANT]
    grain = grains(rules.batch_size[:, period], scenario.settings.whole_units)[:, None]
    smallest = in_grains(rules.min_run[:, period, None], grain, UP)
    firm = np.maximum(firm, rules.minimum[:, period, None])
    firm = np.where(firm > NOTHING, np.maximum(in_grains(firm, grain, UP), smallest), 0.0)
    output = in_grains(np.maximum(wanted, 0.0), grain, np.where(grain > 1, _WORTH_A_BATCH, NEAREST))
    output = np.where(output > _WORTH_A_BATCH * smallest + NOTHING, np.maximum(output, smallest), 0.0)

    def at_most(most: Floats) -> Floats:
        cut = in_grains(np.clip(most, 0.0, output), grain, DOWN)
        return np.where(cut < smallest - NOTHING, 0.0, cut)

    output = np.maximum(at_most(scenario.holding.capacity[PLANT, :, None] - kept), firm)
    output = at_most(outlook.capacity[:, day, None])
    if np.isfinite(room):
        stored, free = np.maximum(kept + output, 0.0), room - np.maximum(kept, 0.0).sum(axis=0)
        added = stored - np.maximum(kept, 0.0)
        output = at_most(output - added * (1 - _share(free, added.sum(axis=0))))
    for line in np.flatnonzero(np.isfinite(outlook.line_minutes[:, day])):
        on_line = (scenario.products.line == line)[:, None]
        per_unit, setup = (
            minutes[:, period, None] * on_line for minutes in (rules.minutes_per_unit, rules.setup_minutes)
        )
        minutes = outlook.line_minutes[line, day]
        output = output * ((setup * (output > 0)).cumsum(axis=0) * on_line <= minutes + NOTHING)
        free, first = minutes - (setup * (output > 0)).sum(axis=0), np.minimum(firm, output)
        first_minutes = (per_unit * first).sum(axis=0)
        other_minutes = (per_unit * (output - first)).sum(axis=0)
        fitting = first * _share(free, first_minutes)
        fitting = fitting + (output - first) * _share(free - first_minutes, other_minutes)
        output = at_most(np.where(per_unit > 0, fitting, output))
    return output


def _share(available: Floats, wanted: Floats) -> Floats:
    return np.clip(available / np.maximum(wanted, 1e-12), 0.0, 1.0)
