"""Standing weeks on the command line, and when they are the default."""

import pytest

from solver.cli import exports
from solver.inputs.files.examples import example_path
from solver.inputs.schema.problems import InputError
from solver.inputs.tables.edit import Change, apply_changes
from solver.methods.job.options import Options
from solver.methods.objectives import with_objectives
from solver.methods.solve import solve
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from tests import week_samples

WEEKLY = ("weekly_profit", "weekly_availability")


def write(folder, **changed):
    folder.mkdir()
    for name, table in build_scenario(week_samples.tables(**changed)).tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder


@pytest.fixture
def weeks(tmp_path):
    exports.save(week_samples.scenario(), week_samples.front(), 0, Options(), tmp_path / "weeks")
    return tmp_path / "weeks"


def test_a_history_or_rounds_lead_to_weeks():
    patisserie = load_scenario(example_path("patisserie"))
    assert patisserie.settings.objectives == week_samples.scenario().settings.objectives == WEEKLY
    short = build_scenario(apply_changes(patisserie.tables, [Change.of_setting("horizon", 6)]))
    assert short.settings.objectives == ("expected_profit", "availability")
    unpriced = build_scenario(week_samples.tables(products=[{"product": "milk", "shelf_life": 6}]))
    assert unpriced.settings.objectives == ("weekly_waste", "weekly_availability")
    without = {name: table for name, table in week_samples.tables().items() if name != "rounds"}
    assert build_scenario(without).settings.objectives == ("profit", "age")


def test_a_method_that_plans_no_weeks_gets_dated_objectives_or_says_so():
    scenario = week_samples.scenario()
    assert with_objectives(scenario, Options()).objectives == WEEKLY
    assert with_objectives(scenario, Options(method="exact")).objectives == ("profit", "service")
    with pytest.raises(InputError, match="does not plan standing weeks"):
        solve(scenario, Options(method="exact", objectives=WEEKLY))


def test_check_names_the_day_round_and_rule(freshroute, tmp_path):
    folder = write(tmp_path / "one van", vehicles=[{"vehicle": "van", "count": 1, "capacity": 500}])
    refused = freshroute("check", folder)
    assert refused.status != 0
    assert all(word in " ".join(refused.out.split()) for word in ("Wednesdays", "South", "Fleet size"))
    assert freshroute("check", folder, "--set", "keep_rounds=no").status == 0


def test_hand_over_writes_a_weeks_sheets_and_clears_them_for_a_dated_plan(freshroute, weeks, tmp_path):
    source, out, plan = write(tmp_path / "in"), tmp_path / "out", weeks / "plans" / "1"
    assert freshroute("hand-over", source, weeks, "--out", out).status == 0
    assert "Drop Wed." in (out / "changes-by-shop.csv").read_text("utf-8-sig")
    assert "South on Mon" in (out / "round-cards.html").read_text("utf-8")
    assert "73.9 EUR more profit a week" in freshroute("diff", source, weeks / "plans" / "2", plan).out

    for name in ("rounds", "runs", "levels", "planned_for", "week"):
        (plan / f"{name}.csv").unlink(missing_ok=True)
    assert freshroute("hand-over", source, plan, "--out", out).status == 0
    assert not (out / "round-cards.html").exists()
    assert "more profit (" in freshroute("diff", source, weeks / "plans" / "2", plan).out


def test_weeks_are_continued_after_the_stock_has_changed(weeks):
    stocked = build_scenario(
        week_samples.tables(
            stock=[{"site": "A", "age": 1, "quantity": 15}],
            retailers=[shop | {"capacity": 30} for shop in week_samples.tables()["retailers"]],
        )
    )
    assert not evaluate(stocked, week_samples.front()[1].plan).feasible
    start = exports.saved_solutions(stocked, weeks, as_weeks=True)
    assert start[2].plan.week.rounds == week_samples.front()[1].plan.week.rounds


def test_a_front_of_weeks_is_printed_with_weekly_figures(freshroute, weeks):
    header = freshroute("choose", weeks).out.strip().splitlines()[0]
    assert "Waste a week" in header
    assert "Cost" not in header
