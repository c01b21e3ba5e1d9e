"""Output in whole batches, of at least the minimum run, within the time of the lines."""

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.evaluator.ledger import NOTHING
from solver.scenario.amounts import in_steps
from solver.scenario.scenario import Scenario


def _steps(scenario: Scenario, period: int | slice) -> Floats:
    batch = scenario.production.batch_size[:, period]
    return np.where(batch > 0, batch, float(scenario.settings.whole_units))


def run_above(scenario: Scenario, amounts: Floats, period: int | slice = slice(None)) -> Floats:
    """The least output that can be made, and is no less than these amounts."""
    if not scenario.uses("batch_size", "min_run"):
        return amounts
    least = np.maximum(amounts, scenario.production.min_run[:, period] * (amounts > NOTHING))
    return in_steps(least, _steps(scenario, period), np.ceil)


def run_below(scenario: Scenario, amounts: Floats, period: int | slice = slice(None)) -> Floats:
    most = in_steps(amounts, _steps(scenario, period), np.floor)
    return np.where(most < scenario.production.min_run[:, period], 0.0, most)


def within_lines(scenario: Scenario, period: int, firm: Floats, wanted: Floats, order: Ints) -> Floats:
    """[product]: the `firm` output, and as much more of the `wanted` as the lines have time for, in order."""
    rules, line = scenario.production, scenario.products.line
    per_unit, setup = rules.minutes_per_unit[:, period], rules.setup_minutes[:, period]
    made = np.where(line >= 0, firm, np.maximum(firm, wanted))
    for product in order[line[order] >= 0]:
        others = (line == line[product]) & (np.arange(len(line)) != product)
        spare = scenario.lines.minutes[line[product], period] - setup[product]
        spare -= (made * per_unit + setup * (made > 0))[others].sum()
        if spare >= 0:
            fits = min(spare / per_unit[product] if per_unit[product] else np.inf, wanted[product])
            made[product] = max(firm[product], run_below(scenario, np.full(len(line), fits), period)[product])
    return made
