import numpy as np
import pytest

from solver.inputs.files.examples import example_names
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from tests.sample_files import TABLES, assert_same, build, errors, places, plant, said, shops

CRATES = [{"crate": "small", "capacity": 5}, {"crate": "large", "capacity": 20}]


def test_three_tables_take_every_default():
    scenario = build()
    assert scenario.demand[:, 0].tolist() == [[0, 0, 0], [10, 20, 30], [5, 0, 7]]
    assert scenario.km[0].tolist() == [0, 5, 10]
    assert (scenario.fleet.cost_per_km[0], scenario.fleet.count[0]) == (1, np.inf)
    assert (scenario.n_ages, scenario.crates, scenario.settings.objectives) == (1, None, ("cost", "age"))
    assert not (scenario.allows_shortage or scenario.has_carrier or scenario.has_windows or scenario.remarks)


@pytest.mark.parametrize("name", example_names())
def test_an_example_is_clean_and_is_rebuilt_from_its_tables(name):
    scenario = load_scenario(name)
    assert not scenario.remarks
    assert_same(scenario, build_scenario(scenario.tables))


def test_arrays_are_read_only_and_uniform_prices_take_no_room():
    scenario = build(products=[{"shelf_life": 3, "price": 2}])
    assert scenario.settings.objectives == ("profit", "age")
    assert scenario.prices.shape == (3, 1, 3, 3, 1) and scenario.prices.strides[0] == 0
    for array in (scenario.demand, scenario.km, scenario.sites.capacity, scenario.production.capacity):
        assert not array.flags.writeable


def test_the_row_with_the_most_keys_wins():
    rows = [
        {"retailer": "A", "age": 1, "price": 3},
        {"age": 1, "price": 5},
        {"period": 3, "age": 0, "price": 7},
    ]
    prices = build(products=[{"shelf_life": 2, "price": 9}], prices=rows).prices[:, 0, :, :, 0]
    assert prices[1].tolist() == [[9, 3], [9, 3], [7, 3]]
    assert prices[2].tolist() == [[9, 5], [9, 5], [7, 5]]


def test_each_value_has_its_own_winner():
    rows = [{"capacity": 50, "unit_cost": 2}, {"period": 2, "capacity": "unlimited"}]
    production = build(production=rows).production
    assert production.capacity[0].tolist() == [50, np.inf, 50]
    assert production.unit_cost[0].tolist() == [2, 2, 2]


def test_equal_rows_that_disagree_are_an_error_until_a_fuller_one_settles_it():
    rows = [{"retailer": "A", "price": 3}, {"period": 1, "price": 5}]
    (problem,) = errors(build, prices=rows)
    assert (problem.row, problem.column) == (3, "price") and "row 2" in problem.message
    assert build(prices=[*rows, {"retailer": "A", "period": 1, "price": 4}]).prices[1, 0, 0, 0, 0] == 4
    assert places(errors(build, prices=[{"price": 1}, {"price": 2}])) == [("prices", 3, "price")]
    assert build(prices=[{"price": 1}, {"price": 1}]).prices.max() == 1


@pytest.mark.parametrize(("life", "age", "ages"), [(2, 0, 2), (100, 0, 3), (100, 4, 7), (None, 4, 1)])
def test_only_reachable_ages_are_kept(life, age, ages):
    stock = [{"site": "A", "age": age, "quantity": 6}]
    scenario = build(products=[{"product": "milk", "shelf_life": life}], stock=stock)
    assert scenario.n_ages == ages
    assert scenario.opening_stock[1, 0, age if life else 0, 0] == 6


def test_stock_past_its_shelf_life_is_waste_with_a_warning():
    scenario = build(products=[{"shelf_life": 2}], stock=[{"site": "B", "age": 2, "quantity": 6}])
    assert (scenario.expired_stock[2, 0], scenario.opening_stock.sum()) == (6, 0)
    assert places(scenario.remarks) == [("stock", 2, "age")]


def test_holding_steps_are_packed_per_site():
    rows = [{"site": "A", "above": 5, "cost": 2}, {"above": 9, "cost": 3}, {"site": "B", "capacity": 40}]
    holding = build(retailers=shops(holding_cost=1), holding=rows).holding
    assert holding.cost[:, 0, 0].tolist() == [0, 1, 0]
    assert holding.step_above[1:, 0].tolist() == [[5, 9], [9, np.inf]]
    assert holding.step_cost[1:, 0, :, 0].tolist() == [[2, 3], [3, 3]]
    assert holding.capacity[:, 0].tolist() == [np.inf, np.inf, 40]


def test_a_holding_rate_may_not_fall():
    problems = errors(build, retailers=shops(holding_cost=4), holding=[{"above": 5, "cost": 2}])
    assert places(problems) == [("holding", 2, "cost")]


