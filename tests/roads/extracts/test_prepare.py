import shutil
import subprocess

import psutil
import pytest

from solver.inputs.schema.problems import InputError
from solver.roads.extracts import installed
from solver.roads.extracts.prepare import network_folder, prepare_map
from solver.roads.kept import kept_sources, roads_folder
from solver.roads.placing import finder_of
from solver.roads.with_roads import with_roads
from solver.scenario.locations import Address
from tests.roads.tiny_map import HALL, HOUSES, LODGE, at, business, write_map


@pytest.mark.osrm
def test_a_map_is_prepared_once_whatever_its_name(tiny_map, home):
    source = prepare_map(shutil.copy(tiny_map, home / "copy.bin"), "van", lambda *_: pytest.fail("Again."))
    assert kept_sources() == [source]


@pytest.mark.osrm
@pytest.mark.parametrize("order", ["usual", "ways first"])
def test_addresses_are_read_from_points_buildings_and_relations(tiny_map, home, order):
    if order == "ways first":
        lines = write_map(tiny_map := home / "overpass.osm").read_text(encoding="utf-8").splitlines()
        tiny_map.write_text("\n".join([*lines[:2], *lines[-2:1:-1], lines[-1]]), encoding="utf-8")
    finder = finder_of(prepare_map(tiny_map, "van"))
    assert with_roads(business(), map_file=tiny_map).km[2, 1] == pytest.approx(2.6, rel=0.02)
    related = [("Ring", "40", "", "Unterdorf", HALL), ("Ring", "2", "", "Unterdorf", LODGE)]
    for street, number, postcode, town, metres in HOUSES + related:
        match = finder.best(Address(f"{street} {number}", postcode, town))
        assert match.level == "house"
        assert match.point == pytest.approx(at(metres), abs=2e-6)


@pytest.mark.osrm
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: content[:-40], "damaged or incomplete"),
        (lambda content: b"", "not an OpenStreetMap extract"),
        (lambda content: b"<html>Not found</html>", "not an OpenStreetMap extract"),
        (lambda content: b'<osm version="0.6"><node id="1" lat="1" lon="1"/></osm>', "no roads"),
        (
            lambda content: (
                b'<osm version="0.6"><way id="1"><nd ref="1"/><tag k="highway" v="primary"/></way></osm>'
            ),
            "not the nodes",
        ),
    ],
)
def test_a_damaged_extract_is_refused_and_nothing_of_it_is_kept(prepared_once, home, spoil, message):
    (file := home / "bad.osm.pbf").write_bytes(spoil((prepared_once / "tiny.osm.pbf").read_bytes()))
    with pytest.raises(InputError, match=f"bad.osm.pbf: .*{message}"):
        prepare_map(file, "van")
    assert list(roads_folder().glob("*")) == []


@pytest.mark.osrm
def test_stopping_ends_the_work_and_leaves_nothing(home):
    def stop(share, activity):
        raise KeyboardInterrupt

    before = psutil.Process().children()
    with pytest.raises(KeyboardInterrupt):
        prepare_map(write_map(home / "tiny.osm"), "van", stop)
    assert list(roads_folder().glob("*")) == []
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.osrm
def test_no_program_is_given_the_map_under_a_path_that_windows_would_garble(home, monkeypatch):
    def start(command, popen=subprocess.Popen, **details):
        maps.extend(word for word in command if word.endswith((".osm", ".osrm")))
        return popen(command, **details)

    maps = []
    monkeypatch.setenv("FRESHROUTE_HOME", str(home / "Jürgen"))
    monkeypatch.setattr(subprocess, "Popen", start)
    prepare_map(write_map(home / "Straßen.osm"), "van")
    assert maps == ["map.osm", "map.osm", "map.osrm"]


@pytest.mark.osrm
def test_on_windows_osrm_gets_the_folders_short_name_or_the_message_blames_the_path(
    tiny_map, home, monkeypatch
):
    from solver.roads.sources.embedded import Embedded

    network = network_folder(prepare_map(tiny_map, "van").folder, "van")
    monkeypatch.setattr(installed, "IS_WINDOWS", True)
    with pytest.raises(InputError, match="letters in that path.*FRESHROUTE_HOME"):
        Embedded(home / "Jürgen", "tiny")
    monkeypatch.setattr(installed, "_short_name", lambda _: str(network))
    assert Embedded(home / "Jürgen", "tiny").nearest_road(at((100, -15))) == pytest.approx(15, abs=1)


def test_without_the_extra_the_message_says_how_to_get_it(home, monkeypatch):
    monkeypatch.setattr(installed, "is_installed", lambda: False)
    with pytest.raises(InputError, match=r"roads extra.*(\.\[roads\]|Intel)"):
        prepare_map(write_map(home / "tiny.osm"), "van")
