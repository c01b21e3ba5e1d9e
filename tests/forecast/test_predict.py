import numpy as np
import pytest

from solver import build_scenario
from tests.forecast.forecasts import forecast
from tests.past_sales import WEEK, chain, day, drawn, lines, means


def test_it_finds_the_level_the_weekly_pattern_and_the_noise():
    mean, spread, _ = forecast(drawn(means(30)))
    assert mean.mean(1) == pytest.approx(means(1).mean(1), rel=0.08)
    assert spread.mean() == pytest.approx(np.sqrt(means(1)).mean(), rel=0.15)


def test_sales_that_never_vary_have_next_to_no_spread():
    mean, spread, _ = forecast(np.full((84, 2, 1), 50))
    assert mean == pytest.approx(np.full(mean.shape, 50), rel=0.01) and spread.max() < 1


def test_it_follows_a_new_level():
    usual = means(20)
    usual[-28:] *= 1.5
    assert forecast(drawn(usual))[0].sum() == pytest.approx(usual[-7:].sum(), rel=0.08)


def test_one_freak_day_changes_little():
    sales = drawn(means())
    before = forecast(sales)[0]
    sales[-3, 0, 0] = 5000
    assert forecast(sales)[0] == pytest.approx(before, rel=0.15)


def test_history_from_the_start_on_changes_nothing():
    sales = drawn(means())
    settings = {"start": day(-14)}
    first = forecast(sales, settings=settings)
    sales[-14:] = 7 * sales[-14:, ::-1] * [0, 1]
    for changed in (lines(sales), lines(sales).query(f"date < '{day(-14)}'")):
        again = forecast(sales, settings=settings, history=changed)
        assert np.array_equal(first[0], again[0]) and np.array_equal(first[1], again[1])


def test_a_promotion_is_learnt_from_other_shops_and_kept_out_of_the_level():
    usual, past = means(), [*range(-70, -63), *range(-35, -28), *range(-7, 0)]
    usual[past, :3, 0] *= 2
    events = [
        {"date": day(d), "retailer": f"S{s}", "product": "P1", "event": "Promotion"}
        for d in past
        for s in (1, 2, 3)
    ]
    events.append({"date": day(2), "product": "P1", "event": "promotion"})
    expected = means(1)
    expected[2, :, 0] *= 2
    assert forecast(drawn(usual), events=events)[0].mean(1) == pytest.approx(expected.mean(1), rel=0.12)


def test_a_holiday_that_sells_like_a_sunday_does_so_on_a_saturday_too():
    usual, past = means(24), [-140, -109, -88, -61, -31]
    usual[past] = usual[6]
    events = [{"date": day(offset), "event": "holiday"} for offset in (*past, 5)]
    assert forecast(drawn(usual), events=events)[0][5].sum() == pytest.approx(usual[6].sum(), rel=0.15)


def test_closed_days_have_no_demand_and_missing_days_say_nothing():
    sales = drawn(means())
    sales[-10:-2, 0] = 0
    events = [
        {"date": day(1), "retailer": "S2", "event": "closed"},
        {"date": "Sun", "retailer": "S3", "event": "Closed"},
    ]
    mean, spread, _ = forecast(sales, events=events)
    assert mean[:, 0].sum() == pytest.approx(WEEK.sum() * 80, rel=0.08)
    assert np.argwhere(mean.sum(2) + spread.sum(2) == 0).tolist() == [[1, 1], [6, 2]]


def test_a_shop_that_never_reports_on_sundays_is_taken_as_closed_then():
    sales = drawn(means())
    sales[6::7, 1] = 0
    mean, _, said = forecast(sales)
    assert np.argwhere(mean.sum(2) == 0).tolist() == [[6, 1]] and "closed on Sundays" in said


def test_slow_sellers_keep_their_mean_in_whole_units():
    scenario = build_scenario(chain(drawn(means(shops=20, rates=(30, 0.3)))))
    assert scenario.uncertainty.mean[1:, 1].mean() == pytest.approx(0.3, rel=0.15)
    assert scenario.demand[1:, 1].mean() == pytest.approx(0.3, rel=0.2)
    assert scenario.uncertainty.spread[1:, 1].mean() == pytest.approx(0.3**0.5, rel=0.25)


