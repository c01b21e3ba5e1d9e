import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gamma

from solver import InputError, Options, build_scenario, evaluate, plan_tables, read_plan, solve
from solver.inputs.tables.edit import Change, apply_changes
from solver.inputs.tables.features import with_spread
from solver.methods.week.coming.bends import bends
from solver.plans.files.export import plan_files
from solver.plans.week import visit_changes
from solver.scenario.usual_week import usual_week
from solver.workspace.records import plan_from_json, plan_to_json
from tests.methods.week.samples import PROFIT, TODAY, dairy, planned, rounds
from tests.past_sales import day
from tests.random_scenarios import random_tables


def one_shop(cost, spread=20, **settings):
    return build_scenario(
        {
            "plant": {"id": "W", "x": 0, "y": 0},
            "retailers": {"id": "S", "x": 1, "y": 0},
            "products": {"product": "bun", "shelf_life": 1, "price": 1, "lost_sale_cost": 0},
            "production": {"unit_cost": cost},
            "vehicles": {"vehicle": "van", "cost_per_km": 0.5},
            "demand": [
                {"retailer": "S", "period": day(t), "quantity": 100, "spread": spread} for t in range(7)
            ],
            "settings": settings,
        }
    )


@pytest.mark.parametrize("cost", [0.2, 0.5, 0.7])
def test_one_shop_and_a_one_day_product_get_the_newsvendor_level(cost):
    scenario, demand = one_shop(cost), gamma(25, scale=4)
    best, level = solve(scenario, PROFIT).front[0], demand.ppf(1 - cost)
    assert plan_tables(scenario, best.plan)["levels"]["level"].tolist() == pytest.approx([level] * 7, abs=0.5)
    sold = demand.expect(lambda wanted: min(wanted, level))
    assert best.measures["weekly_profit"] == pytest.approx(7 * (sold - cost * level - 1), rel=0.005)
    assert best.measures["weekly_availability"] == pytest.approx(sold / 100, abs=0.002)
    assert best.measures["weekly_waste"] == pytest.approx(7 * (level - sold), rel=0.04)


def test_known_demand_repeats_without_a_buffer():
    measures = solve(one_shop(0.4, spread=0), PROFIT).front[0].measures
    weekly = [measures[f"weekly_{name}"] for name in ("profit", "waste", "availability")]
    assert weekly == pytest.approx([7 * (60 - 1), 0, 1])


def test_a_front_of_weeks_trades_profit_for_availability():
    options = Options(objectives=("weekly_profit", "weekly_availability"), iterations=12)
    shares = [found.measures["weekly_availability"] for found in solve(one_shop(0.5), options).front]
    assert len(shares) >= 6 and shares == sorted(shares) and shares[0] < 0.93 and shares[-1] > 0.995


def test_goods_that_keep_are_neither_made_nor_delivered_every_day():
    scenario, best = planned()
    week = best.plan.week
    assert week.visits[1:].sum(axis=1).min() >= 1 and week.visits.sum(axis=1).max() <= 4
    assert (~np.isnan(week.runs)).sum(axis=1).max() <= 4 and best.measures["weekly_availability"] > 0.97
    assert evaluate(scenario, best.plan).measures == best.measures


def test_a_week_reads_back_from_its_files_and_from_the_workspace():
    scenario, best = planned()
    for plan in (
        read_plan(scenario, plan_files(scenario, best.plan)),
        plan_from_json(plan_to_json(best.plan)),
    ):
        assert plan.week.rounds == best.plan.week.rounds and plan.week.prices == best.plan.week.prices
        assert evaluate(scenario, plan).measures == pytest.approx(best.measures)


def test_exported_rounds_read_back_as_the_same_week():
    scenario, best = planned()
    again = build_scenario({**scenario.tables, "rounds": plan_tables(scenario, best.plan)["rounds"]})
    kept = solve(again, replace(PROFIT, iterations=1)).front[0]
    assert kept.plan.week.rounds == best.plan.week.rounds and kept.measures["changes"] == 0
    assert kept.measures["weekly_profit"] == pytest.approx(best.measures["weekly_profit"], rel=0.005)


def test_a_level_counts_where_its_buffer_is_blank_and_half_a_week_is_refused():
    scenario = one_shop(0.5)
    files = plan_files(scenario, solve(scenario, PROFIT).front[0].plan)
    edited = files | {"levels.csv": b"weekday,retailer,product,level\nMon-Sun,S,bun,140\n"}
    assert read_plan(scenario, edited).week.buffers[1, 0].tolist() == pytest.approx([2] * 7)
    with pytest.raises(InputError, match="no runs.csv"):
        read_plan(scenario, {name: data for name, data in files.items() if name != "runs.csv"})


def test_with_rounds_only_quantities_are_planned_and_a_free_week_is_priced():
    scenario = build_scenario(dairy(rounds=TODAY))
    result = solve(scenario, PROFIT)
    week = result.front[0].plan.week
    assert not visit_changes(scenario.rounds, week.rounds) and week.rounds[0].stops == (1, 3, 5, 8)
    assert "With other rounds, a week could earn" in result.message
    assert not [bend for bend in bends(scenario, result.front[0].plan) if bend.change.startswith("stop")]


