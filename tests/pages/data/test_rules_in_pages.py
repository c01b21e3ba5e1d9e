from pages.parts.data.product_values import product_values, with_values
from solver.scenario.build import build_scenario
from tests.pages.samples import three_products

RULE_COLUMNS = {"case_size", "min_life", "batch_size", "min_run", "line", "production_days"}


def test_a_rules_columns_appear_only_once_it_is_switched_on():
    tables = build_scenario(three_products()).tables
    assert not RULE_COLUMNS & set(product_values(tables, []))
    assert set(product_values(tables, ["cases", "lines"])) >= RULE_COLUMNS


def test_a_product_is_put_on_a_line_by_name():
    scenario = build_scenario(with_values(build_scenario(three_products()).tables, "line", {2: "Churn"}))
    assert (scenario.lines.ids, scenario.products.line.tolist()) == (("Churn",), [-1, -1, 0])
