import numpy as np
import pytest

from solver.inputs.tables.edit import (
    Change,
    apply_changes,
    column_texts,
    set_column,
)
from solver.inputs.tables.features import features_in_use, with_estimates, with_row, without_feature
from solver.scenario.build import build_scenario
from solver.scenario.length import with_next_period, without_last_period
from tests.sample_files import assert_same, build, shops


def changed(scenario, *changes):
    return build_scenario(apply_changes(scenario.tables, changes))


def test_a_cell_is_set_and_the_original_is_left_alone():
    scenario = build()
    after = changed(
        scenario,
        Change("retailers", {"id": "B"}, "capacity", 40),
        Change("demand", {"retailer": "A", "product": "product", "period": "2"}, "quantity", 99),
        Change.of_setting("transport", "direct"),
    )
    assert after.sites.capacity.tolist() == [np.inf, np.inf, 40]
    assert (after.demand[1, 0, 1], after.settings.transport) == (99, "direct")
    assert_same(build_scenario(scenario.tables), build())


def test_a_more_specific_row_is_added_and_a_period_may_be_a_number():
    scenario = build(
        demand=[{"retailer": "A", "2027-01-04": 1, "2027-01-05": 1}], production=[{"capacity": 5}]
    )
    changes = [Change("production", {"period": "2", "product": "product"}, "capacity", v) for v in (8, 9)]
    after = changed(scenario, *changes)
    assert after.production.capacity[0].tolist() == [5, 9] and len(after.tables["production"]) == 2


def test_changing_the_default_vehicle_keeps_its_cost():
    fleet = changed(build(), Change("vehicles", {"vehicle": "vehicle"}, "count", 2)).fleet
    assert (fleet.count.tolist(), fleet.cost_per_km.tolist()) == ([2], [1])


def test_setting_a_column_overrides_the_specific_rows():
    tables = build(production=[{"period": 1, "capacity": 5, "unit_cost": 3}, {"capacity": 6}]).tables
    assert column_texts(tables, "production", "capacity") == ["5", "6"]
    production = build_scenario(set_column(tables, "production", "capacity", 70)).production
    assert production.capacity[0].tolist() == [70] * 3 and production.unit_cost[0].tolist() == [3, 0, 0]


def test_features_are_found_in_the_data_and_can_be_taken_out():
    tables = build(
        retailers=shops(closes="9:00"),
        settings={"transshipment_cost": 1},
        crates=[{"capacity": 5}],
        holding=[{"above": 3, "cost": 1}],
        equipment=[{"equipment": "belt", "use": "loading"}],
    ).tables
    assert features_in_use(tables) == {"windows", "carrier", "crates", "steps", "equipment"}
    for feature in features_in_use(tables):
        tables = without_feature(tables, feature)
    assert features_in_use(tables) == set()
    assert_same(build_scenario(tables), build())


def test_a_second_product_leaves_the_demand_with_the_first():
    tables = build(stock=[{"site": "A", "quantity": 1}]).tables
    scenario = build_scenario(with_row(tables, "products", {"product": "fish"}))
    assert scenario.demand.sum(axis=(0, 2)).tolist() == [72, 0] and len(scenario.tables["demand"]) == 4


def test_a_spread_turns_wide_demand_into_estimates():
    tables = apply_changes(with_estimates(build().tables, 0.2), [Change.of_setting("caution", 1)])
    np.testing.assert_allclose(build_scenario(tables).demand, build().demand * 1.1)


@pytest.mark.parametrize(
    ("demand", "added"),
    [
        ([{"retailer": "A", 1: 4, 2: 5}], None),
        ([{"retailer": "A", "2027-01-31": 4, "2027-02-28": 5}], "2027-03-31"),
        (
            [
                {"retailer": "A", "period": f"2027-01-{day}", "quantity": q}
                for day, q in (("04", 4), ("11", 5))
            ],
            "2027-01-18",
        ),
    ],
)
def test_the_horizon_grows_and_shrinks_by_a_period(demand, added):
    longer = build_scenario(with_next_period(build(demand=demand)))
    assert longer.demand[1, 0].tolist() == [4, 5, 5] and (longer.dates and str(longer.dates[-1])) == added
    assert_same(build_scenario(without_last_period(longer)), build(demand=demand))
