"""The demand that delivery days put out of reach."""

from solver.plans.own_stock import out_of_reach
from solver.scenario.build import build_scenario
from solver.scenario.delivery_days import without_demand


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


def test_goods_on_their_way_to_a_shop_meet_demand_for_as_long_as_they_keep():
    scenario = build_scenario(
        {
            "plant": [{"id": "P", "x": 0, "y": 0}],
            "retailers": [{"id": "A", "x": 10, "y": 0, "delivery_days": "5"}],
            "products": [{"product": "milk", "shelf_life": 3}],
            "demand": [{"retailer": "A", 1: 10, 2: 10, 3: 10, 4: 10, 5: 10}],
            "inbound": [{"period": 2, "site": "A", "product": "milk", "age": 1, "quantity": 25}],
        }
    )
    assert out_of_reach(scenario)[1, 0].tolist() == [10, 0, 0, 10, 0]