def test_a_crate_type_that_is_switched_off_keeps_its_rows():
    tables = {
        "crates": [CRATES[0] | {"enabled": False}, CRATES[1]],
        "prices": [{"crate": "small", "price": 1}, {"crate": "large", "price": 2}],
        "stock": [{"site": "A", "crate": "small", "quantity": 4}],
    }
    scenario = build(**tables)
    assert scenario.crates.ids == ("large",) and scenario.prices.min() == 2
    assert scenario.opening_stock[1, 0, 0].tolist() == [4]
    assert len(scenario.tables["crates"]) == 2
    assert build(**tables | {"crates": [crate | {"enabled": "no"} for crate in CRATES]}).crates is None


@pytest.mark.parametrize(("caution", "demand", "speed"), [(0, 8, 55), (0.5, 11.5, 47.5), (1, 15, 40)])
def test_caution_moves_demand_up_and_speed_down(caution, demand, speed):
    vehicle = {"speed_kmh_low": 30, "speed_kmh_high": 60, "cost_per_km": 2, "cost_per_km_high": 6}
    scenario = build(
        settings={"caution": caution},
        demand=[{"retailer": "A", "period": 1, "quantity": 10, "low": 6, "high": 20}],
        vehicles=[vehicle],
    )
    assert (scenario.demand.sum(), scenario.fleet.speed_kmh[0], scenario.fleet.cost_per_km[0]) == (
        demand,
        speed,
        3,
    )


def test_estimates_must_lie_either_side():
    demand = [{"retailer": "A", "period": 1, "quantity": 10, "low": 11, "high": 9}]
    assert places(errors(build, demand=demand)) == [("demand", 2, "low"), ("demand", 2, "high")]


def test_whole_units_round_demand_up_and_say_so():
    scenario = build(settings={"whole_units": True}, demand=[{"retailer": "A", 1: 2.25, 2: 3}])
    assert scenario.demand[1, 0].tolist() == [3, 3] and "rounded up" in said(scenario)


@pytest.mark.parametrize(
    ("plant_hours", "window", "minutes"),
    [
        ({}, ("23:00", "01:00"), (1380, 1500)),
        ({"opens": "22:00", "closes": "06:00"}, ("02:00", "04:00"), (1560, 1680)),
        ({"opens": "08:00", "closes": "18:00"}, ("05:00", "07:00"), (300, 420)),
        ({}, ("", "00:00"), (0, 1440)),
    ],
)
def test_windows_are_on_the_plants_clock(plant_hours, window, minutes):
    sites = build(plant=plant(**plant_hours), retailers=shops(opens=window[0], closes=window[1])).sites
    assert (sites.opens[1], sites.closes[1]) == minutes


def test_a_degree_of_latitude_is_111_km_times_the_road_factor():
    sites = {"plant": [{"id": "P", "lat": 50, "lon": 8}], "retailers": [{"id": "A", "lat": 51, "lon": 8}]}
    assert build(**sites, demand=TABLES["demand"][:1]).km[0, 1] == pytest.approx(111.19508 * 1.3)


def test_the_table_overrides_coordinates_and_fills_the_opposite_direction():
    legs = [
        {"from": "P", "to": "A", "km": 7, "minutes": 30},
        {"from": "A", "to": "B", "km": 2},
        {"from": "B", "to": "A", "km": 3},
    ]
    scenario = build(distances=legs)
    assert scenario.km.tolist() == [[0, 7, 10], [7, 0, 2], [10, 3, 0]]
    assert scenario.travel_minutes(0)[1].tolist() == [30, 0, 2.4]


def test_a_missing_pair_is_named_only_where_it_is_needed():
    tables = {"plant": [{"id": "P"}], "retailers": [{"id": "A"}, {"id": "B"}]}
    tables["distances"] = [{"from": "P", "A": 1, "B": 2}]
    (problem,) = errors(build, **tables)
    assert "“A” and “B”" in problem.message
    assert np.isnan(build(**tables, settings={"transport": "direct"}).km[1, 2])
    assert errors(build, **tables, settings={"transport": "direct", "transshipment_cost": 1}) == [problem]


def test_a_retailer_without_a_position_is_named():
    assert places(errors(build, retailers=shops(x="", y=""))) == [("retailers", 2, "x")]


def test_products_come_from_the_demand_when_they_have_no_table():
    demand = [{"retailer": "A", "product": name, 1: 4} for name in ("milk", "fish")]
    assert build(demand=demand).products.ids == ("milk", "fish")
    assert places(errors(build, demand=demand, stock=[{"site": "A", "quantity": 1}])) == [
        ("stock", None, "product")
    ]


def test_equipment_is_grouped_by_use():
    rows = [{"equipment": "belt", "use": "Unloading", "cost": 2}, {"equipment": "hand", "use": "unloading"}]
    (choices,) = build(equipment=rows).equipment
    assert (choices.use, choices.ids, choices.cost.tolist()) == ("unloading", ("belt", "hand"), [2, 0])
