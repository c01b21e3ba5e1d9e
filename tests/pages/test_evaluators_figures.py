"""Whatever figure a page gives for a plan is the evaluator's."""

import io
import random
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pages.parts.shared.text import trade_text
from solver import Options, solve
from solver.decide.whatif.levers import swept_tables
from solver.decide.whatif.sweep import SweepPoint
from solver.inputs.tables.features import with_spread
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.indicators import compare_fronts
from solver.plans.measures import DATED, MEASURES
from solver.plans.wording import clock, measure_text
from solver.routine.actual import carry_out
from solver.scenario.build import build_scenario
from solver.workspace.contents import Workspace
from solver.workspace.mornings import journal_of, new_business
from solver.workspace.worker import work
from tests import dairy_with_depot, small_dairy
from tests.cli.test_figures import OBJECTIVES, RULES
from tests.pages.steps import chart_series, chart_traces, click, figures, fill, visit, words
from tests.past_sales import chain, day, drawn, means
from tests.random_scenarios import random_tables
from tests.workspace.samples import store_solved

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("plain_branching", "runs_end_at_once")]


def assert_says(text, value):
    """The first figure of the text is the value, in the digits that it has."""
    digits = re.search(r"-?\d+\.?\d*", text.replace(",", "").replace("\\", ""))[0]
    rounding = 0.501 / 10 ** len(digits.partition(".")[2])
    assert float(digits) == approx(value * (100 if "%" in text else 1), abs=rounding), text


def evaluated(workspace, run):
    """From the stored tables and decisions alone."""
    scenario = build_scenario(workspace.tables(run))
    return [evaluate(scenario, solution.plan) for solution in workspace.front(run)]


def store_random(workspace, seed):
    features = ["lost_sales", *random.Random(seed + 3).sample(RULES.split(), 3)]
    tables = with_spread(build_scenario(random_tables(seed, features, retailers=2, periods=2)).tables, 0.25)
    return store_solved(workspace, tables, tuple(OBJECTIVES[seed].split(",")), points=2, iterations=1)


def check_explore(app, workspace, run, downloads):
    scenario, front = build_scenario(workspace.tables(run)), workspace.front(run)
    every = evaluated(workspace, run)
    found, shown = every[int(app.query_params["plan"]) - 1], figures(app)
    names = [name for name in DATED if MEASURES[name].label in shown]
    assert set(names) >= set(front.objectives)
    for name in names:
        assert_says(shown[MEASURES[name].label], found.measures[name])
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
    run = store_random(workspace, seed)
    check_explore(app := visit("explore"), workspace, run, downloads)

    app.session_state["panel"] = "Replan"
    fill(app.run(), "Then change all of it by", -30)
    app.session_state["panel"] = "Replan"
    click(app, "Keep the routes")
    check_explore(visit("explore", {"run": str(run + 1)}), workspace, run + 1, downloads)


def scaled(measures, name):
    return measures[name] * (100 if MEASURES[name].unit == "%" else 1)


def check_fronts(app, key, fronts, objectives):
    """Each point's place, and what it says under the pointer."""
    for axis, name in zip("yx", objectives, strict=True):
        for drawn_at, front in zip(chart_series(app, key, axis).values(), fronts, strict=True):
            assert front and drawn_at == approx([scaled(one.measures, name) for one in front], abs=1e-4)
    for trace, front in zip(chart_traces(app, key).values(), fronts, strict=True):
        for tip, found in zip(trace["hovertext"], front, strict=True):
            for line, name in zip(tip.split("<br>")[1:], objectives, strict=True):
                assert_says(line, found.measures[name])


def best_on(name, front):
    return min((found.measures for found in front), key=lambda measures: MEASURES[name].sign * measures[name])


def downloaded(downloads, label):
    return pd.read_csv(io.BytesIO(downloads[label]()))


@pytest.mark.parametrize("seed", range(2))
def test_solve_what_if_and_runs_give_them_for_a_changed_copy(seed, workspace, monkeypatch):
    run, objectives = store_random(workspace, seed), OBJECTIVES[seed].split(",")
    app = visit("whatif", {"run": str(run)})
    fill(app.multiselect[0].set_value(["setup_cost"]).run(), "Setup cost", 40)
    with monkeypatch.context() as patch:
        patch.setattr(Workspace, "finish", lambda *_: None)  # so that it is seen while it runs
        click(app.run(), "Solve the copy")
    fronts = [evaluated(workspace, one) for one in (run, run + 1)]
    check_fronts(visit("solve", {"run": str(run + 1)}), "growing", fronts[1:], objectives)

    workspace.finish(run + 1, "done", "")
    check_fronts(app.run(), "two-fronts", fronts, objectives)
    before, after = (best_on(objectives[0], front) for front in fronts)
    settings = build_scenario(workspace.tables(run)).settings
    assert trade_text(before, after, objectives, settings) in words(app)

    app = visit("runs", runs="Compare fronts")
    app.session_state["runs"] = "Compare fronts"
    app.multiselect[0].set_value(app.multiselect[0].options[::-1]).run()
    check_fronts(app, "rivals", fronts, objectives)
    tables = {index: pd.DataFrame(one.measures for one in front) for index, front in enumerate(fronts)}
    indicators = compare_fronts(tables, objectives).to_numpy(float)
    assert app.dataframe[0].value.to_numpy(float) == approx(indicators, abs=1e-6, nan_ok=True)


