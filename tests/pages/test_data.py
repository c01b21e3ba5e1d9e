"""Data, without a browser."""

import pandas as pd
import pytest

from pages.parts.data.table_editor import edited
from solver.inputs.schema.columns import TABLES
from solver.inputs.tables.cells import ROW
from solver.inputs.tables.features import FEATURES
from solver.scenario.build import build_scenario
from tests.pages.samples import three_products
from tests.pages.steps import click, figures, visit, words
from tests.sample_files import FILES

pytestmark = pytest.mark.usefixtures("workspace")

TWO_FILES = {name: FILES[name] for name in ("retailers.csv", "demand.csv")}


def run(widget):
    app = widget.run()
    assert not app.exception
    return app


def drop(app, files):
    contents = [(name, text.encode(), "text/csv") for name, text in files.items()]
    return run(app.file_uploader[0].set_value(contents))


def opened(files=FILES):
    app = drop(visit("data"), files)
    click(app, "Use these tables")
    return app


def example(name):
    return run(visit("start").button(key=f"data-{name}").click()).switch_page("pages/data.py")


def scenario(app):
    return app.session_state["draft"].review.scenario


def button(app, label):
    return next(button for button in app.button if button.label == label)


def test_two_tables_get_guesses_that_stay_marked_until_they_are_changed():
    app = opened(TWO_FILES)
    assert figures(app)["Retailers"] == "2" and scenario(app).products.shelf_life[0] == 4
    assert "guess" in app.number_input(key="products.shelf_life").label
    run(app.number_input(key="products.shelf_life").set_value(2))
    assert scenario(app).products.shelf_life[0] == 2
    assert "guess" not in app.number_input(key="products.shelf_life").label
    assert "guess" in app.number_input(key="plant.lat").label
    click(app, "Undo")
    assert app.number_input(key="products.shelf_life").value == 4


def test_problems_are_mended_where_they_are_listed_and_the_guesses_follow():
    app = opened(TWO_FILES | {"demand.csv": "Orders\n\nretailer,1\nA,lots\n[x](y),5\n"})
    assert "demand, row 4, column 1" in words(app) and button(app, "Go to Solve").disabled
    assert not any("[x](y)" in element.value for element in app.markdown)
    run(next(box for box in app.text_input if box.value == "lots").set_value("1 200"))
    assert "demand, row 5" in words(app)
    click(app, "Delete row")
    assert scenario(app).demand.sum() == 1200 and scenario(app).production.setup_cost.all()


def test_a_failed_upload_keeps_the_work_so_far():
    app = opened()
    run(app.number_input(key="vehicles.count").set_value(7))
    app.session_state["section"] = "Upload"
    app.run().session_state["section"] = "Upload"
    drop(app, {"demand.xlsx": "not a workbook"})
    assert "damaged" in words(app) and button(app, "Use these tables").disabled
    click(app, "Cancel")
    assert scenario(app).fleet.count[0] == 7 and scenario(app).demand.sum() == 72.5


def test_the_plant_can_come_from_the_form():
    app = drop(visit("data"), TWO_FILES)
    run(app.checkbox[0].uncheck())
    click(app, "Use these tables")
    assert scenario(app) is None
    run(app.number_input(key="plant.lat").set_value(51.75))
    run(app.number_input(key="plant.lon").set_value(-1.26))
    assert scenario(app).sites.position[0].tolist() == [-1.26, 51.75]


def test_an_obstacle_is_removed_with_one_click():
    app = opened(FILES | {"production.csv": "capacity\n10\n"})
    assert "No plan is possible" in words(app)
    click(app, "Apply")
    assert "No plan is possible" not in words(app) and scenario(app).production.capacity[0, 0] == 15


def unfold(app):
    """The runner forgets which boxes are open, so this comes before each run."""
    for key in ("rules", *(f"feature.{feature}" for feature in FEATURES)):
        app.session_state[key] = True
    return app


