import numpy as np
import pytest

from solver.routing import Loads, driving_rates, route_period
from tests.small_cases import shops


def routed(scenario, units, out=0, back=0, **options):
    loads = Loads(*(np.append(0, np.broadcast_to(part, len(units)))[:, None] for part in (units, out, back)))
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
