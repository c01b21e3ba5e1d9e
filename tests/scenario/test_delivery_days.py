"""The demand that delivery days put out of reach."""

from solver.scenario.build import build_scenario
from solver.scenario.delivery_days import out_of_reach, without_demand


def test_dropping_what_is_out_of_reach_does_not_count_firm_orders_twice():
    scenario = build_scenario(
        {
            "plant": [{"id": "P", "x": 0, "y": 0}],
            "retailers": [{"id": "A", "x": 10, "y": 0, "delivery_days": "2"}],
            "demand": [{"retailer": "A", 1: 10, 2: 10}],
            "firm_orders": [{"date": 1, "retailer": "A", "quantity": 5}],
            "stock": [{"site": "A", "quantity": 8}],
        }
    )
    lost = out_of_reach(scenario)
    assert lost[1, 0].tolist() == [7, 0]
    assert build_scenario(without_demand(scenario, lost)).demand[1, 0].tolist() == [8, 10]
