"""What only a browser can show of the Data page: typing in a table, reloading, and a second tab."""

import pytest

from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from solver.workspace.contents import Workspace
from tests.browser.steps import open_tab, press, settle
from tests.pages.samples import three_products
from tests.sample_files import write_files

expect = pytest.importorskip("playwright.sync_api").expect


def open_sample(page, folder):
    page.goto("/data")
    page.locator("input[type=file]").set_input_files(sorted(write_files(folder).iterdir()))
    press(page, "Use these tables")
    expect(shelf_life(page)).to_have_value("4")
    settle(page)


def shelf_life(page):
    return page.get_by_role("spinbutton", name="Shelf life")


def set_shelf_life(page, text):
    shelf_life(page).fill(text)
    shelf_life(page).press("Enter")
    expect(page.get_by_role("button", name="Undo")).to_be_enabled()
    settle(page)


def download(page, label, path):
    press(page, "Download")
    with page.expect_download() as started:
        press(page, label)
    started.value.save_as(path)
    return load_scenario(path)


def type_down(page, *texts):
    """Type into a grid's selected cell. Enter moves down to the next row."""
    field = page.locator("#portal").locator("textarea, input")
    for text in texts:
        expect(page.locator("canvas td[aria-selected=true]")).to_be_focused()
        page.keyboard.press("Enter")
        field.fill(text)
        page.keyboard.press("Enter")
        expect(field).to_have_count(0)
        settle(page)


def test_products_are_found_typed_over_and_changed_together(app, server, tmp_path):
    Workspace(server.home).save_draft("three", build_scenario(three_products()).tables)
    app.goto("/data?draft=three")
    open_tab(app, "Products")
    app.get_by_label("Search products").fill("oat, cream")
    app.get_by_role("button", name="Change 2 products").wait_for()
    settle(app)
    grid = app.get_by_test_id("stDataFrame").bounding_box()
    app.mouse.click(grid["x"] + 200, grid["y"] + 50)  # the first row's shelf life
    type_down(app, "5", "6")
    app.mouse.click(grid["x"] + 18, grid["y"] + 80)  # the second row's tick
    press(app, "Change 1 product")
    app.get_by_test_id("stRadio").get_by_text("Add", exact=True).click()
    app.get_by_role("spinbutton", name="Value").fill("2")
    press(app, "Apply to them")
    app.get_by_text("changed for 1 product").wait_for()
    assert download(app, "Zip of CSV files", tmp_path / "a.zip").products.shelf_life.tolist() == [3, 5, 8]


def test_edits_reach_the_download_and_outlast_a_reload_and_a_second_tab_has_its_own(app, tmp_path):
    open_sample(app, tmp_path / "files")
    set_shelf_life(app, "6")
    app.get_by_role("tab", name="Tables").click()
    app.get_by_test_id("stRadio").get_by_text("Demand").click()
    expect(app.locator("canvas").get_by_text("7.5")).to_be_attached()
    settle(app)
    grid = app.get_by_test_id("stDataFrame").bounding_box()
    app.mouse.click(grid["x"] + grid["width"] - 60, grid["y"] + 50)
    type_down(app, "31", "8")
    assert download(app, "Workbook", tmp_path / "a.xlsx").demand[1:, 0].tolist() == [[10, 20, 31], [5, 0, 8]]

    second = app.context.new_page()
    second.goto(app.url)
    expect(shelf_life(second)).to_have_value("6")
    set_shelf_life(second, "2")
    second.close()
    app.reload()
    expect(shelf_life(app)).to_have_value("6")


def test_sales_alone_get_their_places_and_unticking_a_day_moves_nothing(app, tmp_path):
    (tmp_path / "orders.csv").write_text("Date,Shop,Qty\n2027-01-04,Quay,5\n2027-01-05,Quay,6\n")
    app.goto("/data")
    app.locator("input[type=file]").set_input_files(tmp_path / "orders.csv")
    press(app, "Use these tables")
    app.get_by_text("Where are your shops?").wait_for()
    grid = app.locator("[data-testid=stDataFrame] canvas").first
    for across, texts in ((0.35, ("51.7", "51.8")), (0.6, ("-1.2", "-1.3"))):
        settle(app)
        grid.click(position={"x": across * grid.bounding_box()["width"], "y": 50}, force=True)
        type_down(app, *texts)
    press(app, "Use these places")
    expect(app.get_by_role("button", name="Go to Solve")).to_be_enabled()

    press(app, "Delivery days")
    open_tab(app, "Delivery days")
    before = grid.bounding_box()
    grid.click(position={"x": 315, "y": 80}, force=True)
    expect(app.get_by_role("button", name="Drop that demand")).to_be_visible()
    assert grid.bounding_box() == before
