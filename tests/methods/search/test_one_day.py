"""One period's routes: the kernel's string removals, and the move that cools at length."""

from itertools import pairwise, permutations

import numpy as np
import pytest

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.model.program import Effort
from solver.methods.search.annealing import Heat, routes_of
from solver.methods.search.families import choose_moves
from solver.methods.search.parameters import Parameters
from solver.methods.search.pool import Pool
from solver.scenario.build import build_scenario
from tests.methods.search.kernels.test_tours import annealed


def day(places, capacity, periods=1, **more):
    shops = [{"id": f"S{n}", "x": x, "y": y} for n, (x, y) in enumerate(np.asarray(places).tolist())]
    return {
        "plant": [{"id": "P", "x": 0, "y": 0}],
        "retailers": shops,
        "demand": [{"retailer": shop["id"]} | {str(t + 1): 1 for t in range(periods)} for shop in shops],
        "vehicles": [{"vehicle": "van", "capacity": capacity, "cost_per_km": 1, "speed_kmh": 60}],
        **more,
    }


def ring(shops):
    angles = 2 * np.pi * np.arange(shops) / shops
    return np.random.default_rng(0).permutation(50 * np.column_stack([np.cos(angles), np.sin(angles)]))


def length(scenario, routes):
    return sum(scenario.km[leg] for route in routes for leg in pairwise((0, *route.stops, 0)))


def test_the_shortest_tour_is_found_where_the_way_back_differs():
    km = np.random.default_rng(1).integers(1, 100, (8, 8))
    ids = ["P", *(f"S{n}" for n in range(7))]
    legs = [{"from": ids[a], "to": ids[b], "km": km[a, b]} for a, b in permutations(range(8), 2)]
    tables = day(ring(7), 7, distances=legs)
    tables["vehicles"][0]["count"] = 1
    scenario = build_scenario(tables)
    _, annealer = annealed(scenario, 2000)
    shortest = min(km[(0, *order), (*order, 0)].sum() for order in permutations(range(1, 8)))
    assert length(scenario, routes_of(annealer.net, annealer.best)) == shortest


def test_hundreds_of_shops_are_each_visited_once_in_their_windows():
    random = np.random.default_rng(2)
    tables = day(random.uniform(-40, 40, (420, 2)), 30)
    for shop, hour in zip(tables["retailers"], random.integers(2, 9, 420), strict=True):
        shop |= {"opens": f"{hour}:00", "closes": f"{hour + 1}:00", "service_minutes": 5}
    scenario = build_scenario(tables)
    _, annealer = annealed(scenario, 0)
    first = length(scenario, routes_of(annealer.net, annealer.best))
    annealer.cool(Heat(2.0, 0.1, 20_000, tolerated=0.0), Effort())
    routes = routes_of(annealer.net, annealer.best)
    assert sorted(stop for route in routes for stop in route.stops) == list(range(1, 421))
    assert length(scenario, routes) < 0.85 * first
    for route in routes:
        clock = 0.0
        for before, stop in pairwise((0, *route.stops)):
            clock = max(clock + scenario.km[before, stop], scenario.sites.opens[stop]) + 5
            assert clock - 5 <= scenario.sites.closes[stop] + 1e-6


def moves_for(tables, **options):
    pool = Pool(Job(build_scenario(tables), Options(objectives=("cost",), **options)))
    return pool, choose_moves(pool, Parameters())


def test_cooling_at_length_follows_the_first_plan_and_gives_way_once_it_gains_nothing():
    """The time limit is never reached: each step ends by its number of moves."""
    pool, moves = moves_for(day(ring(30), 10), time_limit=1e6)
    pool.job.lanes, random, made = 1, np.random.default_rng(0), []
    for _ in range(2):
        target = pool.targets.next(random, 1.0)
        move = next(move for move in moves if move.is_due(target, random))
        made.append(move.name)
        for found in move.make(target, random):
            pool.keep(found, target)
    assert made == ["first plan", "cool at length"]
    three_arcs = 3 * 100 + 27 * 100 * np.sin(np.pi / 30)
    assert pool.elite[0].measures["cost"] == pytest.approx(three_arcs)

    begun = 0
    while move.is_due(target, random):
        move.make(target, random)
        begun += 1
    assert 1 < begun < 10


@pytest.mark.parametrize(("periods", "options"), [(2, {}), (1, {"iterations": 5})])
def test_cooling_at_length_needs_one_period_and_a_clock(periods, options):
    _, moves = moves_for(day(ring(30), 10, periods), **options)
    assert "cool at length" not in [move.name for move in moves]
