"""The tour P-A-B-P is 5 + 4 + 3 km, which at 60 km/h is as many minutes."""

import pickle

import pytest

from solver.inputs.schema.problems import InputError
from solver.plans.departures import with_best_departures
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.files.export import plan_files, plan_tables
from solver.plans.files.reading import read_plan
from solver.plans.plan import Route, rows
from solver.workspace.records import plan_from_json, plan_to_json
from tests.plans.tiny import BOX, A, B, crated, one_tour, tiny, via_carrier

PLANT_HOURS = {"opens": "06:00", "service_minutes": 10}
VAN = {"speed_kmh": 60, "count": 1, "max_trips": 2}
CARRIER = {"transshipment_cost": 1}


def two_trips(first=None, second=None, numbers=(0, 0)):
    routes = (Route(0, 0, (A,), numbers[0], first), Route(0, 0, (B,), numbers[1], second))
    return one_tour(routes=routes, deliveries=rows("deliveries", route=[0, 1], site=[A, B], quantity=[10, 5]))


def made_earlier():
    """B's goods for period 2 come then, one period old."""
    deliveries = rows("deliveries", route=[0, 0, 1], site=[A, B, B], age=[0, 0, 1], quantity=[10, 2, 3])
    return one_tour(routes=(Route(0, 0, (A, B)), Route(1, 0, (B,))), deliveries=deliveries)


def line(minutes):
    production = {"minutes_per_unit": 2, "setup_minutes": 5}
    return {"milk": {"line": "L"}, "production": production, "lines": [{"line": "l", "minutes": minutes}]}


def fleet(allowed):
    return {"a": {"vehicles": allowed}, "vehicles": [{"vehicle": "van"}, {"vehicle": "bike"}]}


def timed(**van):
    return {"plant": PLANT_HOURS, "van": VAN | van}


@pytest.mark.parametrize(
    ("rule", "plan", "kept", "broken"),
    [
        ("Delivery days", one_tour(), {"a": {"delivery_days": "1"}}, {"a": {"delivery_days": "2"}}),
        (
            "Delivery days",
            one_tour(),
            {"plant": {"delivery_days": "1"}},
            {"plant": {"delivery_days": "none"}},
        ),
        (
            "Delivery days",
            via_carrier(),
            {"b": {"delivery_days": "1"}, "settings": CARRIER},
            {"b": {"delivery_days": "2"}, "settings": CARRIER},
        ),
        (
            "Time window",
            one_tour(),
            {"hours": [{"site": "A", "period": 2, "closes": "00:01"}]},
            {"hours": [{"site": "A", "period": 1, "closes": "00:01"}]},
        ),
        ("Vehicle access", one_tour(), fleet("bike; Van"), fleet("bike")),
        ("Vehicle weight", one_tour(), {"van": {"max_kg": 15}}, {"van": {"max_kg": 14}}),
        (
            "Vehicle weight",
            crated(),
            {"van": {"max_kg": 25}, "crates": [BOX | {"tare_kg": 2}]},
            {"van": {"max_kg": 24}, "crates": [BOX | {"tare_kg": 2}]},
        ),
        ("Trips per vehicle", two_trips(), timed(), timed(max_trips=1)),
        ("Fleet size", two_trips(numbers=(None, None)), timed(count=2), timed()),
        ("Fleet size", two_trips(numbers=(1, 1)), timed(count=2), timed()),
        (
            "Shift length",
            two_trips(),
            timed(max_hours=0.6),
            timed(max_hours=0.59),
        ),  # 10 + 10 + 10 + 6 minutes
        ("Departure", two_trips(370, 390), timed(), timed(speed_kmh=50)),
        (
            "Time window",
            two_trips(),
            timed() | {"b": {"closes": "06:33"}},
            timed() | {"b": {"closes": "06:32"}},
        ),
        ("Whole cases", one_tour(), {"milk": {"case_size": 2.5}}, {"milk": {"case_size": 10}}),
        (
            "Whole cases",
            via_carrier(),
            {"milk": {"case_size": 5}, "settings": CARRIER},
            {"milk": {"case_size": 15}, "settings": CARRIER},
        ),
        ("Life on delivery", made_earlier(), {"milk": {"min_life": 1}}, {"milk": {"min_life": 2}}),
        ("Whole batches", one_tour(), {"production": {"batch_size": 5}}, {"production": {"batch_size": 10}}),
        ("Minimum run", one_tour(), {"production": {"min_run": 15}}, {"production": {"min_run": 16}}),
        ("Line time", one_tour(), line(35), line(34)),
    ],
)
def test_a_breach_is_named(rule, plan, kept, broken):
    assert evaluate(tiny(**kept), plan).broken == ()
    assert {breach.rule for breach in evaluate(tiny(**broken), plan).broken} == {rule}


