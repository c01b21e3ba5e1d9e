"""Bounds and plans from windows of periods, held against branching on the whole model."""

from functools import cache

import numpy as np
import pytest

from solver import Options, build_scenario, evaluate, generate, solve
from solver.methods.model.build import build_model
from solver.methods.model.extract import extract_plan
from solver.methods.model.goal import Goal
from solver.methods.model.periods import periods_of
from solver.methods.model.program import Effort, Program
from solver.methods.model.rolling import roll
from solver.methods.model.rounding import make_whole
from solver.methods.model.stretches import split

PERIODS = 54


def bakery(seed):
    """Setups and trips matter, but there are no crates, so that the whole model is quick to prove."""
    demand = np.random.default_rng(seed).integers(20, 60, PERIODS).tolist()
    tables = {
        "settings": [{"setting": "transport", "value": "direct"}],
        "products": [{"product": "bread", "shelf_life": 3}],
        "plant": [{"id": "P", "holding_cost": 0.5}],
        "retailers": [{"id": "A", "holding_cost": 1}],
        "demand": [{"retailer": "A", "period": t + 1, "quantity": units} for t, units in enumerate(demand)],
        "production": [{"period": t + 1, "capacity": 90, "setup_cost": 100} for t in range(PERIODS)],
        "vehicles": [{"vehicle": "van", "count": 2, "capacity": 45, "fixed_cost": 15}],
    }
    return build_scenario(tables)


def aimed(scenario, limits=None):
    program = Program(build_model(scenario))
    program.aim(Goal({"cost": 1.0}, limits or {}))
    return program


@cache
def least_cost(seed, **limits):
    return aimed(bakery(seed), limits).solve(Effort(nodes=300)).objective


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "limits"), [(1, {}), (2, {"age": 0.5})])
def test_the_windows_bound_lies_between_the_relaxation_and_the_optimum(seed, limits):
    program = aimed(bakery(seed), limits)
    relaxed, best = program.relax(Effort()).objective, least_cost(seed, **limits)
    bound = split(program, program.model.whole, Effort(nodes=300), lanes=2).bound
    assert relaxed + 0.5 * (best - relaxed) < bound <= best + 1e-4


@pytest.mark.slow
def test_rolling_on_two_lanes_improves_a_rounded_plan_and_keeps_it_valid():
    scenario = bakery(0)
    program = aimed(scenario)
    rounded = make_whole(program, program.relax(Effort()).values, Effort())
    rolled = roll(program, rounded, Effort(), lanes=2)
    found = evaluate(scenario, extract_plan(program.model, rolled))
    assert found.feasible
    assert found.measures["cost"] == pytest.approx(program.objective.at(rolled))
    assert found.measures["cost"] < 0.98 * program.objective.at(rounded)


def test_every_column_of_a_scenario_with_crates_has_its_period():
    model = build_model(build_scenario(generate("zhang3", periods=5)))
    periods = periods_of(model)
    assert set(periods[model.select(*model.columns)]) == set(range(5))
    assert periods[model.columns["bought"][:, 0]].tolist() == [0, 1, 2, 3, 4]
    assert periods[model.columns["collected"][1, :, 0]].tolist() == [0, 1, 2, 3, 4]


@pytest.mark.slow
def test_a_long_horizon_gets_a_plan_with_a_true_gap():
    scenario = bakery(1)
    (solution,) = solve(scenario, Options(objectives=("cost",), iterations=1)).front
    cost, best = solution.measures["cost"], least_cost(1)
    assert cost * (1 - solution.gap) <= best + 1e-4
    assert solution.gap < 0.02
