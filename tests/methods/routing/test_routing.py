import numpy as np
import pytest

from solver.methods import routing
from solver.methods.job.options import Options
from solver.methods.routing import Loads, driving_rates, route_period
from solver.methods.solve import solve
from solver.plans.evaluator.evaluate import evaluate
from tests.small_cases import shops


@pytest.fixture(autouse=True, params=["with_pyvrp", "by_insertion"])
def router(request, monkeypatch):
    monkeypatch.setattr(routing, "_router", pytest.importorskip(f"solver.methods.routing.{request.param}"))


def routed(scenario, units, out=0, back=0, kg=0, **options):
    loads = Loads(
        *(np.append(0, np.broadcast_to(part, len(units)))[:, None] for part in (units, out, back, kg, 0))
    )
    return route_period(scenario, 0, loads, driving_rates(scenario, {"cost": 1}), iterations=50, **options)


@pytest.mark.parametrize(("second", "fits"), [(0.3, True), (0.3001, False)])
def test_fractions_of_a_unit_count(second, fits):
    scenario = shops([1], [1], van={"count": 1, "capacity": 0.7})
    assert (routed(scenario, [0.4, second]) is not None) == fits


def test_costs_below_one_per_km_choose_the_vehicle():
    vehicles = [{"vehicle": "dear", "cost_per_km": 0.8}, {"vehicle": "cheap", "cost_per_km": 0.3}]
    (route,) = routed(shops([1], [1], vehicles=vehicles), [1, 1])
    assert route.vehicle == 1


def test_crates_are_dropped_before_empties_take_their_places():
    scenario = shops([1], [1], van={"count": 1, "crate_capacity": 4})
    (route,) = routed(scenario, [0, 1], out=[0, 4], back=[4, 0])
    assert route.stops == (2, 1)


@pytest.mark.parametrize(
    ("windows", "punctual", "trips"), [("hard", False, 2), ("soft", False, 1), ("soft", True, 2)]
)
def test_unloading_counts_against_the_windows_that_apply(windows, punctual, trips):
    van = {"speed_kmh": 60, "unload_minutes_per_unit": 2}
    scenario = shops([1], [1], shop={"closes": "00:30"}, van=van, settings={"time_windows": windows})
    assert len(routed(scenario, [6, 6], punctual=punctual)) == trips


def test_only_a_stop_that_may_be_skipped_is_left_out():
    scenario = shops([1], [1], [1], van={"count": 1, "capacity": 10})
    (route,) = routed(scenario, [5, 6, 4], skippable=np.array([False, True, False, True]))
    assert sorted(route.stops) == [2, 3]


def test_todays_practice_gets_valid_routes_within_windows():
    scenario = shops(
        *[[4 + shop] for shop in range(7)],
        shop={"closes": "01:30", "service_minutes": 10},
        van={"count": 7, "capacity": 20, "speed_kmh": 60},
    )
    (solution,) = solve(scenario, Options(method="daily", iterations=1)).front
    assert 3 <= len(solution.plan.routes) < 7
    assert evaluate(scenario, solution.plan).feasible


def test_weight_and_access_choose_the_vehicles():
    vehicles = [{"vehicle": "van", "cost_per_km": 1, "max_kg": 5}, {"vehicle": "lorry", "cost_per_km": 2}]
    retailers = [{"id": "A", "x": 10, "y": 0, "vehicles": "van"}, {"id": "B", "x": 20, "y": 0}]
    routes = routed(shops([1], [1], vehicles=vehicles, retailers=retailers), [1, 1], kg=[1, 6])
    assert sorted(route[1:] for route in routes) == [(0, (1,)), (1, (2,))]


@pytest.mark.parametrize(("hours", "numbers"), [(2, [0, 0]), (0.9, [0, 1])])
def test_a_vehicle_reloads_within_its_shift(hours, numbers):
    van = {"capacity": 1, "max_trips": 2, "max_hours": hours, "cost_per_day": 50, "speed_kmh": 60}
    routes = routed(shops([1], [1], van=van, shop={"opens": "08:00"}), [1, 1])
    assert sorted(route.number for route in routes) == numbers
