"""The evaluator's step for production runs: their size, and their time on a line."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.ledger import NOTHING, Ledger, is_multiple
from solver.scenario.scenario import PLANT, Scenario


def run_minutes(scenario: Scenario, produced: Floats, plant: int = PLANT) -> Floats:
    """[product, period]: the time that each run takes."""
    rules = scenario.productions[plant]
    return produced * rules.minutes_per_unit + (produced > NOTHING) * rules.setup_minutes


def line_minutes(scenario: Scenario, produced: Floats, plant: int = PLANT) -> Floats:
    """[line, period]: the time that each line works."""
    made_on = np.arange(len(scenario.lines.ids))[:, None] == scenario.products.line
    return made_on @ run_minutes(scenario, produced, plant)


def check_runs(scenario: Scenario, plant: int, produced: Floats, ledger: Ledger) -> None:
    rules, axes = scenario.productions[plant], "product period"
    who = "{site}" if scenario.n_plants > 1 else "The plant"
    capacity, minimum = rules.capacity, rules.minimum
    if scenario.pins:  # a pinned output has a check of its own
        capacity, minimum = scenario.pins.capacity[plant], scenario.pins.minimum[plant]
    if scenario.uses("lead_time"):
        decided = np.arange(scenario.n_periods) < rules.lead_time
        text = who + " makes {value} of {product}, but with a lead time of {limit} it is too late for that."
        ledger.report(
            "Lead time", text, decided & (produced > NOTHING), produced, rules.lead_time, axes, site=plant
        )
        capacity = np.where(decided, np.inf, capacity)
    text = who + " makes {value} of {product}, but can make {limit}."
    ledger.at_most("Production capacity", text, produced, capacity, axes, site=plant)
    text = who + " makes {value} of {product}, but must make {limit}."
    ledger.at_least("Minimum production", text, produced, minimum, axes, site=plant)
    if scenario.uses("batch_size"):
        text = who + " makes {value} of {product}, which is not whole batches of {limit}."
        broken = ~is_multiple(produced, rules.batch_size)
        ledger.report("Whole batches", text, broken, produced, rules.batch_size, axes, site=plant)
    if scenario.uses("min_run"):
        text = who + " makes {value} of {product}, but a run makes at least {limit}."
        ledger.at_least("Minimum run", text, produced, rules.min_run * (produced > NOTHING), axes, site=plant)
    if scenario.uses("lines"):
        lines = scenario.plants.lines[plant] if scenario.plants else scenario.lines
        where = " at {site}" if scenario.n_plants > 1 else ""
        text = "The line {line}" + where + " works for {value} minutes, but has {limit}."
        worked = line_minutes(scenario, produced, plant)
        ledger.at_most("Line time", text, worked, lines.minutes, "line period", site=plant)
