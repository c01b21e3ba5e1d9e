"""The grids of products and delivery days, and the switch for crates."""

import pytest

from tests.pages.steps import click, words
from tests.pages.test_data import example, opened, run, scenario
from tests.sample_files import FILES

pytestmark = pytest.mark.usefixtures("workspace")


def on_tab(app, title):
    """The runner forgets which tab is open, so this comes before each run."""
    app.session_state["section"] = title
    return app


@pytest.mark.slow
def test_crates_come_back_as_they_were():
    app = run(example("cherry"))
    before, features = scenario(app).crates.ids, app.pills(key="features").value
    run(app.pills(key="features").set_value([name for name in features if name != "crates"]))
    assert scenario(app).crates is None
    run(app.pills(key="features").set_value(features))
    assert scenario(app).crates.ids == before


def test_ticks_outlast_a_search_and_a_case_size_of_0_is_refused():
    files = {
        "products.csv": "product,case_size\nbun,2\nflan,3\n",
        "demand.csv": "retailer,product,1\nA,bun,4\n",
    }
    app = opened(FILES | files)
    app.session_state["ticked_products"] = {"bun"}
    run(on_tab(app, "Products"))
    run(on_tab(app, "Products").text_input(key="product-search").set_value("flan"))
    for value, sizes in ((0, [2, 3]), (4, [4, 3])):
        app.selectbox(key="change.column").set_value("case_size")
        app.number_input(key="change.value").set_value(value)
        click(on_tab(app, "Products"), "Apply to them")
        assert scenario(app).products.case_size.tolist() == sizes


def test_demand_that_the_delivery_days_cannot_reach_can_be_dropped():
    files = {
        "retailers.csv": "id,lat,lon,delivery_days\nA,51.7,-1.2,1\n",
        "demand.csv": "retailer,1,2,3\nA,5,6,7\n",
        "products.csv": "shelf_life\n2\n",
    }
    app = opened(FILES | files)
    assert "do without the 7 units" in words(app)
    click(app, "Drop that demand")
    assert scenario(app).demand[1, 0].tolist() == [5, 6, 0] and "No plan is possible" not in words(app)
