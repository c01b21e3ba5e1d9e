import numpy as np
import pytest

from solver.cli.fronts import print_plan
from solver.inputs.tables.features import with_spread
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.losers import ShelfFigures, losers_of, shelves_of, who_loses, who_loses_today
from solver.scenario.build import build_scenario
from tests import week_samples
from tests.pages.samples import three_products
from tests.plans.tiny import one_tour, tiny

NORTH, SOUTH, CREAM = 1, 2, 2
DAYS = [f"day {day}" for day in range(1, 21)]


def named(*cells, share=1.0):
    demand = np.full((3, 3, len(DAYS)), 10.0)
    demand[0], missed = 0, np.zeros(demand.shape)
    for cell in cells:
        missed[cell] = share * demand[cell]
    found = losers_of(build_scenario(three_products()), ShelfFigures(demand, missed, 0 * missed, DAYS))
    return {title: list(map(str, losers)) for title, losers in found.items()}


def test_one_skipped_day_is_named_although_the_total_looks_well():
    assert named(np.s_[NORTH, :, 4])["Shops served badly"] == ["North (nothing on day 5)"]
    assert named(np.s_[:, CREAM, 1], share=0.6) == {
        "Products served badly": ["Cream (half or more missed on day 2)"]
    }


def test_small_shortfalls_name_nobody_and_steady_ones_do():
    assert named(np.s_[:], share=0.09) == {}
    assert named(np.s_[SOUTH], share=0.15) == {"Shops served badly": ["South (15% missed)"]}


def test_what_is_dropped_is_named_once():
    assert named(np.s_[SOUTH, CREAM])["Dropped at some shops"] == ["Cream (at South)"]
    everywhere = named(np.s_[:, CREAM])
    assert everywhere["Products served badly"] == ["Cream (all demand missed)"]
    assert "Dropped at some shops" not in everywhere


def test_uncertain_demand_adds_up_to_the_expected_measures():
    assert who_loses(tiny(), evaluate(tiny(), one_tour())) == []
    scenario = build_scenario(with_spread(tiny(milk={"lost_sale_cost": 1}).tables, 0.6))
    found = evaluate(scenario, one_tour())
    shelves = shelves_of(scenario, found)
    assert shelves.waste.sum() == pytest.approx(found.measures["expected_waste"]) != found.measures["waste"]
    assert 1 - shelves.missed.sum() / shelves.demand.sum() == pytest.approx(found.measures["availability"])
    assert "% missed" in who_loses(scenario, found)[0]


def test_a_week_names_weekdays_and_a_morning_its_own_day(capsys):
    scenario = build_scenario(
        week_samples.tables(products=[{"product": "milk", "shelf_life": 2, "price": 5, "lost_sale_cost": 0}])
    )
    plan = week_samples.front()[1].plan
    lines = who_loses_today(scenario, evaluate(scenario, plan))
    assert len(lines) == 1 and "in an average week: Abbey (14% missed; nothing on Sun)" in lines[0]
    print_plan(scenario, week_samples.front(), 1)
    assert "Abbey (14% missed; nothing on Sun)" in " ".join(capsys.readouterr().out.split())
