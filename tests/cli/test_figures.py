"""Whatever gives figures for a plan gives the evaluator's."""

import random

import pandas as pd
import pytest
from pytest import approx

import solver
from solver.decide.whatif.levers import swept_tables
from solver.inputs.tables.features import with_spread
from solver.plans.measures import DATED
from solver.plans.wording import measure_text
from solver.routine.actual import carry_out
from tests.random_scenarios import random_tables

pytestmark = pytest.mark.usefixtures("plain_branching")

RULES = "several_products whole_units prices_by_age crates_on_sale outsourcing freshest_first backorders"
OBJECTIVES = ("cost,age", "expected_profit,availability")
QUICKLY = ("--method", "exact", "--points", 2, "--iterations", 1)


def written(tables, folder):
    folder.mkdir()
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder


def check_export(source, export, printed):
    scenario, listed = solver.load_scenario(source), pd.read_csv(export / "front.csv")
    for row in listed.to_dict("records"):
        folder = export / "plans" / str(row["plan"])
        found = solver.evaluate(scenario, solver.read_plan(scenario, folder))
        assert found.broken == ()
        assert {name: row[name] for name in DATED} == approx(found.measures, abs=1e-5)
        assert pd.read_csv(folder / "costs.csv")["amount"].sum() == approx(found.measures["cost"])
        first = pd.read_csv(export / "run.csv", index_col=0)["value"]["objectives"].split()[0]
        assert printed is None or measure_text(first, found.measures[first], scenario.settings) in printed
    return scenario, found


def check_hand_over(scenario, found, folder):
    report = (folder / "report.html").read_text("utf-8")
    for name in ("cost", "distance", "waste"):
        assert measure_text(name, found.measures[name], scenario.settings) in report
    sheets = pd.read_excel(folder / "plan.xlsx", None, engine="calamine")
    assert sheets["costs"]["amount"].sum() == approx(found.measures["cost"])
    assert sheets["production"]["quantity"].sum() == approx(found.goods.produced.sum())
    assert sheets["deliveries"]["quantity"].sum() == approx(found.legs.delivered.sum())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(OBJECTIVES)))
def test_every_command_gives_the_evaluators_figures(seed, freshroute, tmp_path):
    features = ["lost_sales", *random.Random(seed).sample(RULES.split(), 3)]
    tables = with_spread(solver.build_scenario(random_tables(seed, features, retailers=2)).tables, 0.25)
    source, first = written(tables, tmp_path / "scenario"), tmp_path / "solve"
    later = tables["demand"]["period"] == "3"
    lower = tables["demand"].assign(quantity=tables["demand"]["quantity"].mask(later, "1"))
    changed = written({**tables, "demand": lower}, tmp_path / "changed")
    for name, command in {
        "solve": ("solve", source, "--objectives", OBJECTIVES[seed]),
        "same": ("replan", source, first, "--lock", 1),
        "replan": ("replan", changed, first, "--lock", 2),
        "kept": ("replan", changed, first, "--lock", 2, "--keep-routes"),
        "continue": ("solve", changed, "--continue", first),
    }.items():
        done = freshroute(*command, *QUICKLY, "--out", tmp_path / name)
        assert done.status == 0 and "left out" not in done.err
        scenario, found = check_export(command[1], tmp_path / name, done.out)

    plan, measures = found.plan, found.measures
    solver.export_front(
        scenario, solver.Front(("cost",), (solver.Solution(plan, measures),)), tmp_path / "one"
    )
    checked = freshroute("check", changed, "--plan", tmp_path / "one").out
    for name in ("profit", "expected_profit", "availability"):
        assert measure_text(name, measures[name], scenario.settings) in checked
    assert (
        freshroute("stress", changed, tmp_path / "one", "--draws", 3000, "--out", tmp_path / "s").status == 0
    )
    draws = pd.read_csv(tmp_path / "s/draws.csv")["profit"]
    assert draws.mean() == approx(measures["expected_profit"], abs=0.15 * draws.std())
    assert carry_out(scenario, plan, scenario.demand).profit == approx(measures["profit"], abs=1e-5)
    assert freshroute("hand-over", changed, tmp_path / "one", "--out", tmp_path / "papers").status == 0
    check_hand_over(scenario, found, tmp_path / "papers")

    flags = ("--factor", "--objectives", OBJECTIVES[seed], "--workers", 1, "--out", tmp_path / "sweep")
    printed = freshroute("sweep", source, "setup_cost", 3, *QUICKLY, *flags).out
    swept = written(swept_tables(solver.load_scenario(source), "setup_cost", 3, True), tmp_path / "swept")
    export, (row,) = (
        tmp_path / "sweep/setup_cost-3",
        pd.read_csv(tmp_path / "sweep/sweep.csv").to_dict("records"),
    )
    check_export(swept, export, None)
    listed = pd.read_csv(export / "front.csv")[list(DATED)].to_dict("records")
    assert {name: row[name] for name in DATED} in [approx(one, abs=1e-5) for one in listed]
    assert measure_text("cost", row["cost"], scenario.settings) in printed


def test_a_solve_continues_without_a_shop_that_is_gone(freshroute, shops, export, tmp_path):
    for name in ("retailers", "demand"):
        lines = (shops / f"{name}.csv").read_text().splitlines()
        (shops / f"{name}.csv").write_text("\n".join(line for line in lines if not line.startswith("A,")))
    done = freshroute("solve", shops, "--continue", export, "--method", "daily", "--out", tmp_path / "on")
    assert done.status == 0 and "no longer has A" in done.err and "left out" not in done.err
    check_export(shops, tmp_path / "on", done.out)
    assert len(pd.read_csv(tmp_path / "on/plans/1/production.csv")) == 1  # the rule alone would make two runs
    assert "is not in the scenario" in freshroute("solve", "salad", "--continue", export).err
