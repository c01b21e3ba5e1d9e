import pytest

from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.scenario.build import build_scenario
from solver.scenario.guesses import is_bare, with_guesses
from solver.scenario.review import review_tables
from solver.scenario.totals import scenario_totals
from tests.sample_files import TABLES, build, shops


def bare(**tables):
    return review_tables({"retailers": TABLES["retailers"], "demand": TABLES["demand"]} | tables).tables


@pytest.mark.parametrize("scale", [0.01, 1e5])
def test_the_first_front_is_a_trade_off_at_any_scale(scale):
    demand = [{"retailer": shop} | {t: (8 + t) * scale for t in range(1, 5)} for shop in "AB"]
    tables, _ = with_guesses(bare(demand=demand))
    front = solve(build_scenario(tables), Options(points=4, method="exact")).front
    ages, costs = ([solution.measures[name] for solution in front] for name in ("age", "cost"))
    assert len(front) >= 3 and min(ages) < 1e-3 and max(ages) > 0.5 and max(costs) > 1.1 * min(costs)


def test_what_the_planner_gave_is_kept():
    tables, guesses = with_guesses(bare(retailers=shops(holding_cost=7)))
    assert build_scenario(tables).holding.cost[1:, 0, 0].tolist() == [7, 0]
    assert "retailers" not in {guess.table for guess in guesses}
    assert is_bare(bare()) and not is_bare(tables)


def test_the_plant_is_the_other_site_in_the_distances():
    legs = [{"from": "Works", "A": 1, "B": 2}, {"from": "A", "B": 2}]
    tables, _ = with_guesses(bare(retailers=[{"id": "A"}, {"id": "B"}], distances=legs))
    assert build_scenario(tables).sites.ids[0] == "Works"


def test_totals_leave_out_what_has_no_limit():
    totals = {total.label: total.value for total in scenario_totals(build(vehicles=[{"count": 2}]))}
    assert totals == {"Retailers": 2, "Periods": 3, "Total demand": 72, "Busiest period": 37, "Vehicles": 2}
