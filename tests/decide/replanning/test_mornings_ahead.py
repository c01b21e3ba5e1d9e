"""Firm orders, started runs and lost crates, as a plan is carried on, fitted, explained and handed over."""

import pytest

from solver import Options, build_scenario, evaluate, explain, next_horizon, replan
from solver.decide.handover.production_sheets import production_sheets
from solver.inputs.schema.problems import InputError
from solver.inputs.tables.edit import apply_changes
from solver.methods.fitting.fit import fit_plan
from solver.plans.files.export import plan_tables
from tests.small_cases import run, shops

BAKERY = {
    "milk": {"shelf_life": 1, "lost_sale_cost": 50},
    "production": [{"lead_time": 2, "unit_cost": 1}],
    "inbound": [{"period": 1, "quantity": 4}, {"period": 2, "quantity": 5}],
    "firm_orders": [{"date": 4, "retailer": "A", "quantity": 3}],
    "vehicle_days": [{"period": 1, "count": 2}, {"period": 4, "count": 1}],
    "crates": [{"crate": "box", "capacity": 5, "purchase_cost": 1, "loss_rate": 0.4}],
}


@pytest.fixture(scope="module")
def planned():
    scenario = shops([4, 5, 6, 7], **BAKERY)
    return scenario, run(scenario, "exact", "cost").front[0].plan


def test_the_next_horizon_has_the_started_runs_as_inbound(planned):
    later = build_scenario(next_horizon(*planned, 1))
    assert later.inbound.sum((0, 1, 3)).tolist() == [5, 6, 0, 0]
    assert later.demand[1, 0].tolist() == [5, 6, 10, 4] and later.firm[1, 0].tolist() == [0, 0, 3, 0]
    assert later.vehicle_counts[0, 2] == 1 and later.crates.part_lost[1, 0] == pytest.approx(0.4)
    assert not later.remarks


def test_replanning_leaves_a_started_run_as_it_is(planned):
    scenario = shops([4, 5, 9, 9], **BAKERY)
    result = replan(scenario, planned[1], 1, Options(objectives=("cost",), method="exact"))
    found = evaluate(scenario, result.front[0].plan)
    assert found.feasible and found.goods.produced.tolist() == [[0, 0, 6, 12]]


def test_the_sheet_and_the_export_say_when_to_start(planned):
    assert plan_tables(*planned)["production"].values.tolist() == [[3, "milk", 6, 1], [4, "milk", 10, 2]]
    assert "6 units" in production_sheets(*planned, 0) and "Nothing is made" in production_sheets(*planned, 2)


def test_fitting_adds_a_new_order_and_leaves_out_a_van_that_is_off():
    parts = {"milk": {"lost_sale_cost": 90}, "van": {"capacity": 8, "count": 2}}
    plan = run(shops([5], [6], **parts), "exact", "cost").front[0].plan
    news = {
        "firm_orders": [{"date": 1, "retailer": "B", "quantity": 2}],
        "vehicle_days": [{"period": 1, "count": 1}],
    }
    scenario = shops([5, 0], [6, 0], **parts, **news)
    found = evaluate(scenario, fit_plan(scenario, plan))
    assert found.feasible and found.goods.received[:, 0, 0].tolist() == [0, 0, 8]


@pytest.mark.parametrize(
    ("tables", "words", "table"),
    [
        ({"production": [{"lead_time": 1}]}, "too late to start a run", "inbound"),
        ({"vehicle_days": [{"period": 2, "count": 0}]}, "in period 2; 1 would do", "vehicle_days"),
    ],
)
def test_the_explanation_names_the_table_that_mends_it(tables, words, table):
    scenario = shops([5, 5], milk={"shelf_life": 1}, **tables)
    (obstacle,) = explain(scenario)
    assert words in obstacle.message and {change.table for change in obstacle.changes} == {table}
    assert len(run(build_scenario(apply_changes(scenario.tables, obstacle.changes)), "exact", "cost").front)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"firm_orders": [{"date": "Tue", "retailer": "A", "quantity": 1}]}, "the periods have none"),
        ({"firm_orders": [{"date": "2027-03-01", "retailer": "A", "quantity": 1}]}, "the periods have none"),
        ({"firm_orders": [{"date": "soon", "retailer": "A", "quantity": 1}]}, "not a weekday"),
        ({"firm_orders": [{"date": 1, "retailer": "Z", "quantity": 1}]}, "no retailer"),
        ({"firm_orders": [{"date": 1, "retailer": "A"}]}, "is missing"),
        ({"vehicle_days": [{"vehicle": "vann", "count": 1}]}, "Did you mean"),
        ({"inbound": [{"period": 1, "age": 3, "quantity": 1}]}, "past their shelf life"),
        ({"inbound": [{"quantity": 1}]}, "is missing"),
    ],
)
def test_a_faulty_row_is_refused(tables, words):
    with pytest.raises(InputError, match=words):
        shops([5, 5], milk={"shelf_life": 2}, **tables)
