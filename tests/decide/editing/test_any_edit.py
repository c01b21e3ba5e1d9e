"""Whatever the rules, an edit keeps the books straight and leaves other shops' loads alone."""

import random
from contextlib import suppress

import numpy as np
import pytest

from solver.decide.editing.apply import edit_plan
from solver.decide.editing.edit import Edit
from solver.decide.editing.settling import loads_of
from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from tests import random_scenarios
from tests.small_cases import run

BOOKKEEPING = {
    *("Stock to send", "Stock to sell", "Sales beyond demand", "Short with stock", "Selling order"),
    *("Stop missing", "One visit", "Departure", "Crates for the goods", "Whole numbers", "Whole cases"),
    *("Whole batches", "Minimum run", "Life on delivery", "Production capacity", "Line time", "Lead time"),
}
SETS = (
    ("several_products", "whole_units", "lost_sales", "crates_on_sale", "oldest_first", "several_trips"),
    ("several_products", "never_spoils", "cases", "batches", "shared_line", "hourly_cost", "crate_washing"),
    ("direct", "backorders", "life_on_delivery", "minimum_runs", "mixed_fleet", "inbound"),
)


def some_edit(draw, scenario, plan):
    route = draw.choice(plan.routes)
    site, day, product = draw.choice(route.stops), draw.randrange(scenario.n_periods), 0
    made = plan.production[(plan.production["product"] == product) & (plan.production["period"] == day)]
    return draw.choice(
        [
            Edit("move", route.period, site),
            Edit("move", route.period, site, to_period=day),
            Edit("add", day, site),
            Edit("drop", route.period, site),
            Edit("load", route.period, site, product, 0),
            Edit("run", day, product=product, quantity=0) if len(made) else Edit("add", day, site),
        ]
    )


def check_edits(seed, features, edits=8):
    """Gives the number of edits that were made."""
    scenario = build_scenario(random_scenarios.random_tables(seed, features, periods=4))
    draw, made = random.Random(seed), 0
    for solution in run(scenario, "daily", "cost", iterations=1).front:
        found = evaluate(scenario, solution.plan)
        for _ in range(edits):
            if not found.plan.routes:
                break
            edit = some_edit(draw, scenario, found.plan)
            with suppress(InputError):
                before, found = found, edit_plan(scenario, found, edit).evaluation
                assert [rule for rule in found.broken if rule.rule in BOOKKEEPING] == [], (
                    seed,
                    features,
                    edit,
                )
                change = loads_of(scenario, found.plan) - loads_of(scenario, before.plan)
                assert edit.site is None or np.allclose(np.delete(change, edit.site, 0), 0)
                made += 1
    return made


@pytest.mark.parametrize("features", SETS, ids=lambda features: features[2])
def test_edits_break_only_the_rules_that_they_go_against(features):
    assert check_edits(1, features) >= 4
