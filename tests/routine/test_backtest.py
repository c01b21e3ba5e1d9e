from datetime import timedelta

import numpy as np
import pytest

from solver import InputError, Options, backtest, build_scenario
from solver.routine.accuracy import usual_rule
from solver.routine.actual import carry_out, moved_on
from solver.routine.findings import Backtest
from solver.routine.topping_up import best_buffer, topped_up
from tests.past_sales import START, chain, drawn, means
from tests.plans.tiny import one_tour, tiny

SETTINGS = {"whole_units": "yes", "horizon": 3}
QUICKLY = Options(method="search", iterations=1)


def test_the_usual_rule_passes_over_days_that_are_not_known():
    sales = np.repeat(np.arange(1, 7) * 10, 7)[:, None, None] * np.ones((2, 1), int)
    sales[-7, 1] = 0
    assert usual_rule(build_scenario(chain(sales)), START, 2)[1:, 0].tolist() == [[45, 45], [35, 45]]


def test_each_policy_meets_what_really_sold():
    sales = np.full((35, 2, 1), 50)
    sales[-2], sales[-1] = 80, 20
    found = backtest(build_scenario(chain(sales, settings=SETTINGS)), days=2, options=QUICKLY)
    usual = found.days[found.days["policy"] == "usual"]
    assert usual[["demand", "missed", "waste"]].to_numpy().tolist() == [[160, 60, 0], [40, 0, 60]]
    summary = found.summary().set_index("policy")
    assert summary.loc["usual", "margin_lost"] == pytest.approx((60 * 0.6 + 60 * 0.4) / (200 * 0.6))
    assert summary.loc["usual", "forecast_error"] == pytest.approx(120 / 200)
    assert 140 - 80 - 2 < summary.loc["usual", "profit"] < 140 - 80
    assert found.days["missed"][0] == pytest.approx(60, abs=2)  # nobody could have known
    assert "did no better" in " ".join(
        Backtest.of_plain(found.as_plain()).verdict(build_scenario(chain(sales)).settings)
    )


@pytest.mark.slow
def test_stock_is_carried_and_aged_from_day_to_day():
    found = backtest(
        build_scenario(chain(drawn(means(8, shops=2)), settings=SETTINGS)), days=4, options=QUICKLY
    )
    lasting = found.products.set_index(["product", "policy"]).loc["P2"]
    assert (
        lasting.loc["planned", "missed"] < lasting.loc["usual", "missed"]
        and not lasting.loc["usual", "waste"]
    )


@pytest.mark.parametrize(
    ("first", "days", "words"),
    [(None, 99, "the history has 28 days"), (START - timedelta(2), 5, "Start between")],
)
def test_days_beyond_the_history_are_refused(first, days, words):
    with pytest.raises(InputError, match=words):
        backtest(build_scenario(chain(drawn(means(5)))), first, days)


@pytest.mark.parametrize("transport", ["routes", "direct"])
def test_the_usual_rule_brings_its_crates_back(transport):
    crates = [{"crate": "tray", "capacity": 10, "purchase_cost": 5}]
    tables = chain(np.full((35, 2, 1), 50), crates=crates, settings=SETTINGS | {"transport": transport})
    scenario, bought = build_scenario(tables), []
    for _ in range(4):
        went = carry_out(scenario, topped_up(scenario, scenario.demand[..., 0], 5), scenario.demand[..., :1])
        bought.append(went.days[0].decisions.crates.bought.sum())
        scenario = build_scenario(moved_on(scenario, went))
    assert bought == [10, 10, 0, 0]


def test_no_more_is_outsourced_than_was_planned():
    scenario = tiny(production={"outsourcing_cost": 1}, milk={"lost_sale_cost": 5})
    demand = scenario.demand[..., :1] * 4
    day = carry_out(scenario, one_tour(), demand).days[0]
    assert (day.outsourced.sum(), day.missed.sum()) == (0, 6 + 3)


def test_the_best_buffer_is_smaller_where_shoppers_leave_the_old_goods():
    sold = np.pad(drawn(means(8, shops=3, rates=(0, 20))).transpose(1, 2, 0), ((1, 0), (0, 0), (0, 0)))
    wanted = np.broadcast_to(sold.mean(2, keepdims=True), sold.shape)
    oldest, freshest = (
        best_buffer(
            build_scenario(chain(drawn(means(2, 3)), settings={"selling_order": order})), wanted, sold
        )
        for order in ("oldest_first", "freshest_first")
    )
    assert freshest < oldest


def test_standing_orders_are_a_rival_and_lead_times_are_left_out():
    tables = chain(np.full((35, 2, 1), 50), production={"unit_cost": 0.4, "lead_time": 1})
    found = backtest(build_scenario(tables), days=2, options=QUICKLY)
    summary = found.summary().set_index("policy")
    assert summary.loc[["planned", "standing_orders"], "availability"].tolist() == pytest.approx(
        [1, 1], abs=0.01
    )
    assert "leaves out lead_time" in found.notes[-1]
