"""Sheets, orders, replans and what-ifs for a plant with a depot."""

import numpy as np
import pytest

import solver
from solver.decide.whatif.levers import swept_tables
from tests.dairy_with_depot import DATED, front, scenario

pytestmark = pytest.mark.slow


def test_each_site_has_its_own_sheets_and_the_cream_is_ordered_a_day_ahead():
    dairy, plan = scenario(), front(weekly=False)[0].plan
    at_depot = solver.driver_sheets(dairy, plan, site="D")
    assert "Castle" in at_depot and "Abbey" not in at_depot
    trunks = solver.trunk_sheets(dairy, plan)
    assert "&lt;b&gt;Depot" in trunks and "<b>Depot" not in trunks
    orders, cream = solver.orders_to_place(dairy, plan), plan.production[plan.production["product"] == 1]
    assert set(orders["product"]) == {"cream"} and orders["quantity"].sum() == cream["quantity"].sum()
    assert (orders["period"] < orders["arrives"]).all()
    with pytest.raises(solver.InputError, match="X"):
        solver.driver_sheets(dairy, plan, site="X")


def test_a_replan_keeps_the_locked_trunks_and_is_no_worse():
    dairy, found = scenario(1), front(weekly=False, lead_time=1)[0]
    best = solver.replan(dairy, found.plan, 2, DATED).front[0]
    assert best.measures["profit"] >= found.measures["profit"] - 1e-6
    old, new = (np.sort(one.plan.trunks[one.plan.trunks["period"] < 2]) for one in (found, best))
    assert len(old) and np.array_equal(old, new)


def test_a_plant_that_stops_makes_nothing_on_those_days():
    stopped = solver.build_scenario(swept_tables(scenario(), "stop_W", 2, False))
    assert (stopped.plants.production[0].capacity[0] > 0).tolist() == [False] * 2 + [True] * 5
