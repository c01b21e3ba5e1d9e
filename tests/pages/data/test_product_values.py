import numpy as np

from pages.parts.data.product_values import matching, product_values, with_values
from solver.scenario.build import build_scenario
from tests.pages.samples import three_products


def tables(**changed):
    return build_scenario(three_products(**changed)).tables


def test_a_product_shows_its_own_value_or_else_the_one_for_each():
    values = product_values(tables(), ())
    assert values["setup_cost"].tolist() == [100, 100, 40]
    assert values["capacity"].tolist() == [500] * 3
    assert "lost_sale_cost" not in values and "lost_sale_cost" in product_values(tables(), ["shortage"])


def test_a_change_reaches_only_its_products():
    changed = with_values(with_values(tables(), "setup_cost", {0: 7, 2: 9}), "shelf_life", {1: 5})
    scenario = build_scenario(changed)
    assert scenario.production.setup_cost[:, 0].tolist() == [7, 100, 9]
    assert scenario.products.shelf_life.tolist() == [3, 5, 3]


def test_a_cleared_limit_does_not_fall_back_on_the_one_for_each():
    scenario = build_scenario(with_values(tables(), "capacity", {1: np.nan}))
    assert scenario.production.capacity[:, 0].tolist() == [500, np.inf, 500]


def test_values_by_period_are_kept():
    production = [{"period": 2, "product": "Cream", "capacity": 0}, {"period": 1, "setup_cost": 5}]
    given = tables(production=production)
    assert "setup_cost" not in product_values(given, ())
    assert build_scenario(with_values(given, "capacity", {2: 80})).production.capacity[2].tolist() == [80, 0]


def test_a_search_takes_words_in_any_order_and_alternatives_between_commas():
    values = product_values(tables(), ())
    found = [matching(values, search).index.tolist() for search in ("", "MILK oat", "oat, cream,", "(")]
    assert found == [[0, 1, 2], [1], [1, 2], []]
