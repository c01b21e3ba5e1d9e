import numpy as np
import pandas as pd
import pytest

from tests.forecast.forecasts import forecast
from tests.past_sales import WEEK, day, drawn, lines, means


@pytest.mark.parametrize(("offset", "quantity"), [(0, 2222), (7, 2222), (3, 40063812), (41, 40063812)])
def test_a_freak_line_is_capped_however_early_and_large(offset, quantity):
    sales = drawn(means(6, shops=2))
    before = forecast(sales)
    sales[offset, 0, 1] = quantity
    mean, spread, said = forecast(sales)
    assert mean == pytest.approx(before[0], rel=0.2) and spread == pytest.approx(before[1], rel=0.5)
    assert f"{quantity:,} of P2 at S1 on {day(offset - 42)}" in said


def test_a_peak_that_all_shops_have_is_no_freak():
    sales = drawn(means())
    sales[-20] *= 8
    assert "Far more" not in forecast(sales)[2]


def test_five_sundays_of_zero_are_a_closure():
    sales = drawn(means())
    sales[-29::7, 0] = 0
    zeros = pd.DataFrame(
        [(day(offset), "S1", "P1", 0) for offset in range(-29, 0, 7)], columns=list(lines(sales))
    )
    mean, _, said = forecast(sales, history=pd.concat([lines(sales), zeros]))
    assert np.argwhere(mean.sum(2) == 0).tolist() == [[6, 0]] and "closed on Sundays" in said
    assert mean[:6, 0, 0] == pytest.approx(60 * WEEK[:6], rel=0.12)


def test_a_refund_does_not_open_a_closed_sunday():
    sales = drawn(means())
    sales[6::7, 0] = 0
    sales[-8, 0, 0] = -1
    assert not forecast(sales)[0][6, 0].any()


def test_days_without_a_line_are_no_order_for_customers_who_often_skip_them():
    sales = drawn(means(20, shops=30))
    sales[:, 2:] *= np.random.default_rng(5).random((140, 28, 1)) < 0.25
    sales[[-9, -30, -31], 1] = 0
    mean, _, said = forecast(sales)
    assert mean[:, 2:].sum() == pytest.approx(28 * 80 * 7 / 4, rel=0.1) and "without an order" in said
    assert mean[:, 1].sum() == pytest.approx(80 * 7, rel=0.05)
    assert forecast(sales, settings={"missing_days": "unknown"})[0][:, 2:].sum() > 2.5 * mean[:, 2:].sum()


def test_a_weekday_that_was_marked_closed_for_weeks_stays_closed_past_the_last_mark():
    sales = drawn(means())
    sales[6::7, 0] = 0
    events = [{"date": day(offset), "retailer": "S1", "event": "closed"} for offset in range(-106, 0, 7)]
    assert not forecast(sales, events=events)[0][6, 0].any()
    events.append({"date": day(13), "retailer": "S1", "event": "closed"})
    assert forecast(sales, events=events)[0][6, 0].all()
