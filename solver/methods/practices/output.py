"""Rules for how much the plant makes, given what it `needs` to have made. Arrays are [product, period]."""

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.practices.gaps import periods_to_cover
from solver.methods.practices.runs import run_above, run_below
from solver.plans.evaluator.ledger import NOTHING
from solver.scenario.scenario import PLANT, Scenario


def working_days(scenario: Scenario) -> Bools:
    """Where the product's line has any time for it."""
    rules, line = scenario.production, scenario.products.line
    if not scenario.uses("lines"):
        return np.ones(rules.capacity.shape, bool)
    has_time = scenario.lines.minutes[line] >= rules.setup_minutes + rules.minutes_per_unit
    return (line < 0)[:, None] | has_time


def life_at_plant(scenario: Scenario) -> Floats:
    """[product]: for how many periods the plant can send goods that will last until the next delivery."""
    gap = max(periods_to_cover(scenario.may_visit, period)[1:].max() for period in range(scenario.n_periods))
    return np.maximum(scenario.products.shelf_life + 1 - np.maximum(scenario.products.min_life, gap), 1)


def output_limits(scenario: Scenario) -> tuple[Floats, Floats]:
    least, most = scenario.production.minimum, scenario.production.capacity
    if scenario.uses("lines"):
        most = np.where(working_days(scenario), most, 0.0)
    if scenario.uses("batch_size", "min_run"):
        return run_above(scenario, least), run_below(scenario, most)
    if scenario.settings.whole_units:
        return np.ceil(least - NOTHING), np.floor(most + NOTHING)
    return least, most


def level_rate(scenario: Scenario, needs: Floats) -> Floats:
    """[product]: the least constant output. A run of periods draws only on output that is fresh enough."""
    life, rate = life_at_plant(scenario)[:, None], scenario.production.minimum.max(axis=1)
    works, periods = working_days(scenario), np.arange(scenario.n_periods)
    for first in range(scenario.n_periods):
        making = np.maximum((works & (first - periods < life)).cumsum(axis=1)[:, first:], 1)
        rate = np.maximum(rate, (needs[:, first:].cumsum(axis=1) / making).max(axis=1))
    return np.ceil(rate - NOTHING) if scenario.settings.whole_units else rate


def latest_output(scenario: Scenario, needs: Floats) -> tuple[Floats, Ints, Floats]:
    """Output as late as capacity allows, the last period that each lot serves, and the needs left unmade."""
    life, capacity = life_at_plant(scenario), output_limits(scenario)[1]
    made, unmade = np.zeros(needs.shape), needs.copy()
    serves = np.tile(np.arange(scenario.n_periods), (len(needs), 1))
    for due in reversed(range(scenario.n_periods)):
        for period in reversed(range(due + 1)):
            if not (wanted := unmade[:, due] * (due - period < life)).any():
                break
            lot = np.clip(capacity[:, period] - made[:, period], 0.0, wanted)
            serves[lot > 0, period] = np.maximum(serves[lot > 0, period], due)
            made[:, period] += lot
            unmade[:, due] -= lot
    return made, serves, unmade


def cheapest_lots(scenario: Scenario, needs: Floats) -> Floats:
    """Wagner and Whitin's lots, within capacity, shelf life and each product's share of the plant's room."""
    rules, n_periods, products = scenario.production, scenario.n_periods, np.arange(scenario.n_products)
    (least, most), life = output_limits(scenario), life_at_plant(scenario)
    latest, serves, _ = latest_output(scenario, needs)
    # Goods that are made later for the same needs leave safety stock more of its life.
    life = life - bool(scenario.sites.safety_stock.any())
    ages = np.minimum(np.arange(n_periods), scenario.n_ages - 1)
    holding = np.pad(scenario.holding.cost[PLANT][:, ages].cumsum(axis=1), ((0, 0), (1, 0)))
    room = scenario.holding.capacity[PLANT]
    if np.isfinite(whole_room := scenario.sites.capacity[PLANT]):
        room = np.minimum(room, whole_room * needs.sum(axis=1) / max(needs.sum(), NOTHING))
    room = room - scenario.sites.safety_stock[PLANT]

    best = np.full((len(products), n_periods + 1), np.inf)  # of all that is made before each period
    best[:, 0], start = 0.0, np.zeros(best.shape, int)
    for first in range(n_periods):
        lot, cost, fits = np.zeros(len(products)), best[:, first].copy(), np.ones(len(products), bool)
        for last in range(first, n_periods):
            lot += latest[:, last]
            cost += latest[:, last] * (rules.unit_cost[:, first] + holding[:, last - first])
            if last > first:
                keeps = (latest[:, last] == 0) | (serves[:, last] - first < life)
                held = lot - latest[:, first]
                fits &= keeps & (lot <= most[:, first]) & (held <= room) & (least[:, last] == 0)
            if not fits.any():
                break
            total = cost + rules.setup_cost[:, first] * (lot > 0)
            better = fits & (total <= best[:, last + 1])
            best[better, last + 1], start[better, last + 1] = total[better], first

    made, source = np.zeros(needs.shape), np.full(len(products), n_periods)
    for period in reversed(range(n_periods)):
        source = np.where(period < source, start[products, source], source)
        made[products, source] += latest[:, period]
    return made


def in_whole_runs(scenario: Scenario, lots: Floats) -> Floats:
    """Each lot rounded up to a run that can be made, less what the run before made too much."""
    if not scenario.uses("batch_size", "min_run"):
        return lots
    made, life = np.zeros(lots.shape), life_at_plant(scenario)
    spare, age = np.zeros((2, len(lots)))
    for period in range(scenario.n_periods):
        spare *= age < life
        made[:, period] = run_above(scenario, np.maximum(lots[:, period] - spare, 0.0), period)
        spare, age = spare + made[:, period] - lots[:, period], np.where(made[:, period] > 0, 1, age + 1)
    return made
