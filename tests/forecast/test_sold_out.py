"""On invented sales, whose true demand is known."""

import numpy as np
import pandas as pd
import pytest

from tests.forecast.forecasts import forecast
from tests.past_sales import day, drawn, lines, means


@pytest.mark.parametrize("rate", [1.5, 8, 60])
def test_the_mean_and_the_spread_are_the_demands_when_half_the_days_sell_out(rate):
    usual = means(shops=25, rates=(rate,))
    wanted = drawn(usual * np.random.default_rng(1).gamma(15, 1 / 15, usual.shape))
    sold = np.minimum(wanted, np.ceil(usual).astype(int))
    history = lines(sold).assign(sold_out=(wanted >= usual)[np.nonzero(sold)])
    assert forecast(sold)[0].sum() < 0.93 * usual[:7].sum()
    mean, spread, _ = forecast(sold, history=history, settings={"missing_days": "zero"})
    assert mean.sum() == pytest.approx(forecast(wanted, settings={"missing_days": "zero"})[0].sum(), rel=0.03)
    assert spread.mean() == pytest.approx(np.sqrt(usual + usual**2 / 15).mean(), rel=0.15)


def _till(stock):
    """Eight weeks of two shops that are busiest in the morning, with 40 shoppers a day for each product."""
    draw, rows = np.random.default_rng(2), []
    for (offset, shop, product), units in np.ndenumerate(stock):
        hours = np.sort(draw.triangular(7, 8, 22, draw.poisson(44)))
        hours = hours[hours < 18][:units]
        when = [f"{day(offset - 56)} {int(hour):02}:{int(hour % 1 * 60):02}" for hour in hours]
        rows += [(text, f"S{shop + 1}", f"P{product + 1}", 1, len(hours) == units) for text in when]
    return pd.DataFrame(rows, columns=["date", "retailer", "product", "quantity", "sold_out"])


@pytest.mark.parametrize("marked", [True, False])
def test_the_time_of_the_last_sale_shows_how_much_was_lost(marked):
    stock = np.full((56, 2, 2), 99)
    stock[:, :, 0] = np.random.default_rng(3).choice([12, 20, 99, 99], (56, 2))
    till = _till(stock)
    mean, _, said = forecast(stock, history=till if marked else till.drop(columns="sold_out"))
    assert mean.mean((0, 1)) == pytest.approx([40.6, 40.6], rel=0.06)
    assert ("taken as sold out" in said) != marked


def test_a_shelf_that_is_empty_at_ten_lost_more_than_one_that_is_at_closing_time():
    till = _till(np.full((56, 2, 2), 99) * [0, 1] + [15, 0])
    late = till.assign(date=till["date"].where(till["product"] == "P2", till["date"].str[:11] + "17:58"))
    early, closing = (
        forecast(np.ones((56, 2, 2)), history=history)[0][..., 0].mean() for history in (till, late)
    )
    assert 30 < early < 45 and closing < 16


def test_a_shelf_that_is_always_empty_does_not_run_away():
    draw, sales = np.random.default_rng(4), drawn(means(10, shops=2))
    history = lines(sales).assign(sold_out=True)
    history["date"] += [
        f" {hour}:{minute:02}" for hour, minute in draw.integers((8, 0), (19, 60), (len(history), 2))
    ]
    assert 1.2 * sales.mean() < forecast(sales, history=history)[0].mean() < 4 * sales.max()
    unmarked = forecast(sales, history=history.drop(columns="sold_out").tail(40))
    assert unmarked[0].mean() == pytest.approx(sales.mean(), rel=0.1)