@pytest.mark.parametrize("seed", range(2))
def test_what_if_gives_them_for_a_sweep(seed, workspace, downloads, monkeypatch):
    def in_this_process(scenario, name, values, options, **_):
        for value in values:
            yield SweepPoint(value, solve(build_scenario(swept_tables(scenario, name, value, True)), options))

    monkeypatch.setattr("solver.workspace.work.sweeps.sweep_iter", in_this_process)
    base = workspace.run(store_random(workspace, seed))
    request = {"input": "setup_cost", "values": [3, 0.5], "factor": True}
    run = workspace.add_run(
        "Sweep", workspace.tables(base.id), base.options, kind="sweep", request=request, owner="1 1"
    )
    work(workspace, run)
    fronts = [evaluated(workspace, step.id) for step in reversed(workspace.children(run))]
    app, objectives = visit("whatif", {"sweep": str(run)}), base.options.objectives

    def show(view):
        app.session_state["what-if"] = "Sweep one input"
        return app.segmented_control[0].set_value(view).run()

    for favoured in objectives:
        show(f"Best on {MEASURES[favoured].label.lower()}")
        best = pd.DataFrame(best_on(favoured, front) for front in fronts)
        for name in (*objectives, "waste", "service"):
            (charted,) = chart_series(app, f"sweep-chart-{name}").values()
            assert charted == approx(scaled(best, name).tolist(), abs=1e-4), name
        listed = downloaded(downloads, "All measures as CSV")[best.columns]
        assert listed.to_numpy() == approx(best.to_numpy(), abs=1e-4)
    check_fronts(show("Whole fronts"), "sweep-fronts", fronts, objectives)


def check_day(app, scenario, plan):
    """Today's figures, and its tables of what to make, load and drive."""
    found, shown, first = evaluate(scenario.certain, plan), figures(app), scenario.n_plants
    legs, ids = found.legs, np.array(scenario.products.ids)
    stops, trips = ((legs.period == 0) & where for where in (legs.site >= first, legs.site < first))
    starts_today = scenario.production.lead_time == np.arange(scenario.n_periods)
    made, received = (found.goods.produced * starts_today).sum(axis=1), found.goods.received[..., 0]
    totals = {
        "To make": made,
        "To deliver": received,
        "Trips": trips,
        "Stops": stops,
        "Driving": legs.km[stops | trips],
    }
    assert shown.keys() == totals.keys()
    for label, parts in totals.items():
        assert parts.any(), label
        assert_says(shown[label], parts.sum())

    def table(view):
        return app.segmented_control(key="day-view").set_value(view).run().dataframe[0].value

    def by_product(amounts):
        return approx(dict(zip(ids[amounts > 0], amounts[amounts > 0], strict=True)), abs=0.051)

    assert table("Make").set_index("Product").filter(like="(packs)").sum(axis=1).to_dict() == by_product(made)
    loads = table("Load").set_index("Load (packs)")
    assert loads.iloc[:, 0].to_dict() == by_product(received.sum(axis=0))
    on_board = legs.load[stops & (legs.stop == 1)]
    assert loads.iloc[:, -trips.sum() :].sum().tolist() == approx(on_board, abs=0.11)
    drive = table("Drive")
    assert drive["Packs"].tolist() == approx(legs.delivered[stops], abs=0.051)
    assert drive["Arrives"].tolist() == list(map(clock, legs.arrival[stops]))
    if scenario.plants:
        sent = found.plan.trunks[found.plan.trunks["period"] == 0]
        assert table("Trunks")["Load (packs)"].tolist() == approx(sent["quantity"], abs=0.051)


def adopted(workspace, scenario, solution):
    """The scenario, with an opening time so that Today shows times, and a business that runs on the plan."""
    scenario = build_scenario({**scenario.tables, "plant": scenario.tables["plant"].assign(opens="06:00")})
    run = workspace.add_run("Dairy", scenario.tables, dairy_with_depot.WEEKLY, front=[solution])
    business = new_business(workspace, "Dairy", workspace.run(run), scenario, workspace.front(run), 0)
    return scenario, business


def test_today_gives_them_with_a_depot_and_a_lead_time(workspace):
    solution = dairy_with_depot.front(weekly=True)[0]
    scenario, _ = adopted(workspace, dairy_with_depot.scenario(), solution)
    check_day(visit("today"), scenario, solution.plan)


