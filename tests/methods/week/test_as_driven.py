import pytest

from solver import InputError, Options, build_scenario, solve
from solver.methods.week.search.as_driven import as_driven
from tests.methods.week.samples import dairy, rounds
from tests.several_sites import site_tables

SMALL = {"vehicle": "small", "count": 2, "capacity": 200, "cost_per_km": 0.5}
LARGE = {"vehicle": "large", "count": 2, "capacity": 2000, "cost_per_km": 1}
UNEVEN = rounds(("Mon-Sun", "Long", [1, 2, 3, 4, 5, 6, 7]), ("Mon-Sun", "Short", [8]))


def test_a_round_without_a_vehicle_gets_the_cheapest_that_holds_its_load():
    found, problems = as_driven(build_scenario(dairy(rounds=UNEVEN, vehicles=[LARGE, SMALL])))
    assert {(one.name, one.vehicle) for one in found} == {("Long", 0), ("Short", 1)}
    assert problems == []


def test_more_rounds_than_vehicles_go_to_the_vehicle_that_has_time():
    van = LARGE | {"max_trips": 3, "max_hours": 2.7, "speed_kmh": 60}
    today = rounds(("Mon-Sun", "Both towns", [1, 2, 3, 4]), ("Mon-Sun", "East", [5, 7]))
    today += rounds(("Mon-Sun", "West", [6]), ("Mon-Sun", "West too", [8]))
    found, problems = as_driven(build_scenario(dairy(rounds=today, vehicles=van)))
    monday = {one.name: one.number for one in found if one.weekday == 0}
    assert monday == {"Both towns": 0, "East": 1, "West": 1, "West too": 1}
    assert problems == []


def at_two_sites(*served):
    today = [{"weekday": "Mon-Sun", "retailer": shop, "round": shop, "vehicle": van} for shop, van in served]
    return build_scenario(
        site_tables(
            settings={"first_weekday": "Mon"},
            demand=[{"retailer": shop, **dict.fromkeys(range(1, 8), 4)} for shop in "AB"],
            products=[{"product": "milk", "shelf_life": 4, "price": 20, "lost_sale_cost": 0}],
            rounds=today,
        )
    )


@pytest.mark.slow
def test_each_site_keeps_its_own_rounds():
    scenario = at_two_sites(("A", "van"), ("B", "cart"))
    week = solve(scenario, Options(objectives=("weekly_profit",), iterations=1)).front[0].plan.week
    for found in (as_driven(scenario)[0], week.rounds):
        assert len(found) == 14
        assert {(one.name, one.vehicle, one.stops) for one in found} == {("A", 0, (2,)), ("B", 1, (3,))}


def test_changes_cannot_be_counted_for_a_site_that_alone_may_serve_a_shop_and_has_no_rounds():
    scenario = at_two_sites(("A", "van"))
    tables = dict(scenario.tables, retailers=scenario.tables["retailers"].assign(served_from=["P", "D"]))
    with pytest.raises(InputError, match="has shops and no rounds"):
        solve(build_scenario(tables), Options(objectives=("weekly_profit", "changes"), iterations=2))
