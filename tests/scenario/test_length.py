import pytest

from solver.scenario.build import build_scenario
from solver.scenario.length import labels_up_to


@pytest.mark.parametrize(
    ("period", "given", "following"),
    [
        ("day", ["1", "2"], ["3", "4"]),
        ("day", ["2027-02-27", "2027-02-28"], ["2027-03-01", "2027-03-02"]),
        ("week", ["2027-01-04"], ["2027-01-11", "2027-01-18"]),
        ("month", ["2027-01-01"], ["2027-02-01", "2027-03-01"]),
        ("month", ["2027-01-15", "2027-02-15"], ["2027-03-15", "2027-04-15"]),
        ("month", ["2027-01-31", "2027-02-28"], ["2027-03-31", "2027-04-30"]),
        ("month", ["2027-02-28", "2027-03-28"], ["2027-04-28", "2027-05-28"]),
    ],
)
def test_periods_go_on_beyond_the_horizon_in_its_own_steps(period, given, following):
    scenario = build_scenario(
        {
            "settings": {"period": period},
            "plant": [{"id": "P", "x": 0, "y": 0}],
            "retailers": [{"id": "A", "x": 10, "y": 0}],
            "demand": [{"retailer": "A", **dict.fromkeys(given, 10)}],
        }
    )
    assert labels_up_to(scenario, len(given) + 2) == given + following
    assert labels_up_to(scenario, 1) == given[:1]
