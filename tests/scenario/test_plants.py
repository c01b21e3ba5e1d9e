"""Building a scenario with several sites, and what is refused."""

import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.scenario.load import load_scenario
from solver.scenario.usual_week import usual_week
from tests.several_sites import site_tables, two_sites
from tests.small_cases import shops

TABLES = site_tables()
FROM_THE_DEPOT = [TABLES["retailers"][0], TABLES["retailers"][1] | {"served_from": "D"}]


def test_one_plant_knows_nothing_of_sites():
    scenario = shops([1])
    assert scenario.plants is None and scenario.n_plants == 1 and not scenario.rules


def test_each_plant_has_its_own_costs_and_lines():
    scenario = two_sites(
        plant=[{"id": "P", "x": 0, "y": 0}, {"id": "D", "name": "Dock", "x": 100, "y": 0}],
        products=[{"product": "milk", "line": "L"}],
        production=[{"unit_cost": 3}, {"site": "dock", "unit_cost": 2, "capacity": 9}],
        lines=[{"minutes": 60}, {"site": "D", "minutes": 30}],
    )
    assert [(one.unit_cost[0, 0], one.capacity[0, 0]) for one in scenario.productions] == [
        (3, np.inf),
        (2, 9),
    ]
    assert [one.minutes[0, 0] for one in scenario.plants.lines] == [60, 30]
    assert (scenario.n_retailers, scenario.homes.tolist()) == (2, [0, 1])


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"vehicles": [{"vehicle": "van", "home": "Leeds"}]}, ("vehicles", 2, "home"), "no plant “Leeds”"),
        ({"vehicles": [{"vehicle": "van", "home": "A"}]}, ("vehicles", 2, "home"), "no plant “A”"),
        ({"trunks": []}, ("plant", 3, "makes"), "No trunk brings goods to the depot “D”"),
        ({"trunks": [{"from": "D", "to": "P"}]}, ("plant", 3, "makes"), "No trunk brings"),
        ({"trunks": [{"from": "P", "to": "P"}]}, ("trunks", 2, "to"), "cannot end where it starts"),
        ({"trunks": [{"from": "P", "to": "D", "days": "Mon"}]}, ("trunks", 2, "days"), "names weekdays"),
        ({"trunks": [{"from": "P", "to": "D", "lead_time": "soon"}]}, ("trunks", 2, "lead_time"), "soon"),
        ({"production": [{"age_on_arrival": 3}]}, ("production", 2, "age_on_arrival"), "expire on the way"),
        ({"production": [{"age_on_arrival": "old"}]}, ("production", 2, "age_on_arrival"), "old"),
        (
            {"retailers": FROM_THE_DEPOT, "products": [{"product": "milk", "shelf_life": 1}]},
            ("trunks", None, "lead_time"),
            "“milk” would expire on the way to B",
        ),
        (
            {"retailers": FROM_THE_DEPOT, "vehicles": [{"vehicle": "van"}]},
            ("retailers", 3, "served_from"),
            "No vehicle",
        ),
        (
            {"plant": [one | {"makes": "no"} for one in TABLES["plant"]]},
            ("plant", None, "makes"),
            "Every site",
        ),
        ({"plant": [TABLES["plant"][0]] * 2, "trunks": [], "vehicles": []}, ("plant", 3, "id"), "repeats"),
        ({"plant": [], "retailers": FROM_THE_DEPOT}, ("plant", None, None), "missing"),
    ],
)
def test_bad_input_is_placed(changes, place, words):
    with pytest.raises(InputError) as refusal:
        two_sites(**changes)
    problem = refusal.value.problems[0]
    assert (problem.table, problem.row, problem.column) == place
    assert words in problem.message and problem.remedy


def test_a_product_that_expires_on_the_way_only_warns_if_its_sales_may_be_lost():
    milk = [{"product": "milk", "shelf_life": 1, "lost_sale_cost": 0}]
    (remark,) = two_sites(retailers=FROM_THE_DEPOT, products=milk).remarks
    assert remark.severity == "warning" and "expire on the way" in remark.message
    assert not two_sites(products=[{"product": "milk", "shelf_life": 1}]).remarks


def test_past_sales_are_forecast_for_the_shops_alone():
    scenario = load_scenario("two-bakeries")
    for one in (scenario, usual_week(scenario)):
        by_site = one.demand.sum(axis=(1, 2))
        assert not by_site[:3].any() and by_site[3:].all()
    assert usual_week(scenario).plants.trunks.days[2].nonzero()[0].tolist() == [0, 2, 4]
