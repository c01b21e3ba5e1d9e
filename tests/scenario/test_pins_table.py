import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.scenario.build import build_scenario
from solver.scenario.usual_week import usual_week
from tests.small_cases import shops

VEHICLES = [{"vehicle": "van", "cost_per_km": 1}, {"vehicle": "bike", "cost_per_km": 2}]


def pinned(*pins, **parts):
    parts = {"settings": {"first_weekday": "Mon"}, "vehicles": VEHICLES, "pins": list(pins)} | parts
    return shops(*[[5] * 8] * 3, **parts)


def test_a_period_wins_over_a_weekday_and_that_over_a_blank():
    pins = pinned(
        {"period": 8, "site": "A", "vehicle": "van"},
        {"period": "Monday", "site": "a", "vehicle": "Bike", "number": 2, "quantity": 3},
        {"site": "A", "vehicle": "van", "after": "P"},
    ).pins
    assert pins.vehicle[1].tolist() == [1, 0, 0, 0, 0, 0, 0, 0]
    assert pins.number[1].tolist() == [1] + [-1] * 7  # the bike's number lapses with the bike
    assert pins.after[1].tolist() == [0] * 8
    assert pins.required[1].tolist() == [True] + [False] * 6 + [True]


def test_periods_may_be_dates_or_numbers_in_a_dated_scenario():
    demand = [{"retailer": "A", "2027-03-01": 5, "2027-03-02": 5, "2027-03-03": 5}]
    rows = [{"period": "2 March 2027", "site": "A", "visit": "no"}, {"period": 3, "site": "A", "visit": True}]
    scenario = shops([5], demand=demand, pins=rows)
    assert scenario.pins.visit[1].tolist() == [-1, 0, 1]
    assert build_scenario(scenario.tables).pins.visit[1].tolist() == [-1, 0, 1]


def test_a_stop_that_is_dropped_once_takes_its_lasting_pins_with_it():
    pins = pinned(
        {"period": "Mon", "site": "A", "quantity": 4},
        {"period": "Mon", "site": "B", "after": "A"},
        {"period": 8, "site": "A", "visit": "no"},
    ).pins
    assert pins.visit[1, [0, 7]].tolist() == [1, 0]
    assert np.isnan(pins.quantity[1, 0, 7])
    assert pins.after[2, [0, 7]].tolist() == [1, -1]


def test_must_visit_holds_on_delivery_days_unless_a_pin_says_no():
    scenario = pinned(
        {"period": 3, "site": "A", "visit": "no"},
        shop={"must_visit": "yes", "delivery_days": "Mon Wed Sun"},
        plant={"delivery_days": "Mon-Sat"},
    )
    assert np.flatnonzero(scenario.required_visits[1]).tolist() == [0, 7]
    assert np.flatnonzero(scenario.required_visits[2]).tolist() == [0, 2, 7]
    assert {"pins", "must_visit"} <= scenario.rules
    assert "pins" not in shops([5], shop={"must_visit": "yes"}).rules


def test_a_run_within_the_lead_time_is_no_longer_ours_to_pin():
    scenario = pinned(
        *({"period": day, "site": "P", "quantity": 9} for day in (1, 2)), production=[{"lead_time": 1}]
    )
    assert scenario.production.minimum[0, :3].tolist() == [0, 9, 0]
    assert any("within the lead time" in remark.message for remark in scenario.remarks)


def test_the_usual_week_has_the_weekday_pins_alone():
    scenario = pinned(
        {"period": "Tue", "site": "A", "visit": "no"}, {"period": 3, "site": "B", "visit": "no"}
    )
    assert np.argwhere(usual_week(scenario).pins.visit == 0).tolist() == [[1, 1]]


@pytest.mark.parametrize(
    ("rows", "column", "words"),
    [
        ([{"site": "Z", "visit": "yes"}], "site", "no site “Z”"),
        ([{"site": "A", "after": "Z"}], "after", "no site “Z”"),
        ([{"site": "A", "vehicle": "lorry"}], "vehicle", "no vehicle type “lorry”"),
        ([{"site": "A", "product": "tea", "quantity": 1}], "product", "no product “tea”"),
        ([{"site": "A", "quantity": -1}], "quantity", "-1"),
        ([{"site": "A", "number": 0}], "number", "0"),
        ([{"site": "P", "visit": "yes"}], "visit", "not a stop"),
        ([{"site": "A", "after": "A"}], "after", "itself"),
        ([{"site": "A", "visit": "yes"}, {"site": "A", "visit": "no"}], "visit", "Row 2 pins this to yes"),
        ([{"site": "A", "visit": "no", "quantity": 2}], "quantity", "not to be visited"),
        (
            [{"site": "A", "visit": "no"}, {"site": "B", "after": "A"}],
            "after",
            "not to be visited. See row 2",
        ),
        ([{"site": "B", "after": "A"}, {"site": "C", "after": "A"}], "after", "Two stops"),
        ([{"site": "B", "after": "A"}, {"site": "A", "after": "B"}], "after", "circle"),
        (
            [
                {"site": "A", "vehicle": "van"},
                {"site": "B", "after": "A"},
                {"site": "C", "after": "B", "vehicle": "bike"},
            ],
            "after",
            "on another vehicle",
        ),
    ],
)
def test_a_pin_that_is_unknown_or_contradicts_another_is_refused(rows, column, words):
    with pytest.raises(InputError) as refused:
        pinned(*({"period": 1} | row for row in rows))
    (problem,) = [one for one in refused.value.problems if one.severity == "error"]
    assert (problem.table, problem.column) == ("pins", column)
    assert words in problem.message