@pytest.mark.slow
def test_the_front_of_changes_has_the_best_five_ten_and_twenty():
    options = Options(objectives=("weekly_profit", "changes"), iterations=12)
    front = solve(build_scenario(dairy(rounds=TODAY)), options).front
    profit = {found.measures["changes"]: found.measures["weekly_profit"] for found in front}
    best = [max(value for changes, value in profit.items() if changes <= most) for most in (0, 5, 10, 20)]
    assert np.all(np.diff(best) > 10)
    assert {one.name for found in front for one in found.plan.week.rounds} == {"East", "West"}


def test_with_the_same_driver_each_shop_has_one_round():
    vans = {"vehicle": "van", "count": 4, "capacity": 700, "fixed_cost": 30, "cost_per_km": 0.5}
    week = (
        solve(build_scenario(dairy(settings={"same_driver": "yes"}, vehicles=vans)), PROFIT)
        .front[0]
        .plan.week
    )
    shops = Counter(site for site, _ in {(site, one.name) for one in week.rounds for site in one.stops})
    assert shops == dict.fromkeys(range(1, 9), 1) and len({one.name for one in week.rounds}) > 1


def _with(tables, column, shop, value):
    tables["retailers"][shop - 1][column] = value
    return tables


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            _with(dairy(rounds=TODAY), "delivery_days", 3, "Mon-Fri"),
            "Saturdays: Round “East”.*S3.*Delivery days",
        ),
        (_with(dairy(rounds=TODAY), "closes", 7, "00:30"), "Mondays: Round “West” reaches S7.*Time window"),
        (
            dairy(rounds=rounds(*(("Tue", name, [shop]) for shop, name in enumerate("ABCD", 1)))),
            "Tuesdays: 4 trips.*“A”, “B”, “C”, “D”.*Fleet size",
        ),
        (
            dairy(settings={"same_driver": "yes"}, rounds=rounds(("Mon", "A", [1]), ("Thu", "B", [1]))),
            "Thursdays: S1 is on round “B”.*Same round",
        ),
    ],
)
def test_rounds_that_break_a_rule_get_the_day_round_and_rule_named(tables, words):
    with pytest.raises(InputError, match=words):
        solve(build_scenario(tables), PROFIT)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (rounds(("Mon-Wed", "A", [1]), ("Wed", "B", [1])), "already visits this retailer on Wednesday"),
        (rounds(("1 3", "A", [1])), "could be any weekday"),
        ([{"weekday": "Mon", "retailer": "S1", "round": "A", "vehicle": "bike"}], "no vehicle type “bike”"),
        ([*rounds(("Mon", "A", [1])), *rounds(("Mon", "A", [2]))], "this stop number in row"),
    ],
)
def test_a_faulty_table_of_rounds_is_refused(rows, words):
    with pytest.raises(InputError, match=words):
        build_scenario(dairy(rounds=rows))


def test_rounds_without_an_order_get_the_shortest():
    rows = [{"weekday": "Mon Thu", "retailer": f"S{shop}", "round": "All"} for shop in range(1, 9)]
    stops = (
        solve(build_scenario(dairy(rounds=rows)), replace(PROFIT, iterations=1))
        .front[0]
        .plan.week.rounds[0]
        .stops
    )
    assert np.count_nonzero(np.diff(np.array(stops) % 2)) == 1  # it crosses from one town to the other once


def test_the_usual_week_has_what_holds_on_weekdays_and_not_on_dates():
    production = [{"unit_cost": 1}, {"period": day(1), "capacity": 0}, {"period": "Fri", "capacity": 70}]
    tables = dairy(production=production)
    tables["products"][1]["production_days"] = "Tue Fri"
    capacity = usual_week(build_scenario(tables)).production.capacity
    assert capacity.tolist() == [[*[np.inf] * 4, 70, np.inf, np.inf], [0, np.inf, 0, 0, 70, 0, 0]]


_RULES = """cases batches minimum_runs shared_line life_on_delivery crates_on_delivery crates_on_sale
crate_washing crate_budget hard_windows unloading_time several_trips shift_length weight_limit vehicle_access
mixed_fleet direct whole_units freshest_first backorders outsourcing
equipment several_products"""
RULES = _RULES.split()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(RULES)))
def test_the_morning_rule_keeps_every_rule_by_itself(seed):
    features = [RULES[seed], *random.Random(seed).sample(RULES, 2)]
    tables = dict(with_spread(build_scenario(random_tables(seed, features, 4, 7)).tables, 0.3))
    tables["products"] = tables["products"].assign(lost_sale_cost="80")
    scenario = build_scenario(apply_changes(tables, [Change.of_setting("first_weekday", "Wed")]))
    result = solve(scenario, replace(PROFIT, iterations=1))
    assert len(result.front) and "afresh" not in result.message
    assert evaluate(scenario, result.front[0].plan).served > 0.4
