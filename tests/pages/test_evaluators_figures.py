"""Whatever figure a page gives for a plan is the evaluator's."""

import random
import re

import pytest
from pytest import approx

from solver.inputs.tables.features import with_spread
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.measures import DATED, MEASURES
from solver.plans.wording import measure_text
from solver.scenario.build import build_scenario
from tests.cli.test_figures import OBJECTIVES, RULES
from tests.pages.steps import chart_series, click, figures, fill, visit
from tests.random_scenarios import random_tables
from tests.workspace.samples import store_solved

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("plain_branching", "runs_end_at_once")]


def check_explore(app, workspace, run, downloads):
    scenario, front = build_scenario(workspace.tables(run)), workspace.front(run)
    every = [evaluate(scenario, solution.plan) for solution in front]
    found, shown = every[int(app.query_params["plan"]) - 1], figures(app)
    names = [name for name in DATED if MEASURES[name].label in shown]
    assert set(names) >= set(front.objectives)
    for name in names:
        text = shown[MEASURES[name].label]
        digits = re.search(r"-?[\d.]+", text.replace(",", ""))[0]
        rounding = 0.501 / 10 ** len(digits.partition(".")[2])
        assert float(digits) == approx(found.measures[name] * (100 if "%" in text else 1), abs=rounding), name
    first = front.objectives[0]
    if len(front) > 1:
        assert chart_series(app, "front-")["Plans"] == approx(
            [one.measures[first] for one in every], abs=1e-3
        )

    app.session_state["panel"] = "Hand over"
    app.run()
    assert measure_text(first, found.measures[first], scenario.settings) in downloads["Report"]().decode()


@pytest.mark.parametrize("seed", range(2))
def test_explore_gives_them_for_a_solve_and_a_replan(seed, workspace, downloads):
    features = ["lost_sales", *random.Random(seed + 3).sample(RULES.split(), 3)]
    tables = with_spread(build_scenario(random_tables(seed, features, retailers=2, periods=2)).tables, 0.25)
    run = store_solved(workspace, tables, tuple(OBJECTIVES[seed].split(",")), points=2, iterations=1)
    check_explore(app := visit("explore"), workspace, run, downloads)

    app.session_state["panel"] = "Replan"
    fill(app.run(), "Then change all of it by", -30)
    app.session_state["panel"] = "Replan"
    click(app, "Keep the routes")
    check_explore(visit("explore", {"run": str(run + 1)}), workspace, run + 1, downloads)
