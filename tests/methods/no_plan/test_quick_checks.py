import random

import pytest

from solver.inputs.tables.edit import apply_changes
from solver.methods.job.options import Options
from solver.methods.no_plan.quick_checks import quick_checks
from solver.methods.solve import solve
from solver.scenario.build import build_scenario
from tests.random_scenarios import FEATURES, random_tables
from tests.sample_files import build, plant, shops

BIG_ORDER = {
    "demand": [{"retailer": "A", 1: 5000, 2: 0}],
    "vehicles": [{"vehicle": "truck", "capacity": 2500}],
}
SHORT_OF_GOODS = {"demand": [{"retailer": "A", 1: 150, 2: 10}], "production": [{"capacity": 100}]}
CLOSED = {"plant": plant(opens="06:00"), "retailers": shops(x=0, y=100, opens="06:00", closes="07:00")}
SHORT_SHIFT = {"retailers": shops(x=0, y=100), "vehicles": [{"max_hours": 3}]}
CARRIER = {"settings": {"transshipment_cost": 1}}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (SHORT_OF_GOODS, ["in period 1", "allows 100", "150 in that period"]),
        (BIG_ORDER, ["“A” needs 5,000", "holds 2,500", "larger vehicle", "direct trips"]),
        (CLOSED, ["“A” closes at 07:00", "08:00"]),
        (SHORT_SHIFT, ["may last 3 hours", "“A” alone takes 4"]),
        ({"plant": plant(closes="00:20")}, ["plant closes at 00:20", "“B”", "00:24"]),
        ({"vehicles": [{"count": 1, "capacity": 20}]}, ["72 units by period 3", "at least 2"]),
        ({"vehicles": [{"count": 0}]}, ["at least 1"]),
        ({"retailers": shops(capacity=25)}, ["“A” must hold 30", "period 3", "is 25"]),
        ({"holding": [{"site": "B", "capacity": 6}]}, ["“B” must hold 7"]),
        ({"production": [{"minimum": 90, "capacity": 80}]}, ["compulsory output is 90"]),
        ({"retailers": shops(safety_stock=1), "products": [{"shelf_life": 1}]}, ["safety stock at A"]),
        ({"crates": [{"capacity": 5}], "vehicles": [{"crate_capacity": 3}]}, ["holds 15", "holds 20"]),
    ],
)
def test_an_obstacle_is_explained_and_its_changes_give_a_plan(tables, words):
    scenario = build(**tables)
    (obstacle,) = quick_checks(scenario)
    assert [word for word in words if word not in obstacle.message] == []
    mended = build_scenario(apply_changes(scenario.tables, obstacle.changes))
    assert len(solve(mended, Options(objectives=("cost",), method="exact")).front) == 1


@pytest.mark.parametrize(
    "tables",
    [
        SHORT_OF_GOODS | {"stock": [{"site": "P", "quantity": 50}]},
        SHORT_OF_GOODS | {"stock": [{"site": "B", "quantity": 50}]} | CARRIER,
        SHORT_OF_GOODS | {"products": [{"backorder_cost": 1}]},
        SHORT_OF_GOODS | {"products": [{"lost_sale_cost": 1}]},
        SHORT_OF_GOODS | {"production": [{"capacity": 100, "outsourcing_cost": 9}]},
        BIG_ORDER | {"settings": {"transport": "direct"}},
        BIG_ORDER | {"demand": [{"retailer": "A", 1: 0, 2: 5000}]},
        BIG_ORDER | CARRIER,
        CLOSED | {"settings": {"time_windows": "soft"}},
        CLOSED | {"stock": [{"site": "A", "quantity": 60}]},
        CLOSED | {"distances": [{"from": "B", "to": "A", "km": 5}]},
        CLOSED | CARRIER,
        SHORT_SHIFT | {"distances": [{"from": "B", "to": "A", "km": 5}]},
        {"retailers": shops(capacity=0), "settings": {"capacity_rule": "end_of_period"}},
    ],
    ids=range(14),
)
def test_a_way_out_is_not_called_impossible(tables):
    scenario = build(**tables)
    assert quick_checks(scenario) == []
    assert len(solve(scenario, Options(objectives=("cost",), method="exact")).front) == 1


def test_many_sites_with_the_same_fault_are_folded_into_one_change():
    retailers = [{"id": i, "x": i, "y": 0, "capacity": 1} for i in range(20)]
    scenario = build(retailers=retailers, demand=[{"retailer": i, 1: 2} for i in range(20)])
    obstacles = quick_checks(scenario)
    assert len(obstacles) == 6 and len(obstacles[-1].changes) == 15


def test_whatever_is_called_impossible_has_no_plan(monkeypatch):
    monkeypatch.setattr("solver.methods.solve.quick_checks", lambda scenario: [])
    limits = [("production", "capacity"), ("vehicles", "capacity"), ("retailers", "capacity")]
    refused = 0
    for seed in range(30):
        draw = random.Random(seed)
        tables = dict(random_tables(seed, draw.sample(sorted(FEATURES), 3), retailers=2, periods=2))
        table, column = draw.choice(limits)
        tables[table] = tables[table].assign(**{column: str(draw.randint(1, 12))})
        scenario = build_scenario(tables)
        if quick_checks(scenario):
            refused += 1
            assert len(solve(scenario, Options(objectives=("cost",), method="exact")).front) == 0, seed
    assert refused >= 5
