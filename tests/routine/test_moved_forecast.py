"""The export in `stored` was written by the released version, from invented sales."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from solver import Front, Solution, build_scenario, evaluate, load_scenario, read_plan
from solver.cli.exports import open_plan
from solver.routine.moved_forecast import (
    LOADS_REDONE,
    SALES_REDONE,
    front_on_present_forecast,
    on_present_forecast,
)

STORED = Path(__file__).parent / "stored"


def _opened(uplift, lost_sale_cost):
    tables = load_scenario(STORED / "scenario").tables
    products = tables["products"].assign(lost_sale_cost=lost_sale_cost)
    scenario = build_scenario({**tables, "products": products, "overrides": [{"uplift": uplift}]})
    return scenario, read_plan(scenario, STORED / "export" / "plans" / "1")


@pytest.mark.parametrize("uplift", ["0%", "-10%", "10%"])
def test_a_stored_plan_keeps_its_loads_and_sells_what_is_now_wanted(uplift):
    scenario, stored = _opened(uplift, "0")
    front, note = front_on_present_forecast(scenario, Front(("profit",), (Solution(stored, {"profit": 0}),)))
    plan, found = front[0].plan, evaluate(scenario, front[0].plan)
    assert note == SALES_REDONE and found.feasible and front[0].measures["profit"] == found.measures["profit"]
    assert np.array_equal(plan.deliveries, stored.deliveries) and plan.routes == stored.routes
    assert on_present_forecast(scenario, plan) == (plan, "")


def test_its_loads_grow_only_where_no_sale_may_be_lost_and_they_are_not_yet_driven():
    scenario, stored = _opened("10%", "")
    plan, note = on_present_forecast(scenario, stored)
    assert note == LOADS_REDONE and evaluate(scenario, plan).feasible
    assert np.array_equal(
        on_present_forecast(scenario, stored, keep_loads=True)[0].deliveries, stored.deliveries
    )


def test_a_plan_that_is_wrong_in_itself_stays_as_it_is():
    scenario, stored = _opened("10%", "0")
    wrong = replace(stored, production=stored.production[1:])
    assert on_present_forecast(scenario, wrong) == (wrong, "")
    good = on_present_forecast(scenario, stored)[0]
    slip = replace(good, sales=good.sales[:-1])
    assert on_present_forecast(scenario, slip) == (slip, "") and not evaluate(scenario, slip).feasible


def test_the_command_line_opens_a_released_export():
    scenario = load_scenario(STORED / "scenario")
    assert evaluate(scenario, open_plan(scenario, STORED / "export")).feasible
