"""The search under the rules of the working day, against the proven optimum."""

import numpy as np
import pytest

from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Annealer, Heat, nodes_of, routes_of
from solver.methods.search.draft import Draft
from solver.methods.search.network import base_network
from solver.methods.search.pricing.by_covers import price_covers
from solver.methods.search.quantities.assortment import Assortment
from solver.scenario.build import build_scenario
from tests.methods.model.test_agreement import feasible_cases, searched
from tests.methods.model.test_working_day_agreement import mixed
from tests.random_scenarios import random_tables

pytestmark = pytest.mark.usefixtures("plain_branching")


@pytest.mark.slow
def test_it_is_valid_never_beats_the_optimum_and_averages_within_one_percent():
    cases = feasible_cases(range(210, 216), mixed, {"profit": 1})
    gaps = [
        (best["profit"] - searched(scenario, "profit", 20)["profit"]) / best["cost"]
        for scenario, _, best in cases
    ]
    assert min(gaps) >= -1e-6
    assert np.mean(gaps) <= 0.01


@pytest.mark.parametrize("windows", ["hard_windows", "soft_windows"])
def test_the_tours_keep_true_accounts_of_shifts(windows):
    rules = ["several_trips", "shift_length", "hourly_cost", "daily_cost", "vehicle_access", "hours_by_day"]
    scenario = build_scenario(random_tables(3, [*rules, windows, "weight_cost"], 12, 3))
    priced, _ = price_covers(Assortment(scenario), base_network(scenario), Aim({"profit": 1.0}), Draft())
    annealer = Annealer(priced, None, 0.0, np.random.default_rng(0))
    annealer.reschedule()
    annealer.cool(Heat(1.0, 0.05, 4000), Effort())
    running, marks = annealer.tours.score[0].item(), annealer.tours.marks.copy()
    annealer.cool(Heat(1, 1, 0), Effort())
    assert running == pytest.approx(annealer.tours.score[0].item(), rel=1e-6, abs=1e-4)
    used = annealer.tours.nodes["route"] >= 0
    for name in ("leave", "latest", "start_by", "rest"):
        assert marks[name][used] == pytest.approx(annealer.tours.marks[name][used])

    routes = routes_of(priced.net, annealer.best)
    again = routes_of(priced.net, nodes_of(priced.net, routes))
    assert [route[:3] for route in again] == [route[:3] for route in routes] != []
