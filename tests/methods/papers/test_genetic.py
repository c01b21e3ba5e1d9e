from itertools import permutations

import numpy as np
import pytest

from solver.methods.papers.genetic.chromosome import Mutations, construct, cross
from solver.methods.papers.genetic.decoding import decode
from solver.methods.papers.genetic.evolve import roulette_odds
from solver.methods.papers.genetic.tours import count_late, find_roads, shorten
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan, Route, rows
from solver.scenario.build import build_scenario
from solver.scenario.generators import generate
from tests.random_scenarios import random_tables
from tests.small_cases import run, shops, solved


def generated(family, **sizes):
    return build_scenario(generate(family, **sizes))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "sizes"),
    [
        ("fattahi", {"retailers": 50}),
        ("rahimi", {"retailers": 25, "products": 15, "periods": 8}),
        ("li2018", {"retailers": 40}),
    ],
)
def test_constructed_and_mutated_chromosomes_are_valid_at_the_papers_sizes(family, sizes):
    scenario, random = generated(family, **sizes), np.random.default_rng(0)
    roads, genes = find_roads(scenario), construct(scenario, random)
    for mutation in Mutations(scenario, random).all:
        mutation(genes, 1, 1)
        assert evaluate(scenario, decode(scenario, roads, genes, reorder=True)).broken == ()


def test_children_share_out_their_parents_sites():
    scenario, random = generated("fattahi"), np.random.default_rng(0)
    mother, father = construct(scenario, random), construct(scenario, random)
    first, second = cross(mother, father, random)
    inherited = (first.priority == mother.priority).all(1)
    assert 0 < inherited.sum() < scenario.n_sites
    assert (first.supplied == np.where(inherited[:, None, None], mother.supplied, father.supplied)).all()
    assert (second.supplied == np.where(inherited[:, None, None], father.supplied, mother.supplied)).all()


@pytest.mark.slow
def test_consolidation_brings_the_next_delivery_forward():
    scenario, random = shops([4, 6, 5]), np.random.default_rng(0)
    genes = construct(scenario, random)
    genes.supplied[:], genes.ahead[:], genes.fresh[:] = True, 0, False
    Mutations(scenario, random).consolidate(genes, 1, 0)
    plan = decode(scenario, find_roads(scenario), genes)
    assert evaluate(scenario, plan).goods.received[1, 0].tolist() == [10, 0, 5]


@pytest.mark.parametrize("seed", range(5))
def test_route_moves_find_the_shortest_of_three_stops_on_one_way_distances(seed):
    scenario = build_scenario(random_tables(seed))

    def length(stops):
        return scenario.km[[0, *stops], [*stops, 0]].sum()

    stops = np.array(max(permutations([1, 2, 3]), key=length))
    shorten(find_roads(scenario), stops, 0, np.zeros(4))
    assert length(stops) == min(map(length, permutations([1, 2, 3])))


def test_the_route_moves_keep_the_evaluator_s_time():
    seen = set()
    for seed in range(40):
        random, windows = np.random.default_rng(seed), ("hard_windows", "soft_windows")[seed % 2]
        tables = random_tables(seed, (windows, "unloading_time", "mixed_fleet"), retailers=6, periods=1)
        scenario = build_scenario(tables)
        roads = find_roads(scenario)
        for _ in range(10):
            stops, kind = 1 + random.permutation(6)[: random.integers(1, 7)], int(random.integers(2))
            units = random.uniform(0, 20, 7)
            loads = rows("deliveries", site=stops, quantity=units[stops])
            found = evaluate(scenario, Plan((Route(0, kind, tuple(stops.tolist())),), deliveries=loads))
            late = found.legs.late.sum(), any(breach.rule == "Plant hours" for breach in found.broken)
            assert count_late(roads, stops, kind, units) == late, seed
            seen.add((late[0] > 0, late[1]))
    assert seen >= {(False, False), (True, False), (True, True)}


def test_ranked_roulette_has_the_published_odds():
    odds = roulette_odds(np.array([1, 0, 0]), np.array([0.0, 1.0, 2.0]))
    assert odds == pytest.approx([1 / 3, 2 / 3 * 1 / 3, 2 / 3 * 2 / 3])


@pytest.mark.slow
def test_fattahi_s_front_runs_from_all_by_carrier_to_none():
    front = run(generated("fattahi", retailers=4), "nrga", iterations=1).front
    assert front[0].measures["trips"] == 0
    assert front[-1].measures["transshipment"] == 0


@pytest.mark.slow
def test_rahimi_s_three_objectives():
    front = run(generated("rahimi"), "nsga2", iterations=3).front
    assert front.objectives == ("profit", "service", "co2")
    assert len(front) >= 5
    assert (np.ptp(front.losses(), axis=0) > 0).all()


@pytest.mark.slow
def test_rahimi_s_features_come_close_to_the_optimum():
    scenario, best = solved(0, ("soft_windows", "mixed_fleet", "backorders", "equipment", "order_cost"), 3)
    (solution,) = run(scenario, "nsga2", "cost", variant="rahimi", iterations=8).front
    assert best["cost"] - 1e-6 <= solution.measures["cost"] <= 1.05 * best["cost"]
