import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.methods.job.options import Options
from solver.methods.no_plan.quick_checks import quick_checks
from solver.methods.solve import solve
from solver.scenario.build import build_scenario
from solver.scenario.generators import FAMILIES, generate
from solver.scenario.generators.li import _routes_that_keep_windows
from solver.scenario.generators.parts import capacity_that_packs


def sized(family, **sizes):
    return {name: size for name, size in sizes.items() if name in FAMILIES[family].sizes}


def as_text(tables):
    return {name: frame.to_csv() for name, frame in tables.items()}


@pytest.mark.parametrize("family", FAMILIES)
def test_the_seed_decides_the_tables(family):
    assert as_text(generate(family, seed=3)) == as_text(generate(family, seed=3))
    assert as_text(generate(family, seed=3))["demand"] != as_text(generate(family, seed=4))["demand"]


@pytest.mark.parametrize(
    ("family", "objectives"),
    {
        "li2016": "profit",
        "li2018": "cost age",
        "zhang3": "profit",
        "zhang4": "profit trips",
        "zhang5": "profit protection",
        "rahimi": "profit service co2",
        "fattahi": "own_cost transshipment",
    }.items(),
)
def test_sizes_and_objectives(family, objectives):
    sizes = sized(family, retailers=40, periods=9, products=4, shelf_life=4, crates=3, vehicle_types=5)
    scenario = build_scenario(generate(family, **sizes))
    found = {
        "retailers": scenario.n_retailers,
        "periods": scenario.n_periods,
        "products": scenario.n_products,
        "shelf_life": scenario.products.shelf_life.max(),
        "crates": scenario.n_crates,
        "vehicle_types": len(scenario.fleet.ids),
    }
    assert sizes.items() <= found.items()
    assert scenario.settings.objectives == tuple(objectives.split())
    assert not scenario.remarks
    assert not quick_checks(scenario)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("retailers", "periods", "shelf_life"), [(1, 1, None), (3, 2, 1)])
def test_the_tightest_sizes_have_a_plan(family, retailers, periods, shelf_life):
    sizes = sized(family, retailers=retailers, periods=periods, shelf_life=shelf_life, vehicle_types=1)
    scenario = build_scenario(generate(family, seed=retailers, **sizes))
    assert len(solve(scenario, Options(method="exact", objectives=("trips",), iterations=100)).front) == 1


def test_capacity_allows_for_loads_that_do_not_divide_evenly():
    assert capacity_that_packs(np.array([[6, 1], [6, 1], [6, 13]]), vehicles=2) == 13
    assert capacity_that_packs(np.array([[6], [6], [6]]), vehicles=2) == 12


@pytest.mark.parametrize(("second_closes", "capacity", "routes"), [(80, 20, 1), (79, 20, 2), (80, 19, 2)])
def test_the_fleet_grows_when_a_window_or_a_load_rules_out_sharing(second_closes, capacity, routes):
    minutes, opens, service = np.full((3, 3), 10.0), np.array([0, 0]), np.array([60, 60])
    closes, demand = np.array([10, second_closes]), np.array([[5, 10], [5, 10]])
    assert _routes_that_keep_windows(minutes, opens, closes, service, demand, capacity) == routes


def test_better_crates_cost_more_and_weigh_less():
    crates = build_scenario(generate("zhang5", crates=3)).crates
    assert (np.diff([crates.protection, crates.purchase_cost, -crates.tare_kg]) > 0).all()


@pytest.mark.parametrize(
    ("family", "sizes", "message"),
    [
        ("li2020", {}, "'li2020' is not a family"),
        ("zhang3", {"retailers": 2}, "no choice of retailers"),
        ("li2018", {"periods": 0}, "0 is out of range for periods"),
        ("rahimi", {"vehicle_types": 7}, "from 1 to 6"),
        ("li2018", {"seed": -1}, "seed is negative"),
        ("rahimi", {"retailers": 5000, "periods": 400}, "at most 1,000,000"),
    ],
)
def test_a_size_that_does_not_fit_is_refused(family, sizes, message):
    with pytest.raises(InputError, match=message):
        generate(family, **sizes)