def test_today_gives_them_for_a_morning_its_results_and_an_edit(workspace):
    scenario, business = adopted(workspace, small_dairy.scenario(), small_dairy.solution(1))
    first, app = evaluate(scenario, small_dairy.solution(1).plan), visit("today")
    sold = small_dairy.usual() // 2  # so that no shelf runs out

    app.file_uploader[0].set_value([("sales.csv", small_dairy.till(0, sold), "text/csv")]).run()
    app.button(key="plan-morning").click().run()
    journal = journal_of(workspace, business)
    today, plan = journal.scenario(), journal.adopted.plan
    check_day(app, today, plan)

    app.session_state["day-view"] = "What changed"
    said, goods = words(app.run()), evaluate(today, plan).goods
    assert_says(re.search(r"To make today: (\S+)", said)[1], goods.produced[:, 0].sum())
    assert_says(re.search(r"To deliver today: (\S+)", said)[1], goods.received[1:, :, 0].sum())
    listed = app.dataframe[-1].value.iloc[:, -2:].to_numpy(float)
    before = first.goods.produced[:, 1].sum() + first.goods.received[1:, :, 1].sum()
    now = goods.produced[:, 0].sum() + goods.received[1:, :, 0].sum()
    assert np.diff(listed).sum() == approx(now - before) and now != before

    app.session_state["today"] = "Results"
    app.run()
    went = carry_out(scenario, first.plan, np.pad(sold, ((1, 0), (0, 0)))[..., None] * 1.0)
    week, (outcome,) = first.measures, went.days
    got = {"Sold": outcome.sold.sum(), "Waste": outcome.waste.sum(), "Profit": went.profit}
    got["Availability"] = outcome.sold.sum() / outcome.demand.sum()
    promised = [week["weekly_availability"] * scenario.demand[..., 0].sum(), week["weekly_waste"] / 7]
    promised += [week["weekly_profit"] / 7, week["weekly_availability"]]
    promises = [caption.value for caption in app.caption if caption.value.startswith("Promised")]
    row = app.dataframe[0].value.iloc[0, 2:].to_numpy(float).reshape(-1, 2)[[0, 1, 3, 2]]
    for label, promise, value, listed in zip(got, promises, promised, row, strict=True):
        assert_says(figures(app)[label], got[label])
        assert_says(promise, value)
        assert listed == approx(np.array([got[label], value]) * (100 if "%" in promise else 1), abs=0.501)
    assert chart_series(app, "results-profit") == {
        "Profit": approx([went.profit]),
        "Promised": approx([promised[2]]),
    }

    shop = next(route.stops[0] for route in plan.routes if route.period == 0)
    app.session_state[f"edit-shop-businesses-{business}"] = int(shop)
    app.session_state["today"] = "Edit"
    app.run().session_state["today"] = "Edit"
    click(app, "Drop")
    step = workspace.last_edit("businesses", business)
    edited = workspace.edited_plan("businesses", business, step.id)
    before, after = (evaluate(today, one).measures for one in (plan, edited))
    assert trade_text(before, after, list(step.details["before"]), today.settings) in words(app)
    assert "no difference" not in words(app).lower()
    app.session_state["today"] = "The day"
    click(app, "Use the edited plan")
    check_day(app, today, edited)


def test_a_backtest_gives_what_the_evaluators_day_made_of_each_plan(workspace, downloads, monkeypatch):
    traded = []

    def noting(scenario, plan, sold):
        went = carry_out(scenario, plan, sold)
        (outcome,), stock, cost = went.days, went.state.stock, scenario.production.unit_cost[:, 0]
        held = scenario.opening_stock.sum(axis=(0, 2, 3))
        gained = cost[stock.product] @ stock.quantity[:, 0] - cost @ held
        amounts = (outcome.demand.sum(), outcome.missed.sum(), outcome.waste.sum())
        traded.append((str(scenario.dates[0]), went.profit + gained, *amounts))
        return went

    monkeypatch.setattr("solver.routine.backtest.carry_out", noting)
    scenario = build_scenario(chain(drawn(means(5, shops=2)), settings={"whole_units": "yes", "horizon": 3}))
    request = {"first": day(-2), "days": 2, "availability": None}
    options = Options(method="search", iterations=1)
    run = workspace.add_run("Past", scenario.tables, options, kind="backtest", request=request, owner="1 1")
    work(workspace, run)
    app = visit("forecast", {"run": str(run)})

    # The policies are traded side by side, so only the file says which is which.
    days = downloaded(downloads, "days.csv")
    listed = sorted(days[["date", "profit", "demand", "missed", "waste"]].itertuples(index=False))
    for row, (date, *amounts) in zip(listed, sorted(traded), strict=True):
        assert row[0] == date and row[1:] == approx(amounts, abs=1e-5)
    usual, table = days.loc[days["policy"] == "usual", "profit"].to_numpy(), app.table[0].value
    charted = chart_series(app, "backtest")
    for label, (_, own) in zip(table, days.groupby("policy", sort=False), strict=True):
        assert_says(table.loc["Profit", label], own["profit"].sum())
        assert_says(table.loc["Waste", label], own["waste"].sum())
        assert_says(table.loc["Availability", label], 1 - own["missed"].sum() / own["demand"].sum())
        assert charted[label] == approx(np.cumsum(own["profit"].to_numpy() - usual), abs=1e-5)
    ours, *rivals = days.groupby("policy", sort=False)["profit"].sum()
    assert_says(words(app).partition("would have earned")[2].partition("(")[0], abs(ours - max(rivals)))
