"""The preview of an upload: its questions, the means to overrule it, and what it remembers."""

import pandas as pd
import pytest

from solver.workspace.contents.scenarios import DRAFTS_KEPT
from tests.pages.steps import click, visit, words
from tests.pages.test_data import button, drop, opened, run, scenario
from tests.sample_files import FILES

pytestmark = pytest.mark.usefixtures("workspace")

ORDERS = "Store,Date,Wanted\nA,01/02/2027,8\nA,02/02/2027,9\n"
METRES = ",P,A,B\nP,0,9000,8000\nA,9000,0,17000\nB,8000,17000,0\n"


def box(app, words):
    return next(box for box in app.selectbox if words in box.label)


@pytest.mark.slow
def test_answers_and_mappings_hold_for_the_next_export(workspace):
    app = drop(visit("data"), FILES | {"demand.csv": ORDERS})
    assert app.radio(key="answer.date_order").value == "day_first"
    click(app, "Use these tables")
    assert (scenario(app).dates[0].isoformat(), scenario(app).demand.sum()) == ("2027-02-01", 17)

    for tab in range(DRAFTS_KEPT):
        workspace.save_draft(str(tab), {})
    app = drop(visit("data"), FILES | {"demand.csv": "Store,Date,Wanted\nA,08/02/2027,5\n"})
    assert not app.radio and "As last time: order of dates is day first" in words(app)
    click(app, "Choose afresh")
    run(app.radio(key="answer.date_order").set_value("month_first"))
    click(app, "Use these tables")
    assert (scenario(app).dates[0].isoformat(), scenario(app).demand.sum()) == ("2027-08-02", 5)


def test_the_order_that_one_week_shows_saves_the_question_in_the_next():
    click(drop(visit("data"), FILES | {"demand.csv": "Store,Date,Qty\nA,1/28/2027,8\n"}), "Use these tables")
    app = drop(visit("data"), FILES | {"demand.csv": "Store,Date,Qty\nA,2/4/2027,8\n"})
    assert not app.radio and "month first" in words(app)


def test_a_conversion_is_said_and_can_be_overruled_without_touching_the_working_tables():
    app = drop(visit("data"), FILES | {"distances.csv": METRES})
    assert "Distance: metres, converted to km." in words(app)
    run(app.selectbox(key="answer.unit.distances.km").set_value("as_written"))
    click(app, "Use these tables")
    assert scenario(app).km[0, 1] == 9000
    run(next(box for box in app.selectbox if box.label == "unit.distances.km").set_value("metres"))
    assert scenario(app).km[0, 1] == 9

    app.session_state["section"] = "Upload"
    app.run().session_state["section"] = "Upload"
    drop(app, {"distances.csv": METRES})
    run(app.selectbox(key="answer.unit.distances.km").set_value("metres"))
    drop(app, {"demand.csv": FILES["demand.csv"]})
    run(box(app, "Table in distances").set_value("unused"))
    click(app, "Use these tables")
    assert scenario(app).km[0, 1] == 9


def test_a_question_with_no_likely_answer_has_to_be_answered():
    files = {"settings.csv": "setting,value\nunit,loaf\n", "vans.csv": "Type,Capacity (pallets)\nvan,2\n"}
    app = drop(visit("data"), FILES | files)
    assert button(app, "Use these tables").disabled
    run(app.number_input(key="answer.size.pallet").set_value(400))
    click(app, "Use these tables")
    assert scenario(app).fleet.capacity[0] == 800


def test_a_unit_can_be_given_to_a_column_that_states_none():
    app = drop(visit("data"), FILES | {"products.csv": "Item,Weight\nbun,80\n"})
    run(app.toggle[3].set_value(True))
    run(box(app, "Weight is in").set_value("grams"))
    click(app, "Use these tables")
    assert scenario(app).products.weight_kg[0] == 0.08


KG = "Date;Shop;Product;Kg\n2027-01-04;A;Chops;1,5\n" + "2027-01-05;B;Chops;28,4OO\n"
SHOPS = {"shops.csv": FILES["retailers.csv"]}


@pytest.mark.slow
def test_totals_come_first_and_a_mended_cell_is_read_as_its_column_even_after_a_reload():
    app = drop(visit("data"), SHOPS | {"orders.csv": KG})
    assert "1.5 kg** in all" in words(app) and "2 days, 2027-01-04 to 2027-01-05" in words(app)
    app = visit("data", app.query_params)
    click(app, "Use these tables")
    app = visit("data", app.query_params)
    run(next(box for box in app.text_input if box.value == "28,4OO").set_value("28,400"))
    assert scenario(app).demand.sum() == 29.9 and scenario(app).settings.unit == "kg"
    assert "guess" in app.number_input(key="vehicles.count").label


def test_a_new_product_is_one_error_with_an_offer_to_add_it():
    orders = "Date,Shop,Product,Qty\n" + "".join(f"2027-01-0{day},A,Flan,2\n" for day in range(1, 8))
    app = opened(SHOPS | {"orders.csv": orders, "products.csv": "Product,Price\nBun,1\n"})
    assert words(app).count("There is no product") == 1 and "row 2 and 6 more" in words(app)
    click(app, "Add it")
    assert scenario(app).products.ids == ("Bun", "Flan") and scenario(app).demand.sum() == 14


@pytest.mark.slow
def test_sales_alone_are_asked_about_and_then_lack_only_their_places():
    sales = "Date,Store,Qty\n" + "".join(f"2027-01-{day:02},Quay,2\n" for day in range(1, 29))
    app = drop(visit("data"), {"sales.csv": sales})
    assert button(app, "Use these tables").disabled
    run(app.radio(key="answer.dated_sales").set_value("history"))
    click(app, "Use these tables")
    assert "Where are your shops?" in words(app) and "To mend" not in words(app)
    app.session_state["section"] = "Upload"
    app.run().session_state["section"] = "Upload"
    drop(app, {"shops.csv": "Shop,Lat,Lon\nQuay,51,1\n"})
    click(app, "Use these tables")
    assert str(scenario(app).dates[0]) == "2027-01-29" and scenario(app).production.setup_cost.all()
    assert "As last time: sales.csv is sales history" in words(drop(visit("data"), {"sales.csv": sales}))


@pytest.mark.slow
def test_opening_an_example_keeps_unsaved_work(workspace):
    app = opened().switch_page("pages/start.py").run()
    for _ in range(2):
        run(app.switch_page("pages/start.py").run().button(key="data-cherry").click())
    assert [saved.name.endswith("(unsaved work)") for saved in workspace.scenarios()] == [True]


def test_a_draft_of_an_earlier_version_keeps_its_guesses(workspace):
    marks = pd.DataFrame([("products", "shelf_life", "4")], dtype=str)
    workspace.save_draft("old", {**scenario(opened()).tables, "guesses": marks})
    assert "guess" in visit("data", {"draft": "old"}).number_input(key="products.shelf_life").label
