"""Why a plant and a depot have no plan."""

import pytest

from solver import Options, solve
from solver.methods.no_plan.easing import after
from solver.methods.no_plan.explanation import explain
from solver.methods.no_plan.obstacles import UNPROVEN
from tests.several_sites import site_tables, two_sites

SHOPS, TRUNK = site_tables()["retailers"], site_tables()["trunks"][0]
AT_DEPOT = [SHOPS[0], SHOPS[1] | {"served_from": "D"}]
ONLY_CART = [SHOPS[0], SHOPS[1] | {"vehicles": "cart"}]
SMALL = [{"vehicle": "van", "capacity": 3, "count": 1}, {"vehicle": "cart", "capacity": 2, "home": "D"}]


@pytest.mark.parametrize(
    ("changes", "words", "tables"),
    [
        ({"retailers": ONLY_CART, "trunks": [TRUNK | {"days": "2"}]}, "has to leave in period 1", {"trunks"}),
        ({"retailers": AT_DEPOT, "trunks": [TRUNK | {"lead_time": 2}]}, "“P” would do", {"retailers"}),
        ({"production": [{"capacity": 4}]}, "“P” can make 4 units", {"production"}),
        ({"vehicles": SMALL}, "The vehicle “cart” holds 2 units", {"vehicles"}),
        ({"production": [{"period": 1, "capacity": 0}]}, "“A” wants 4 units in period 1; only 0", {"demand"}),
    ],
)
def test_the_changes_name_the_cause_and_give_a_plan(changes, words, tables):
    scenario = two_sites(**changes)
    obstacles = explain(scenario, 300)
    assert UNPROVEN not in obstacles
    assert words in " ".join(obstacle.message for obstacle in obstacles)
    assert {change.table for obstacle in obstacles for change in obstacle.changes} == tables
    assert solve(after(scenario, obstacles), Options(objectives=("cost",), method="exact")).front


def test_sites_that_have_a_plan_need_no_change():
    assert explain(two_sites(), 300) == []
