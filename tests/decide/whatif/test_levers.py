from datetime import date, timedelta

import pytest

from solver.decide.replanning.given_demand import forecast
from solver.decide.replanning.replan import with_later_demand
from solver.decide.whatif.changed_inputs import changes_between
from solver.decide.whatif.levers import plain_inputs, rounded_away, single_value, swept_tables
from solver.inputs.schema.problems import InputError
from solver.scenario.build import build_scenario
from solver.scenario.usual_week import usual_week
from tests.pages.samples import PRODUCTS, three_products
from tests.workspace.samples import two_shops


def swept(scenario, *change):
    return build_scenario(swept_tables(scenario, *change))


def two_lives():
    products = [
        {"product": name, "shelf_life": life} for name, life in zip(PRODUCTS, (2, 4, ""), strict=True)
    ]
    return three_products(products=products)


def test_shelf_lives_that_differ_move_by_days():
    scenario = build_scenario(two_lives())
    assert {"shelf_life", "extra_shelf_life"} & set(plain_inputs(scenario)) == {"extra_shelf_life"}
    assert swept(scenario, "extra_shelf_life", -1).products.shelf_life.tolist() == [1, 3, float("inf")]
    assert rounded_away(scenario, "shelf_life", 1.1) and not rounded_away(scenario, "shelf_life", 1.5)
    with pytest.raises(InputError):
        swept(scenario, "extra_shelf_life", -2)


def test_named_vans_are_counted_together_and_can_each_be_left_out():
    vans = [{"vehicle": f"Van {number}", "count": 1} for number in range(1, 5)]
    scenario = build_scenario(two_shops(vehicles=vans))
    assert single_value(scenario, "vehicle_count") == 4
    fleets = [swept(scenario, "vehicle_count", size).fleet.count.tolist() for size in (3, 4, 5)]
    assert fleets == [[1, 1, 1, 0], [1, 1, 1, 1], [1, 1, 1, 2]]
    assert plain_inputs(scenario)["vehicle_count_2"] == "Number of Van 2"
    assert swept(scenario, "vehicle_count_2", 0).fleet.count.tolist() == [1, 0, 1, 1]


def test_one_type_of_vehicle_changes_alone():
    scenario = build_scenario(
        two_shops(vehicles=[{"vehicle": "van", "count": 4}, {"vehicle": "lorry", "count": 2}])
    )
    assert swept(scenario, "vehicle_count_1", 3).fleet.count.tolist() == [3, 2]
    assert "vehicle_count" not in plain_inputs(scenario)


def test_more_demand_than_forecast_reaches_the_usual_week_and_is_listed_against_the_forecast():
    history = [
        {"date": str(date(2027, 1, 4) + timedelta(day)), "retailer": shop, "quantity": 20 + day % 3}
        for day in range(28)
        for shop in ("A", "007")
    ]
    tables = two_shops(history=history, products=[{"product": "milk", "shelf_life": 3, "lost_sale_cost": 1}])
    before = build_scenario({name: table for name, table in tables.items() if name != "demand"})
    after = swept(before, "demand", 1.1, True)
    assert usual_week(after).demand.sum() == pytest.approx(1.1 * usual_week(before).demand.sum(), rel=0.01)
    sales = changes_between(before, after).iloc[0]
    assert sales["before"].startswith("1,174 in 56 rows") and sales["after"].startswith("1,291 in 56 rows")

    typed = build_scenario(with_later_demand(before, 1, forecast(before)[1, 1:, :, 1:], 2))
    listed = changes_between(before, typed).query("input == 'Quantity'")[["before", "after"]].astype(float)
    assert len(listed) == 2 * (before.n_periods - 1)
    assert listed["after"].tolist() == pytest.approx((2 * listed["before"]).tolist(), abs=0.02)
