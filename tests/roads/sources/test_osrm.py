"""The real OSRM on the tiny map, within this process and as a server."""

from contextlib import ExitStack
from dataclasses import replace

import pytest

from solver.inputs.schema.problems import InputError
from solver.roads.extracts.prepare import network_folder
from solver.roads.extracts.vehicles import VEHICLES
from solver.roads.kept import kept_sources
from solver.roads.shapes import road_shapes
from solver.roads.with_roads import with_roads
from tests.roads.servers import real_server
from tests.roads.tiny_map import ABROAD, FIELD, ISLAND, business, off_the_roads, write_map

pytestmark = pytest.mark.osrm
LOW, HIGH, SOUTH, NORTH = 1, 2, 3, 4


def network(vehicle="van"):
    return network_folder(next(source for source in kept_sources() if not source.is_server).folder, vehicle)


@pytest.fixture(params=["embedded", "server"])
def measure(request, tiny_map):
    """The server takes only 3 places at a time, so every table is over its limit."""

    def on_roads(tables, vehicle="van"):
        if request.param == "embedded":
            return with_roads(tables, map_file=tiny_map, vehicle=vehicle)
        with_roads(business(), map_file=tiny_map, vehicle=vehicle)
        return with_roads(tables, server=servers.enter_context(real_server(network(vehicle), 3)).url)

    with ExitStack() as servers:
        yield on_roads


def test_a_one_way_street_is_driven_one_way(measure):
    scenario = measure(business())
    assert scenario.km[LOW, HIGH] == pytest.approx(0.4, rel=0.02)
    assert scenario.km[HIGH, LOW] == pytest.approx(2.6, rel=0.02)
    assert scenario.minutes[LOW, HIGH] == pytest.approx(60 * 0.4 / 25, rel=0.1)
    assert scenario.km[SOUTH, NORTH] == pytest.approx(1.2, rel=0.02)  # a van fits under the bridge
    assert scenario.remarks == ()
    round_trip = [0, HIGH, LOW, NORTH, 0]
    shapes = road_shapes(scenario, [round_trip])
    assert off_the_roads(shapes.line(round_trip)) < 20 < off_the_roads(scenario.sites.position[round_trip])


def test_a_truck_goes_round_a_low_bridge(measure):
    assert measure(business(), "truck").km[SOUTH, NORTH] == pytest.approx(2.2, rel=0.02)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        (ISLAND, "no way.* between “X” and “P”"),
        (FIELD, r"“X” is 1\.5 km from the nearest road"),
        (ABROAD, r"“X” is off the map, 5\d\.\d km from"),
    ],
)
def test_a_site_that_no_road_reaches_is_named(measure, place, message):
    with pytest.raises(InputError, match=message) as refusal:
        measure(business(X=place))
    assert len(refusal.value.problems) == 1


def test_an_island_is_not_measured_from_the_mainland(home):
    with pytest.raises(InputError, match="no way for a van to “X”: its road is cut off"):
        with_roads(business(X=ISLAND), map_file=write_map(home / "city.osm", with_city=True))


def test_a_server_that_dies_halfway_gives_the_rest_when_it_is_back(tiny_map):
    def kill_halfway(share, activity):
        if share > 0.88:
            dying.kill()
            dying.wait()

    embedded = with_roads(business(), map_file=tiny_map)
    with real_server(network(), 3) as dying, pytest.raises(InputError, match=f"{dying.url} failed"):
        with_roads(business(), server=dying.url, progress=kill_halfway)
    with real_server(network(), 3, dying.port) as back:
        served = with_roads(business(), server=back.url)
    assert served.km == pytest.approx(embedded.km, abs=0.002)
    assert served.minutes == pytest.approx(embedded.minutes, abs=0.02)


def test_answers_from_before_a_change_of_the_vehicles_rules_are_not_used(tiny_map, monkeypatch):
    assert with_roads(business(), map_file=tiny_map).km[SOUTH, NORTH] == pytest.approx(1.2, rel=0.02)
    monkeypatch.setitem(VEHICLES, "van", replace(VEHICLES["van"], height=3.2))
    assert with_roads(business(), map_file=tiny_map).km[SOUTH, NORTH] == pytest.approx(2.2, rel=0.02)