def test_features_are_hidden_until_switched_on():
    app = run(unfold(opened()))
    assert not [field for field in app.number_input if field.key == "settings.transshipment_cost"]
    run(unfold(app).pills(key="features").set_value(list(FEATURES)))
    run(unfold(app).number_input(key="settings.transshipment_cost").set_value(0.5))
    click(unfold(app), "Set low and high demand")
    run(app.slider(key="settings.caution").set_value(1.0))
    assert scenario(app).has_carrier and scenario(app).demand.sum() == pytest.approx(72.5 * 1.1)
    run(app.pills(key="features").set_value(["estimates"]))
    assert not scenario(app).has_carrier and app.pills(key="features").value == ["estimates"]


def test_crate_types_are_added_edited_and_switched_off():
    app = run(unfold(example("cherry")))
    app.text_input(key="new.crates.crate").set_value("tray")
    app.number_input(key="new.crates.capacity").set_value(8)
    run(unfold(app).button(key="new.crates.add").click())
    run(unfold(app).number_input(key="crates.purchase_cost.2").set_value(3))
    run(app.toggle(key="crate.on.0").set_value(False))
    crates = scenario(app).crates
    assert (crates.ids, crates.purchase_cost.tolist()) == (("padded", "tray"), [50, 3])


def test_breaks_are_set_in_the_form_and_go_with_their_switch():
    app = run(unfold(opened()))
    run(unfold(app).pills(key="features").set_value(["windows", "shifts"]))
    assert {"retailers.pause_from", "retailers.pause_to"} <= {field.key for field in app.text_input}
    run(unfold(app).number_input(key="vehicles.break_after_hours").set_value(4.5))
    run(unfold(app).number_input(key="vehicles.break_minutes").set_value(30))
    assert scenario(app).uses("break_minutes")
    run(app.pills(key="features").set_value([]))
    assert not scenario(app).uses("break_minutes")


def test_every_table_opens_in_the_editor():
    app = example("green-city")
    app.session_state["features_shown"] = set(FEATURES)
    for name, table in TABLES.items():
        app.session_state["section"], app.session_state["table"] = "Tables", name
        assert table.keys[0] in run(app).dataframe[0].value


def test_edits_are_made_against_the_page_that_was_shown():
    frame = pd.DataFrame({"id": list("ABCD")}, pd.Index([2, 3, 7, 8], name=ROW), dtype=str)
    edits = {"edited_rows": {0: {"id": "X"}}, "deleted_rows": [1], "added_rows": [{"id": "E"}]}
    assert edited(frame, 2, edits)["id"].to_dict() == {2: "A", 3: "B", 7: "X", 9: "E"}


def test_many_products_change_in_one_step_or_not_at_all(workspace):
    def change(column, way, value):
        app.selectbox(key="change.column").set_value(column)
        app.radio(key="change.way").set_value(way)
        app.number_input(key="change.value").set_value(value)
        app.session_state["section"] = "Products"
        click(app, "Apply to them")

    workspace.save_draft("three", build_scenario(three_products()).tables)
    app = visit("data", {"draft": "three"}, section="Products", **{"product-search": "milk"})
    change("setup_cost", "Change by %", -10)
    assert scenario(app).production.setup_cost[:, 0].tolist() == [90, 90, 40]
    change("shelf_life", "Add", -3)
    assert "must be 1 or more" in app.toast[0].value
    click(app, "Undo")
    assert scenario(app).production.setup_cost[:, 0].tolist() == [100, 100, 40]


def test_a_field_for_rows_that_differ_gives_their_range():
    retailers = "id,x,y,capacity\nA,1,1,900\nB,2,2,80\n"
    app = opened({"retailers.csv": retailers, "demand.csv": "retailer,1\nA,5\nB,5\n"})
    assert app.number_input(key="retailers.capacity").placeholder == "80 to 900"
