import json

import pytest

from solver.decide.handover.driver_sheets import driver_sheets
from solver.decide.handover.geojson import routes_geojson
from solver.decide.handover.report import decision_report
from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.roads.shapes import road_shapes
from solver.roads.with_roads import with_roads
from tests.roads.tiny_map import business, in_metres, off_the_roads

ROUTE = [0, 1, 4, 0]


@pytest.fixture
def scenario(mock):
    measured = with_roads(business(), server=mock.url)
    mock.requests = 0
    return measured


def front_of(scenario):
    return solve(scenario, Options(method="exact", objectives=("cost",), iterations=1000)).front


@pytest.mark.parametrize(("limit", "requests"), [(100, 1), (2, 5)])
def test_only_the_legs_of_a_plan_are_asked_for_and_only_once(mock, scenario, limit, requests):
    mock.limit = limit
    for _ in range(2):
        shapes = road_shapes(scenario, [ROUTE])
        assert in_metres(shapes.roads[0, 1]).round().tolist() == [[100, -15], [515, -15], [515, 300]]
        assert len(shapes.roads) == 3
        assert mock.requests == requests


def test_a_failing_server_gives_straight_lines_and_is_left_alone(mock, scenario):
    mock.mishaps = [500]
    for _ in range(2):
        shapes = road_shapes(scenario, [ROUTE])
        assert shapes.line(ROUTE).tolist() == scenario.sites.position[ROUTE].tolist()
        assert "Some lines are straight" in shapes.note
    assert mock.requests == 1


def test_a_scenario_from_another_computer_reaches_no_server(mock, scenario, monkeypatch, home):
    monkeypatch.setenv("FRESHROUTE_HOME", str(home / "another"))
    assert "not on this computer" in road_shapes(scenario, [ROUTE]).note
    assert mock.requests == 0


def test_the_hand_over_has_roads_addresses_and_the_credit(mock):
    tables = business()
    tables["retailers"][0] |= {"address": "<b>Müllergasse</b> 2", "postcode": "1000", "town": "Unterdorf"}
    scenario = with_roads(tables, server=mock.url)
    front = front_of(scenario)
    assert "&lt;b&gt;Müllergasse&lt;/b&gt; 2, 1000 Unterdorf" in driver_sheets(scenario, front[0].plan)
    assert "© OpenStreetMap" in decision_report(scenario, front, 0)
    document = json.loads(routes_geojson(scenario, front[0].plan))
    assert "© OpenStreetMap" in document["attribution"]
    line = in_metres(document["features"][-1]["geometry"]["coordinates"]).round()
    assert (line[1:] == line[:-1]).any(axis=1).all()  # the mock's streets run north or east


@pytest.mark.osrm
def test_a_map_puts_its_streets_behind_the_routes_of_the_report(tiny_map):
    scenario = with_roads(business(), map_file=tiny_map)
    front = front_of(scenario)
    assert '<path id="streets" d="M' in decision_report(scenario, front, 0)
    route = json.loads(routes_geojson(scenario, front[0].plan))["features"][-1]
    assert off_the_roads(route["geometry"]["coordinates"]) < 20
