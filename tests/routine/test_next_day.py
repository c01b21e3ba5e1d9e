import numpy as np
import pandas as pd
import pytest

from solver import InputError, Options, build_scenario, evaluate, next_day, solve
from solver.routine.changes import what_changed
from solver.routine.trade_off import far_from, plan_at, trade_off_of
from tests.past_sales import chain, day, drawn, means
from tests.plans.front.fronts import front_of


@pytest.fixture(scope="module")
def monday():
    scenario = build_scenario(chain(drawn(means(6, shops=2)), settings={"whole_units": "yes", "horizon": 3}))
    return scenario, solve(
        scenario, Options(objectives=("expected_profit",), method="search", iterations=2)
    ).front[0].plan


def sold(date, quantity=5):
    return [
        {"date": date, "retailer": shop, "product": product, "quantity": quantity}
        for shop in ("S1", "S2")
        for product in ("P1", "P2")
    ]


def test_the_stock_is_what_the_deliveries_and_the_sales_leave(monday):
    sent = evaluate(*monday).goods.received[1:, :, 0]
    tuesday = next_day(*monday, sold(day(0)))
    assert (str(tuesday.dates[0]), tuesday.n_periods) == (day(1), 3)
    assert not tuesday.opening_stock[:, 0].any()  # it keeps for a day
    assert tuesday.opening_stock[1:, 1, 1, 0].tolist() == (sent[:, 1] - 5).tolist()
    assert tuesday.uncertainty.mean[..., 0].sum() < monday[0].uncertainty.mean[..., 1].sum()
    changes = what_changed(
        *monday, tuesday, solve(tuesday, Options(method="daily", iterations=1)).front[0].plan
    )
    assert "20 units" in changes.summary[0] and "less than forecast" in changes.summary[0]
    assert (changes.quantities["before"] != changes.quantities["now"]).all() and len(changes.quantities)


def test_an_export_may_overlap_the_history_and_leave_the_order_of_its_date_open(monday):
    history = monday[0].tables["history"]
    overlapping = next_day(*monday, sold(day(-1), 7) + sold(day(0))).tables["history"]
    assert len(overlapping) == len(history) + 4
    assert overlapping["quantity"].tail(8).tolist() == ["7"] * 4 + ["5"] * 4
    for written in ("01/03/2027", "03/01/2027"):
        assert str(next_day(*monday, sold(written)).dates[0]) == day(1)


def test_a_count_replaces_the_estimate_where_it_was_made(monday, tmp_path):
    estimate = next_day(*monday, sold(day(0))).opening_stock
    pd.DataFrame(sold(day(0))).to_csv(tmp_path / "Monday.csv", index=False)
    (tmp_path / "shelves.csv").write_text("shop,product,quantity\nS2,P2,3\n")
    counted = next_day(*monday, [tmp_path / "Monday.csv"], str(tmp_path / "shelves.csv")).opening_stock
    assert np.argwhere(counted != estimate).tolist() == [[2, 1, 1, 0]] and counted[2, 1, 1, 0] == 3


@pytest.mark.parametrize(
    ("sales", "words"),
    [
        (sold(day(-1)), "Give the sales of 2027-03-01"),
        (sold(day(9)), "Add a stock count"),
        (sold("soon"), "not a date"),
    ],
)
def test_sales_that_do_not_follow_on_are_refused(monday, sales, words):
    with pytest.raises(InputError, match=words):
        next_day(*monday, sales)


def test_the_trade_off_is_kept_and_does_not_drift(monday):
    def front(*shares):
        return front_of(expected_profit=[-share for share in shares], availability=shares)

    scenario, first, second = monday[0], front(0.9, 0.97, 0.99), front(0.8, 0.93, 0.96, 0.999)
    assert [plan_at(scenario, second, trade_off_of(scenario, first, index)) for index in range(3)] == [
        0,
        2,
        3,
    ]
    kept = trade_off_of(scenario, first, 1)
    assert trade_off_of(scenario, second, 2, kept) == {"availability": 0.97}
    assert trade_off_of(scenario, second, 1, kept) == {"availability": 0.93}


def test_a_plan_far_from_the_trade_off_is_flagged(monday):
    def flag(share, trade_off, **before):
        return far_from(monday[0], front_of(expected_profit=[1], availability=[share]), 0, trade_off, before)

    assert flag(0.95, {"availability": 0.97}, availability=0.97) == ""
    assert "23%, where 97% was chosen" in flag(0.23, {"availability": 0.97})
    assert "where 96% was planned before" in flag(0.23, {"expected_profit": 1e18}, availability=0.96)
