"""The Roads step, without a browser."""

import pytest

from solver.inputs.tables.edit import set_column
from solver.roads.extracts import installed
from solver.roads.with_roads import with_roads
from solver.scenario.build import build_scenario
from tests.pages.steps import click, visit, words
from tests.roads.tiny_map import FIELD, at, business


@pytest.fixture
def open_data(workspace):
    def opened(tables, section="Roads"):
        workspace.save_draft("tab", tables)
        return visit("data", {"draft": "tab"}, section=section)

    return opened


def scenario_in(app):
    return app.session_state["draft"].review.scenario


def act(app, widget):
    app.session_state["section"] = "Roads"  # a test's run forgets the open tab
    widget.run()
    assert not app.exception


def press(app, label):
    act(app, next(button for button in app.button if button.label == label).click())


def name_server(app, url):
    act(app, app.segmented_control[0].set_value("An OSRM server"))
    act(app, app.text_input[0].set_value(url))
    press(app, "Measure the roads")


def test_without_the_extra_the_page_says_how_to_install_it(open_data, monkeypatch):
    monkeypatch.setattr(installed, "is_installed", lambda: False)
    assert installed.what_to_do() in open_data(build_scenario(business()).tables).info[0].value.replace(
        "\\", ""
    )


def test_a_failing_server_changes_nothing_and_a_second_try_works(open_data, mock):
    app = open_data(build_scenario(business()).tables)
    mock.mishaps = [500] * 3
    name_server(app, mock.url)
    assert "status 500" in app.error[0].value
    assert scenario_in(app).minutes is None
    press(app, "Measure the roads")
    assert scenario_in(app).km[2, 1] == 0.6
    press(app, "Go back to straight lines")
    assert scenario_in(app).minutes is None


def test_a_site_far_from_the_roads_is_put_right_and_then_measured(open_data, mock):
    app = open_data(build_scenario(business(X=FIELD)).tables)
    name_server(app, mock.url)
    assert "“X” is 1.5 km from the nearest road" in words(app)
    act(app, app.text_input[1].set_value("{1}, {0}".format(*at((900, -15)))))
    press(app, "Put it here")
    assert scenario_in(app).km[0, 5] == 0.8
    assert "nearest road" not in words(app)


def test_a_moved_shop_is_updated_with_one_click(open_data, mock):
    tables = with_roads(business(), server=mock.url).tables
    app = open_data(set_column(tables, "retailers", "lon", at((900, 0))[0], row=2), "Overview")
    mock.legs = 0
    click(app, "Update the road distances")
    assert (mock.legs, scenario_in(app).km[0, 3]) == (8, 0.8)
