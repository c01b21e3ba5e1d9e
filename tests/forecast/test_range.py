from datetime import timedelta

import numpy as np
import pytest

from solver import InputError, build_scenario
from solver.routine.actual import actual_sales
from solver.scenario.forecasting.launches import with_new_product, with_new_shop, with_rename
from tests.forecast.forecasts import forecast
from tests.past_sales import START, WEEK, chain, day, drawn, means


def _renamed():
    sales = drawn(means(rates=(60, 20, 20)))
    sales[-5:, :, 1] = sales[:-5, :, 2] = 0
    return sales


def test_after_a_rename_only_the_new_name_is_forecast_and_the_link_is_suggested():
    scenario = build_scenario(chain(_renamed()))
    assert scenario.uncertainty.mean.sum((0, 2)) == pytest.approx([1680, 0, 560], rel=0.1)
    assert scenario.forecast.renames == (("P2", "P3"),) and not scenario.forecast.concerns


def test_a_launch_beside_a_product_that_goes_on_is_no_rename():
    sales = drawn(means(rates=(60, 20, 20)))
    sales[:-5, :, 2] = 0
    assert not build_scenario(chain(sales)).forecast.renames


@pytest.mark.parametrize("listed", [True, False])
def test_a_product_keeps_the_history_of_the_one_that_it_replaces(listed):
    sales = _renamed()
    tables = with_rename(build_scenario(chain(sales)).tables, "P2", "P3")
    tables["products"] = tables["products"][listed | (tables["products"]["product"] != "P2")]
    linked = build_scenario(tables)
    whole = build_scenario(chain(sales @ np.array([[1, 0], [0, 1], [0, 1]])))
    assert linked.uncertainty.mean[:, -1] == pytest.approx(whole.uncertainty.mean[:, 1], rel=0.01)
    assert not linked.forecast.renames and "P2" not in " ".join(map(str, linked.remarks))
    assert actual_sales(linked, START - timedelta(14), 7).sold[:, -1].sum() == sales[-14:-7, :, 1].sum()


def test_products_cannot_replace_each_other():
    products = [{"product": "P1", "replaces": "P2"}, {"product": "P2", "replaces": "p1"}]
    with pytest.raises(InputError, match="would replace itself"):
        forecast(drawn(means(2)), products=products)


def test_a_new_shop_and_product_sell_like_others_from_their_first_day():
    sales = drawn(means())
    sales[6::7, 1] = 0
    tables = with_new_product(build_scenario(chain(sales)).tables, "Bun", "P2", START + timedelta(2))
    scenario = build_scenario(with_new_shop(tables, "Quay", "S2", START + timedelta(1), {"x": "9", "y": "1"}))
    mean, spread = scenario.uncertainty.mean, scenario.uncertainty.spread
    assert np.array_equal(mean[:, 2, 2:], mean[:, 1, 2:]) and not mean[:, 2, :2].any()
    assert np.array_equal(mean[5, :, 1:], mean[2, :, 1:]) and not mean[5, :, [0, 6]].any()
    assert spread[5, 0, 3] > 1.5 * spread[2, 0, 3] and scenario.products.shelf_life.tolist() == [1, 3, 3]
    assert "no sales of" not in " ".join(map(str, scenario.remarks))
    with pytest.raises(InputError, match="already a product"):
        with_new_product(tables, " bun", "P1", START)


@pytest.mark.parametrize("matrix", [True, False])
def test_a_new_shop_without_a_position_has_the_others_distances(matrix):
    km = {"W": [0, 4, 7], "S1": [4, 0, 5], "S2": [7, 5, 0]}
    legs = [{"from": a, "to": b, "km": km[a][at]} for a in km for at, b in enumerate(km) if a != b]
    sites = {"plant": {"id": "W"}, "retailers": [{"id": "S1"}, {"id": "S2"}]}
    tables = chain(drawn(means(2, shops=2)), **sites, distances={"from": list(km), **km} if matrix else legs)
    scenario = build_scenario(with_new_shop(build_scenario(tables).tables, "S3", "S2", START, {}))
    assert scenario.km[3].tolist() == scenario.km[:, 3].tolist() == [7, 5, 0, 0]


def test_its_own_sales_take_over_from_the_one_that_it_is_like():
    products = [{"product": "P1"}, {"product": "P2", "like": "p1"}]
    levels = []
    for days in (1, 7, 35):
        sales = drawn(means())
        sales[:-days, :, 1] = sales[:, 3, 1] = 0
        mean = forecast(sales, products=products)[0]
        levels.append(mean[:, :3, 1].sum() / 3 / WEEK.sum())
    assert 60 > levels[0] > levels[1] > 20 and levels[2] == pytest.approx(20, rel=0.08)
    assert not mean[:, 3, 1].any()


def test_a_like_that_is_not_known_is_pointed_out():
    products = [{"product": "P1"}, {"product": "P2"}, {"product": "Bun", "like": "Rye"}]
    assert "There is no product “Rye”" in forecast(drawn(means(2)), products=products)[2]


def test_a_closure_lasts_until_its_last_day():
    mean = forecast(
        drawn(means(4)), events=[{"date": day(2), "until": day(3), "retailer": "S1", "event": "closed"}]
    )[0]
    assert np.argwhere(mean.sum(2) == 0).tolist() == [[2, 0], [3, 0]]
