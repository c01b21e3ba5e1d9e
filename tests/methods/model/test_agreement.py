"""The model, the evaluator and the search on random scenarios with random features."""

import random

import numpy as np
import pytest

from solver.methods.job.options import Options
from solver.methods.model.build import build_model
from solver.methods.model.extract import extract_plan
from solver.methods.model.goal import Goal
from solver.methods.model.program import Effort, Program
from solver.methods.solve import solve
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.measures import MEASURES
from solver.scenario.build import build_scenario
from tests.methods.model.measures import measures_at
from tests.random_scenarios import FEATURES, random_tables

pytestmark = pytest.mark.usefixtures("plain_branching")

CRATES = ("two_crate_types", "crate_budget", "next_period_holding", "weight_cost", "outsourcing", "direct")


def some(features, seed, share):
    draw = random.Random(seed)
    return [feature for feature in features if draw.random() < share]


def with_crates(seed):
    return [["crates_on_delivery", "crates_on_sale"][seed % 2], *some(CRATES, seed, 0.3)]


def optimum(scenario, weights):
    """The best plan and its measures as the model sees them, or None if there is no plan."""
    program = Program(build_model(scenario))
    program.aim(Goal(weights))
    outcome = program.solve(Effort(), sure=True)
    if outcome.values is None:
        assert outcome.infeasible
        return None
    values = program.settle(outcome.values, Effort())
    return extract_plan(program.model, values), measures_at(program.totals, values)


def feasible_cases(seeds, features_for, weights, **size):
    scenarios = [build_scenario(random_tables(seed, features_for(seed), **size)) for seed in seeds]
    cases = [(scenario, *best) for scenario in scenarios if (best := optimum(scenario, weights))]
    assert len(cases) >= len(scenarios) / 2
    return cases


def searched(scenario, objective, iterations):
    front = solve(scenario, Options(objectives=(objective,), method="search", iterations=iterations)).front
    assert evaluate(scenario, front[0].plan).feasible
    return front[0].measures


@pytest.mark.slow
@pytest.mark.parametrize(("batch", "periods"), [(0, 2), (1, 3), (2, 2)])
def test_model_and_evaluator_agree_on_every_measure(batch, periods):
    seeds, weights = range(10 * batch, 10 * batch + 10), {"profit": 1, "service": 50, "co2": 0.2}
    for scenario, plan, measures in feasible_cases(
        seeds, lambda s: some(FEATURES, s, 0.25), weights, retailers=2, periods=periods
    ):
        evaluation = evaluate(scenario, plan)
        assert evaluation.broken == ()
        assert {name: evaluation.measures[name] for name in measures} == pytest.approx(measures, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["co2", "service"])
def test_search_is_valid_and_never_beats_the_optimum(objective):
    first, sign = 100 * len(objective), MEASURES[objective].sign
    cases = feasible_cases(
        range(first, first + 4),
        lambda s: some(FEATURES, s, 0.25),
        {objective: 1},
        retailers=2,
    )
    for scenario, _, measures in cases:
        assert sign * searched(scenario, objective, 12)[objective] >= sign * measures[objective] - 1e-4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("features_for", "iterations"),
    [(lambda seed: some(["safety_stock", "whole_units"], seed, 0.3), 14), (with_crates, 25)],
)
def test_search_averages_within_half_a_percent_of_exact(features_for, iterations):
    cases = feasible_cases(range(4), features_for, {"profit": 1})
    gaps = [
        (best["profit"] - searched(scenario, "profit", iterations)["profit"]) / best["cost"]
        for scenario, _, best in cases
    ]
    assert min(gaps) >= -1e-6
    assert np.mean(gaps) <= 0.005


@pytest.mark.slow
def test_crates_are_whole_conserved_and_never_early():
    for scenario, plan, measures in feasible_cases(
        range(20, 36), with_crates, {"profit": 1}, retailers=2, periods=4
    ):
        evaluation, kinds = evaluate(scenario, plan), scenario.crates
        assert evaluation.measures["profit"] == pytest.approx(measures["profit"], abs=1e-4)
        flow = evaluation.crates
        for counts in (flow.bought, flow.delivered, flow.collected, flow.filled, flow.empties):
            assert (counts >= 0).all() and (counts == counts.round()).all()
        on_sale = scenario.settings.crates_emptied == "on_sale"
        in_use = np.ceil(scenario.opening_stock[1:].sum(2) / kinds.capacity).sum((0, 1)) * on_sale
        owned = kinds.opening.sum(0) + in_use + flow.bought.cumsum(0)
        assert ((flow.filled + flow.empties).sum(0) == owned)[:, kinds.returnable].all()
        before = np.concatenate([kinds.opening[:, None], flow.empties[:, :-1]], 1)
        assert (flow.collected[1:] <= before[1:]).all()
        assert (flow.delivered[1:].sum(0) <= before[0] + flow.bought).all()
