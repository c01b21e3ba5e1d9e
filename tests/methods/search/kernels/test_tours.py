"""The kernel's own accounts, held against the evaluator and against a fresh count."""

import numpy as np
import pytest

from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Heat, nodes_of, routes_of
from solver.methods.search.draft import Draft
from solver.methods.search.network import base_network
from solver.methods.search.pricing.by_levels import ByLevels
from solver.methods.search.quantities.by_program import ByProgram
from solver.methods.search.step import Recipe
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from solver.scenario.generators import generate

AIM = Aim({"cost": 1.0})


def annealed(scenario, moves):
    pricing, random = ByLevels(scenario, base_network(scenario)), np.random.default_rng(0)
    annealer, draft = pricing.start(AIM, Draft(), Recipe(None), Effort(), random)
    annealer.cool(Heat(1.0, 0.05, moves), Effort())
    return draft, annealer


@pytest.mark.parametrize("family", ["li2018", "li2016", "zhang5", "rahimi", "fattahi"])
def test_moves_keep_the_running_score_true_and_the_routes_whole(family):
    scenario = build_scenario(generate(family, retailers=14, periods=4))
    draft, annealer = annealed(scenario, 4000)
    running = annealer.tours.score[0].item()
    annealer.cool(Heat(1, 1, 0), Effort())
    assert running == pytest.approx(annealer.tours.score[0].item(), rel=1e-6, abs=1e-4)

    routes = routes_of(annealer.net, annealer.best)
    visits = [(route.period, stop) for route in routes for stop in route.stops]
    assert sorted(visits) == sorted(map(tuple, np.argwhere(annealer.best["route"][:, :15] >= 0).tolist()))
    assert set(routes_of(annealer.net, nodes_of(annealer.net, routes))) == set(routes)
    plan = ByProgram(scenario).best_plan(routes, draft.setups, AIM.weighted(), Effort())
    assert evaluate(scenario, plan).feasible


def test_replanning_a_few_periods_leaves_every_shop_supplied_in_the_others():
    _, annealer = annealed(build_scenario(generate("li2018", retailers=12, periods=14)), 6000)
    received, needs = annealer.units().cumsum(1)[1:], annealer.net.needs[1:]
    assert annealer.valid
    assert (received >= needs["least"] - 1e-6).all()
    assert (received <= needs["most"] + 1e-6).all()


@pytest.mark.parametrize(("capacity", "units"), [(20, [10, 20, 0]), (12, [10, 10, 10])])
def test_a_trip_is_saved_only_if_the_cheap_lot_can_fill_the_shop(capacity, units):
    """Saving the last trip gains 10 and holds 10 units for 5. What the lot lacks costs 7.1 more a unit."""
    tables = {
        "plant": [{"id": "P", "x": 0, "y": 0, "holding_cost": 0.1}],
        "retailers": [{"id": "A", "x": 3, "y": 4, "holding_cost": 0.5}],
        "demand": [{"retailer": "A", "period": period, "quantity": 10} for period in (1, 2, 3)],
        "production": [
            {"period": 1, "unit_cost": 9},
            {"period": 2, "unit_cost": 2, "capacity": capacity},
            {"period": 3, "unit_cost": 2},
        ],
    }
    _, annealer = annealed(build_scenario(tables), 2000)
    assert annealer.units()[1].tolist() == units


def test_a_small_van_is_filled_early_to_save_a_trip():
    """Three periods want 6 each and the van holds 9, so two trips do only if the first brings 9."""
    tables = {
        "plant": [{"id": "P", "x": 0, "y": 0}],
        "retailers": [{"id": "A", "x": 3, "y": 4, "holding_cost": 0.1}],
        "demand": [{"retailer": "A", "period": period, "quantity": 6} for period in (1, 2, 3)],
        "vehicles": [{"vehicle": "van", "count": 1, "capacity": 9, "cost_per_km": 1}],
    }
    _, annealer = annealed(build_scenario(tables), 2000)
    assert annealer.valid
    assert annealer.units()[1].tolist() == [9, 9, 0]


def test_what_the_plant_cannot_store_is_shipped_before_a_production_stop():
    """Holding is dear at the shop, but only 2 of period 2's 10 units fit in the plant overnight."""
    tables = {
        "plant": [{"id": "P", "x": 0, "y": 0, "capacity": 2}],
        "retailers": [{"id": "A", "x": 3, "y": 4, "holding_cost": 50}],
        "demand": [{"retailer": "A", "period": period, "quantity": 10} for period in (1, 2)],
        "production": [{"period": 2, "capacity": 0}],
    }
    _, annealer = annealed(build_scenario(tables), 2000)
    assert annealer.valid
    assert annealer.units()[1, 0] >= 18


def test_free_holding_does_not_tempt_a_shop_to_take_goods_early_or_beyond_its_needs():
    """The plant has plenty in stock, and the shop's small room calls for two visits anyway."""
    tables = {
        "plant": [{"id": "P", "x": 0, "y": 0}],
        "retailers": [{"id": "A", "x": 3, "y": 4, "capacity": 16}],
        "demand": [{"retailer": "A", "period": period, "quantity": 10} for period in (1, 2)],
        "stock": [{"site": "P", "age": 0, "quantity": 100}],
        "settings": [{"setting": "capacity_rule", "value": "after_delivery"}],
    }
    _, annealer = annealed(build_scenario(tables), 2000)
    assert annealer.units()[1].tolist() == [10, 10]


def test_two_full_vans_give_way_to_a_lorry_that_pays_only_for_all_their_stops():
    shops = [{"id": f"S{number}", "x": 100 + number % 6, "y": number // 6} for number in range(24)]
    tables = {
        "plant": [{"id": "P", "x": 0, "y": 0}],
        "retailers": shops,
        "demand": [{"retailer": shop["id"], "period": 1, "quantity": 1} for shop in shops],
        "vehicles": [
            {"vehicle": "van", "count": 2, "capacity": 12, "cost_per_km": 1, "fixed_cost": 100},
            {"vehicle": "lorry", "count": 1, "capacity": 24, "cost_per_km": 1.5, "fixed_cost": 250},
        ],
    }
    _, annealer = annealed(build_scenario(tables), 4000)
    assert [len(route.stops) for route in routes_of(annealer.net, annealer.best)] == [24]