@pytest.mark.parametrize(("wash", "rules"), [(0, []), (1, ["Crate washing"])])
def test_a_returned_crate_is_washed_before_it_leaves(wash, rules):
    empties = [{"site": "A", "opening": 1}]
    moves = rows("crate_moves", route=[0, 0, 1], site=[A, B, A], delivered=[3, 2, 1], collected=[1, 0, 0])
    scenario = tiny(crates=[BOX | {"wash_periods": wash}], crate_holding=empties)
    assert [breach.rule for breach in evaluate(scenario, crated(crate_moves=moves)).broken] == rules


def test_a_shift_pays_for_its_waiting_and_a_vehicle_once():
    scenario = tiny(**timed(cost_per_hour=60, cost_per_day=7, fixed_cost=2), b={"opens": "07:00"})
    assert evaluate(scenario, two_trips()).costs == {"Trips": 4, "Hours worked": 63, "Vehicles used": 7}


@pytest.mark.parametrize(
    ("closes", "departures", "minutes"), [("", [397, 417], 36), ("06:20", [375, 395], 58)]
)
def test_a_vehicle_leaves_as_late_as_avoids_waiting(closes, departures, minutes):
    scenario = tiny(**timed(cost_per_hour=60), a={"closes": closes}, b={"opens": "07:00"})
    plan = with_best_departures(scenario, two_trips())
    assert [route.departure for route in plan.routes] == departures
    assert evaluate(scenario, plan).feasible
    assert evaluate(scenario, plan).costs == {"Hours worked": pytest.approx(minutes)}


@pytest.mark.parametrize("closes", ["", "06:20"])
def test_numbers_and_departures_survive_a_file_and_the_workspace(closes):
    scenario = tiny(**timed(cost_per_hour=60, speed_kmh=47), a={"closes": closes}, b={"opens": "07:00"})
    plan = with_best_departures(scenario, two_trips())
    assert " ".join(plan_tables(scenario, plan)["trips"]) == "period route vehicle number departure return km"
    read = evaluate(scenario, read_plan(scenario, plan_files(scenario, plan)))
    assert read.feasible
    assert read.measures["cost"] == pytest.approx(evaluate(scenario, plan).measures["cost"])
    assert plan_from_json(plan_to_json(plan)).routes == plan.routes == pickle.loads(pickle.dumps(plan.routes))


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("1,9,van,1,", "route"),
        ("1,1,bus,1,", "vehicle"),
        ("1,1,van,0,", "number"),
        ("1,1,van,1,soon", "departure"),
    ],
)
def test_a_faulty_trip_is_refused(row, column):
    scenario = tiny(**timed())
    trips = f"period,route,vehicle,number,departure\n{row}\n".encode()
    with pytest.raises(InputError) as error:
        read_plan(scenario, plan_files(scenario, two_trips()) | {"trips.csv": trips})
    assert [(problem.row, problem.column) for problem in error.value.problems] == [(2, column)]


def test_a_route_unpacks_as_three_values_and_keeps_its_shift():
    route = Route(0, 1, (A,), number=2, departure=400)
    period, vehicle, stops = route
    assert route != Route(period, vehicle, stops) == (0, 1, (A,))
    assert route._replace(stops=(B,)) == Route(0, 1, (B,), 2, 400)
