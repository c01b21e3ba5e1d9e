import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.scenario.build import build_scenario
from tests.plans.tiny import A, tiny
from tests.random_scenarios import FEATURES, WORKING_DAY, random_tables

FORTNIGHT = [{"retailer": "A", **{f"2027-03-{day:02}": 1 for day in range(3, 17)}}]  # from a Wednesday


@pytest.mark.parametrize(
    ("text", "week"),
    [
        ("Mon Wed Fri", "x.x..x."),
        ("monday, Wednesday & FRI.", "x.x..x."),
        ("Mo/Mi/Fr", "x.x..x."),
        ("Mon-Sat", "xxxx.xx"),
        ("Sat to Mon", "...xxx."),
        ("1 3-4", "x.xx..."),
        ("daily", "xxxxxxx"),
        ("none", "......."),
    ],
)
def test_delivery_days_are_read_and_read_back(text, week):
    scenario = tiny(a={"delivery_days": text}, demand=FORTNIGHT)
    for built in (scenario, build_scenario(scenario.tables)):
        assert built.sites.delivery_days[A, :7].tolist() == [day == "x" for day in week]


def test_a_weekday_means_each_such_period_unless_the_period_has_a_row():
    rows = [{"capacity": 1}, {"period": "Thursday", "capacity": 2}, {"period": "2027-03-11", "capacity": 3}]
    rows.append({"period": "Fri", "capacity": 4})
    scenario = build_scenario({**tiny(demand=FORTNIGHT).tables, "production": rows})
    assert scenario.production.capacity[0].tolist() == [1, 2, 4, 1, 1, 1, 1, 1, 3, 4, 1, 1, 1, 1]


def test_the_weekday_names_of_a_demand_outlast_tidying():
    hours = [{"site": "A", "period": "Sun", "closes": "09:00"}]
    scenario = tiny(demand=[{"retailer": "A", "Sat": 1, "Sun": 1}], a={"opens": "07:00"}, hours=hours)
    for built in (scenario, build_scenario(scenario.tables)):
        assert built.sites.opens_on[A].tolist() == [420, 420]
        assert built.sites.closes_on[A].tolist() == [np.inf, 540]


@pytest.mark.parametrize(
    ("changes", "column", "words"),
    [
        ({"a": {"delivery_days": "Mon"}}, "delivery_days", "the periods have none"),
        ({"a": {"delivery_days": "Mon Wod"}}, "delivery_days", "“wod” is not a weekday"),
        ({"a": {"delivery_days": "3-1"}}, "delivery_days", "is not a weekday"),
        ({"production": {"period": "Tue"}}, "period", "the periods have none"),
        ({"a": {"vehicles": "van;lory"}}, "vehicles", "no vehicle type “lory”"),
    ],
)
def test_faults_are_placed(changes, column, words):
    with pytest.raises(InputError) as error:
        tiny(**changes)
    (problem,) = error.value.problems
    assert (problem.row, problem.column) == (2, column)
    assert words in problem.message


def test_a_scenario_knows_its_rules():
    assert build_scenario(random_tables(0, FEATURES)).rules == set()
    assert len(build_scenario(random_tables(0, WORKING_DAY)).rules) == len(WORKING_DAY)