def test_new_and_discontinued_shops_and_products():
    sales = drawn(means(shops=5))
    sales[:-4, 0] = sales[:-10, 1, 1] = sales[-12:, 2, 0] = sales[-35:, 3] = sales[:, 4] = 0
    mean, spread, said = forecast(sales)
    assert mean[:, 0, 0] == pytest.approx(60 * WEEK, abs=12)
    assert mean[:, 1, 1].sum() == pytest.approx(20 * WEEK.sum(), rel=0.2)
    assert not mean[:, 2, 0].any() and mean[:, 2, 1].all() and not mean[:, 3:].any()
    assert all(words in said for words in ("P1 at S3", "weeks from S4", "no sales of S5"))


@pytest.mark.parametrize("days", [1, 3, 9])
def test_a_few_days_are_enough(days):
    mean, spread, _ = forecast(drawn(np.full((days, 3, 1), 40)))
    assert mean.mean() == pytest.approx(40, rel=0.2) and (spread > 3).all()


def test_the_band_holds_four_days_in_five():
    usual = means(21, shops=40, rates=(80, 25))
    sales = drawn(usual * np.random.default_rng(2).gamma(20, 1 / 20, usual.shape))
    mean, spread, _ = forecast(sales, settings={"start": day(-7)})
    assert 0.75 < (np.abs(sales[-7:] - mean) <= 1.2816 * spread).mean() < 0.85


def test_the_steps_add_up_to_the_forecast():
    usual = means()
    usual[-30:-23, :, 0] *= 2
    events = [
        {"date": day(first), "until": day(last), "product": "P1", "event": "promotion"}
        for first, last in ((-30, -24), (2, 2))
    ]
    events.append({"date": day(4), "retailer": "S1", "event": "closed"})
    own = [{"date": day(0), "retailer": "S2", "product": "P2", "change": 9}]
    scenario = build_scenario(chain(drawn(usual), events=events, overrides=own))
    steps = scenario.forecast.steps
    assert sum(steps.values()) == pytest.approx(scenario.uncertainty.mean, abs=0.01)
    assert steps["Level"][1:, 0].mean() == pytest.approx(60, rel=0.05)
    assert steps["Weekday"][1:, 0, 5].mean() == pytest.approx(36, rel=0.15)
    assert np.argwhere(steps["promotion"].sum(0)).tolist() == [[0, 2]]
    assert np.argwhere(steps["Closed"].sum(1).round()).tolist() == [[1, 4]]
    assert steps["Your figures"].sum() == pytest.approx(9)


def test_the_usual_week_has_no_events_but_keeps_closed_weekdays():
    events = [
        {"date": "Tue", "retailer": "S1", "event": "closed"},
        {"date": day(0), "until": day(6), "retailer": "S2", "event": "closed"},
        {"date": day(0), "until": day(20), "event": "fair", "uplift": "80%"},
    ]
    found = build_scenario(chain(drawn(means()), events=events, settings={"start": day(-3)})).forecast
    assert np.argwhere(found.usual_mean[1:].sum(1) == 0).tolist() == [[0, 1]]
    assert found.usual_mean[2:, 0].mean(0) == pytest.approx(60 * WEEK, rel=0.08)


def test_errors_that_shops_share_are_told_from_their_own():
    draw, usual = np.random.default_rng(3), means(20, shops=15, rates=(40,) * 6)
    alone = build_scenario(chain(drawn(usual))).forecast.shared_errors
    days, weeks = draw.normal(0, 0.15, (140, 1, 1)), draw.normal(0, 0.1, (20, 1, 6)).repeat(7, 0)
    shared = build_scenario(chain(drawn(usual * np.exp(days + weeks)))).forecast.shared_errors
    assert max(alone.day, alone.product) < 0.03 and shared.persistence > 0.8
    assert (shared.day, shared.product) == pytest.approx((0.16, 0.11), abs=0.035)


def test_only_the_series_that_changed_need_a_look():
    usual = means(shops=8)
    usual[-12:, 2, 0] *= 2.2
    usual[-10:, 5, 1] = 0
    concerns = build_scenario(chain(drawn(usual))).forecast.concerns
    assert [concern[:2] for concern in concerns] == [(3, 0), (6, 1)] and "stopped" in concerns[1].reason
