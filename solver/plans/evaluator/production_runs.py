"""The evaluator's step for production runs: their size, and their time on a line."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.ledger import NOTHING, Ledger, is_multiple
from solver.scenario.scenario import PLANT, Scenario


def run_minutes(scenario: Scenario, produced: Floats) -> Floats:
    """[product, period]: the time that each run takes."""
    rules = scenario.production
    return produced * rules.minutes_per_unit + (produced > NOTHING) * rules.setup_minutes


def line_minutes(scenario: Scenario, produced: Floats) -> Floats:
    """[line, period]: the time that each line works."""
    made_on = np.arange(len(scenario.lines.ids))[:, None] == scenario.products.line
    return made_on @ run_minutes(scenario, produced)


def check_runs(scenario: Scenario, produced: Floats, ledger: Ledger) -> None:
    rules, axes = scenario.production, "product period"
    limits = scenario.pins or rules  # a pinned output has a check of its own
    capacity, minimum = limits.capacity, limits.minimum
    if scenario.uses("lead_time"):
        decided = np.arange(scenario.n_periods) < rules.lead_time
        text = (
            "The plant makes {value} of {product}, but with a lead time of {limit} it is too late for that."
        )
        ledger.report(
            "Lead time", text, decided & (produced > NOTHING), produced, rules.lead_time, axes, site=PLANT
        )
        capacity = np.where(decided, np.inf, capacity)
    text = "The plant makes {value} of {product}, but can make {limit}."
    ledger.at_most("Production capacity", text, produced, capacity, axes, site=PLANT)
    text = "The plant makes {value} of {product}, but must make {limit}."
    ledger.at_least("Minimum production", text, produced, minimum, axes, site=PLANT)
    if scenario.uses("batch_size"):
        text = "The plant makes {value} of {product}, which is not whole batches of {limit}."
        broken = ~is_multiple(produced, rules.batch_size)
        ledger.report("Whole batches", text, broken, produced, rules.batch_size, axes, site=PLANT)
    if scenario.uses("min_run"):
        text = "The plant makes {value} of {product}, but a run makes at least {limit}."
        ledger.at_least("Minimum run", text, produced, rules.min_run * (produced > NOTHING), axes, site=PLANT)
    if scenario.uses("lines"):
        text = "The line {line} works for {value} minutes, but has {limit}."
        worked = line_minutes(scenario, produced)
        ledger.at_most("Line time", text, worked, scenario.lines.minutes, "line period", site=PLANT)
