from datetime import timedelta

import numpy as np
import pytest

from solver import build_scenario, forecast_table
from solver.routine.accuracy import own_figures_judged, past_forecasts
from tests.forecast.forecasts import forecast
from tests.past_sales import START, chain, day, drawn, means

SALES = drawn(means(8))


def test_an_own_figure_outlasts_the_next_forecast():
    own = [{"date": day(1), "retailer": "S2", "product": "P1", "quantity": 500}]
    for start in (-3, 0):
        plain = forecast(SALES, settings={"start": day(start)})
        mean, spread, _ = forecast(SALES, settings={"start": day(start)}, overrides=own)
        assert np.argwhere(mean != plain[0]).tolist() == [[1 - start, 1, 0]]
        assert mean[1 - start, 1, 0] == 500 and spread[1 - start, 1, 0] > 2 * plain[1][1 - start, 1, 0]


def test_nothing_goes_to_a_shut_shop_and_a_product_with_figures_is_not_called_unsold():
    sales = SALES.copy()
    sales[6::7, 1:3] = 0
    tables = {
        "products": [{"product": name} for name in ("P1", "P2", "Bun")],
        "events": [{"date": day(1), "retailer": "S1", "event": "closed"}],
        "overrides": [
            {"product": "Bun", "quantity": 16},
            {"date": day(6), "retailer": "S3", "product": "Bun", "quantity": 5},
            {"date": day(1), "retailer": "S1", "product": "P1", "quantity": 5},
        ],
    }
    mean, _, said = forecast(sales, **tables)
    assert np.argwhere(mean[..., 2] != 16).tolist() == [[1, 0], [6, 1], [6, 2]] and mean[6, 2, 2] == 5
    assert not mean[1, 0].any() and not mean[6, 1].any()
    assert "no sales of" not in said and f"S1 is closed on {day(1)}" in said


def test_a_figure_with_a_sign_changes_the_forecast():
    figures = ("+200", "-10", "-50%", "200")
    own = [
        {"date": day(at), "retailer": "S1", "product": "P1", "quantity": text}
        for at, text in enumerate(figures)
    ]
    plain, (mean, _, said) = forecast(SALES)[0][:4, 0, 0], forecast(SALES, overrides=own)
    assert mean[:4, 0, 0] == pytest.approx(plain * [1, 1, 0.5, 0] + [200, -10, 0, 200], abs=0.01)
    assert "Taken as a change" in said
    assert np.array_equal(
        forecast(SALES, overrides=build_scenario(chain(SALES, overrides=own)).tables["overrides"])[0], mean
    )


def test_a_total_is_shared_out_around_more_specific_figures():
    own = [
        {"date": day(0), "combined": 1000},
        {"date": day(0), "retailer": "S1", "combined": 100},
        {"date": day(0), "retailer": "S2", "product": "P2", "quantity": 7},
    ]
    plain, mean = forecast(SALES)[0][0], forecast(SALES, overrides=own)[0][0]
    assert (mean.sum(), mean[0].sum(), mean[1, 1]) == pytest.approx((1000, 100, 7), abs=0.01)
    assert np.ptp(mean[2:] / plain[2:]) < 0.001


def test_own_figures_are_judged_against_the_forecast_of_the_time():
    sales = SALES.copy()
    sales[-3, 0, 0] = 150
    scenario = build_scenario(
        chain(sales, overrides=[{"date": day(-3), "retailer": "S1", "product": "P1", "quantity": 140}])
    )
    past = past_forecasts(scenario, START - timedelta(7), 7)
    assert own_figures_judged(scenario, past) == pytest.approx((1, 10, 150 - 72), rel=0.12)
    assert own_figures_judged(scenario, past, np.s_[2:]) is None


def test_firm_orders_are_no_part_of_the_forecast():
    shops = [{"id": f"S{at}", "x": at, "y": 1, "forecast": "no" if at == 5 else ""} for at in range(1, 6)]
    orders = [{"date": day(0), "retailer": shop, "product": "P1", "quantity": 50} for shop in ("S1", "S5")]
    scenario = build_scenario(chain(SALES, retailers=shops, firm_orders=orders))
    assert forecast_table(scenario)["quantity"].sum() == pytest.approx(forecast(SALES)[0].sum(), rel=1e-3)
    assert "S5" not in " ".join(map(str, scenario.remarks))
