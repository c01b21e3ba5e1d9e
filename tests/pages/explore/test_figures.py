"""The figures that Explore shows for a plan are the evaluator's."""

import random

import pytest

from pages.parts.shared.text import measure_text
from solver import Options, Solution, build_scenario, evaluate, replan, solve
from solver.inputs.tables.features import with_spread
from solver.plans.measures import MEASURES
from tests.pages.steps import figures, visit
from tests.random_scenarios import random_tables

RULES = ["several_products", "whole_units", "crates_on_sale", "outsourcing", "freshest_first", "backorders"]
OPTIONS = Options(objectives=("expected_profit", "availability"), method="daily", iterations=1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_the_header_and_the_stress_test_of_a_replan(seed, workspace):
    tables = random_tables(seed, ["lost_sales", "prices_by_age", *random.Random(seed).sample(RULES, 2)], 2)
    scenario = build_scenario(with_spread(build_scenario(tables).tables, 0.5))
    found = replan(scenario, solve(scenario, OPTIONS).front[0].plan, 1, OPTIONS).front[0]
    workspace.add_run("Replan", scenario.tables, OPTIONS, front=[Solution(found.plan, found.measures)])
    app, true = visit("explore", panel="Stress test"), evaluate(scenario, found.plan).measures
    shown = {label: text.replace("\\", "") for label, text in figures(app).items()}
    named = [name for name in true if MEASURES[name].label in shown]
    assert set(OPTIONS.objectives) <= set(named)
    for name in named:
        assert shown[MEASURES[name].label] == measure_text(name, true[name], scenario.settings)

    shortfall = app.dataframe[-1].value["units_short"].sum()
    assert 1 - shortfall / scenario.uncertainty.mean.sum() == pytest.approx(true["availability"], abs=0.01)
    app.toggle(key="stress-spread").set_value(False).run()
    assert app.slider(key="stress-noise").value == 20
    assert app.dataframe[-1].value["units_short"].sum() < 0.7 * shortfall
