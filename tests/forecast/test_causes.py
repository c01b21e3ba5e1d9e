from datetime import date, timedelta

import numpy as np
import pytest

from solver import InputError
from tests.forecast.forecasts import factor_rows, forecast
from tests.past_sales import START, WEEK, day, drawn, lines, means


def test_a_discount_is_learnt_from_other_products_and_is_none_where_not_listed():
    usual, off = means(13, rates=(60, 20, 40)), np.random.default_rng(0).choice([0, 0, 0, 0.1, 0.3], (91, 2))
    off[-7:] = 0
    usual[:, :, :2] *= np.exp(2 * off)[:, None]
    factors = [{"date": day(1), "product": "P3", "factor": "Discount", "value": 0.3}]
    for product in (0, 1):
        listed = np.where(off[:, product] > 0, off[:, product], np.nan)
        factors += factor_rows("Discount", listed, 91, product=f"P{product + 1}")
    usual[-7:, :, 2] *= np.where(np.arange(7) == 1, np.exp(0.6), 1)[:, None]
    mean = forecast(drawn(usual)[:-7], factors=[row | {"date": _later(row["date"])} for row in factors])[0]
    assert mean.mean(1) == pytest.approx(usual[-7:].mean(1), rel=0.12)


def _later(text):
    return text if text >= day(0) else str(date.fromisoformat(text) + timedelta(7))


def test_weather_moves_each_product_its_own_way_and_a_missing_value_is_the_usual_one():
    heat = np.append(np.random.default_rng(1).normal(18, 5, 112), [26, 10, *[np.nan] * 5])
    usual = means(17, rates=(60, 50, 40)) * np.exp(np.nan_to_num(heat - 18)[:, None, None] * [0.04, -0.03, 0])
    mean, _, said = forecast(drawn(usual[:112]), factors=factor_rows("temperature", heat, 112))
    assert mean.mean(1) == pytest.approx(usual[112:].mean(1), rel=0.1)
    assert f"“temperature” are missing for {day(2)}" in said


def test_a_factor_that_does_nothing_changes_little():
    sales, noise = drawn(means()), np.append(np.random.default_rng(2).normal(0, 1, 112), [2.5] * 7)
    assert forecast(sales, factors=factor_rows("moon", noise, 112))[0] == pytest.approx(
        forecast(sales)[0], rel=0.03
    )


def test_a_price_column_in_the_sales_is_a_factor():
    price = np.random.default_rng(3).choice([1, 1, 1, 0.8, 0.7], (112, 1, 2)) * np.ones((4, 1)) * [2, 9]
    sales = drawn(means() * (price / [2, 9]) ** -1.5)
    history = lines(sales).assign(price=price[np.nonzero(sales)].round(2))
    coming = [{"date": day(0), "product": "P2", "factor": "price", "value": 6.3}]
    expected = means(1).mean(1)
    expected[0, 1] *= 0.7**-1.5
    assert forecast(sales, history=history, factors=coming)[0].mean(1) == pytest.approx(expected, rel=0.1)


def _offsets(*dates):
    return np.array([(date.fromisoformat(text) - START).days for text in dates])


def test_a_holiday_that_was_never_seen_borrows_from_the_others_with_its_eve():
    usual = means(26)
    seen = _offsets("2026-11-01", "2026-11-11", "2026-12-25", "2027-01-01")
    usual[seen] *= 0.5
    usual[seen - 1] *= 1.5
    settings = {"country": "fr", "horizon": 30}  # Easter Monday is the 29th day
    mean = forecast(drawn(usual), settings=settings)[0].sum((1, 2)) / 320
    assert mean[26:] / WEEK[[5, 6, 0, 1]] == pytest.approx([1, 1.5, 0.5, 1], rel=0.1)


def test_a_shop_that_shut_on_earlier_holidays_is_taken_to_shut_again_unless_said_to_open():
    sales = drawn(means(26))
    sales[_offsets("2026-11-01", "2026-11-11", "2026-12-25", "2027-01-01"), :2] = 0
    events = [{"date": day(28), "retailer": "S2", "event": "open"}]
    mean, _, said = forecast(sales, settings={"country": "France", "horizon": 30}, events=events)
    assert np.argwhere(mean.sum(2) == 0).tolist() == [[28, 0]] and "as on earlier holidays: S1." in said


@pytest.mark.parametrize(("country", "words"), [("Atlantis", "is not known"), ("DE-XX", "BY")])
def test_an_unknown_country_is_refused(country, words):
    with pytest.raises(InputError, match=words):
        forecast(drawn(means(2)), settings={"country": country})


def test_an_uplift_holds_from_first_to_last_day_until_the_history_shows_its_own():
    usual = means()
    coming = {"date": day(1), "until": day(3), "event": "promotion", "uplift": "30%"}
    plain, (mean, _, said) = forecast(drawn(usual))[0], forecast(drawn(usual), events=[coming])
    assert mean / plain == pytest.approx(
        np.ones(plain.shape) * np.array([1, 1.3, 1.3, 1.3, 1, 1, 1])[:, None, None], rel=1e-3
    )
    assert "no past sales" not in said
    past = [
        {"date": day(first), "until": day(first + 9), "product": "P1", "event": "promotion"}
        for first in (-90, -60, -30)
    ]
    for first in (-90, -60, -30):
        usual[first : first + 10, :, 0] *= 2
    lift = forecast(drawn(usual), events=[*past, coming])[0][2].mean(0) / means(1)[2, 0]
    assert lift == pytest.approx([1.95, 1.3], rel=0.08)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"uplift": "1.3"}, "not a clear percentage"),
        ({"uplift": "-120%"}, "-100% or more"),
        ({"until": day(-1)}, "before it starts"),
    ],
)
def test_an_unclear_event_is_refused(row, words):
    with pytest.raises(InputError, match=words):
        forecast(drawn(means(2)), events=[{"date": day(1), "event": "promotion", **row}])


def test_no_sale_from_the_start_on_changes_a_forecast_with_causes():
    draw, sales = np.random.default_rng(4), drawn(means())
    history = lines(sales).assign(sold_out=lambda rows: draw.random(len(rows)) < 0.2)
    history["date"] += [
        f" {hour}:{minute:02}" for hour, minute in draw.integers((10, 0), (19, 60), (len(history), 2))
    ]
    history["price"] = draw.choice([1.0, 0.8], len(history))
    tables = {
        "settings": {"start": day(-14), "country": "DE-BY"},
        "factors": factor_rows("rain", draw.random(112), 112),
        "events": [
            {"date": day(first), "until": day(first + 3), "event": "promotion"} for first in (-50, -16)
        ],
    }
    later = history["date"] >= day(-14)
    changed = history.assign(
        quantity=np.where(later, 900, history["quantity"]), price=np.where(later, 0.5, history["price"])
    )
    first = forecast(sales, history=history, **tables)
    for other in (changed, history[~later]):
        again = forecast(sales, history=other, **tables)
        assert np.array_equal(first[0], again[0]) and np.array_equal(first[1], again[1])
