import subprocess
import sys

import pytest

from solver.cli import run
from solver.inputs.files.write import write_folder
from solver.inputs.schema.problems import InputError
from solver.inputs.tables.edit import Change, apply_changes
from solver.inputs.tables.features import with_row
from solver.roads.measuring import measured_in
from solver.roads.with_roads import with_roads
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from solver.scenario.review import review_tables
from tests.roads.tiny_map import ABROAD, FIELD, ISLAND, at, business
from tests.waiting import python_path

BY_ADDRESS = {
    "plant": [{"id": "P", "Address": "Hauptstr. 1, 1000 Unterdorf"}],
    "retailers": [
        {"id": "A", "Street": "Muellergasse", "House no": "2", "PLZ": "1000", "City": "Unterdorf"},
        {"id": "B", "Street": "Hauptstraße", "House no": "19", "PLZ": "", "City": "Unterdorf"},
    ],
    "demand": [{"retailer": "A", "1": 5}, {"retailer": "B", "1": 5}],
}


def remarks(tables):
    return " ".join(map(str, review_tables(tables).problems))


def changed(tables, site, **cells):
    return apply_changes(tables, [Change("retailers", {"id": site}, *cell) for cell in cells.items()])


@pytest.mark.parametrize("out", ["new", "new.xlsx"])
def test_the_command_writes_a_scenario_that_reads_back_without_remarks(mock, home, capsys, out):
    write_folder(build_scenario(business()).tables, home / "old")
    assert run(["roads", str(home / "old"), "--server", mock.url, "--out", str(home / out)]) == 0
    assert "20 legs on real roads. Roads © OpenStreetMap" in capsys.readouterr().out
    scenario = load_scenario(home / out)
    assert list(scenario.tables["distances"]) == ["from", "to", "km", "minutes"]
    assert (scenario.km[1, 2], scenario.km[2, 1]) == (0.4, 0.6)
    assert scenario.remarks == ()


def test_a_failure_leaves_the_scenario_as_it_was(mock, home, capsys):
    write_folder(build_scenario(business()).tables, old := home / "old")
    before = {file: file.read_bytes() for file in old.iterdir()}
    mock.mishaps = [500] * 3
    assert run(["roads", str(old), "--server", mock.url, "--out", str(old), "--overwrite"]) == 2
    assert "failed: status 500" in capsys.readouterr().err
    assert {file: file.read_bytes() for file in old.iterdir()} == before


@pytest.mark.parametrize("site", ["low", "new"])
def test_a_new_or_moved_shop_is_noticed_and_only_its_legs_are_measured(mock, site):
    tables = with_roads(business(), server=mock.url, time_factor=2).tables
    tables = apply_changes(tables, [Change("distances", {"from": "P", "to": "north"}, "km", 77)])
    tables = changed(tables, site, **dict(zip(("lon", "lat"), at((900, -15)), strict=True)))
    assert f"have moved since the roads were measured: “{site}”." in remarks(tables)
    for file in measured_in(tables).source.folder.glob("legs*"):
        file.unlink()  # so only the tables themselves can spare the other legs
    mock.legs = 0
    scenario = with_roads(tables)
    index = scenario.sites.ids.index(site)
    assert mock.legs == 2 * scenario.n_retailers
    assert (scenario.km[0, index], scenario.minutes[0, index]) == (0.8, 2.67)
    assert scenario.km[0, 4] == 77
    assert "have moved" not in remarks(scenario.tables)
    assert with_roads(scenario, time_factor=1).km[0, 4] != 77


def test_every_site_that_no_road_reaches_is_named_at_once(mock):
    with pytest.raises(InputError) as refusal:
        with_roads(business(isle=ISLAND, field=FIELD, abroad=ABROAD, yard=(1000, 300)), server=mock.url)
    assert [(problem.severity, problem.message) for problem in refusal.value.problems] == [
        ("error", "“field” is 1.5 km from the nearest road."),
        ("error", "“abroad” is off the map, 55.0 km from its nearest road."),
        ("warning", "“yard” is 300 m from the nearest road, and is measured from there."),
        ("error", "There is no way between “isle” and “P”, “low”, “high” and 3 more."),
    ]


def test_two_shops_may_share_a_place(mock):
    scenario = with_roads(business(twin=(515, 300)), server=mock.url)
    assert scenario.km[1, 5] == 0
    assert scenario.km[5, 2] == scenario.km[1, 2] == 0.4


@pytest.mark.parametrize(
    ("tables", "choices", "message"),
    [
        (BY_ADDRESS, {}, "a server does not find addresses"),
        (business(), {"vehicle": "bike"}, "van or truck"),
        (business(), {"vehicle": "truck"}, "its own map"),
        (business(), {"time_factor": float("nan")}, "from 0.2 to 5"),
        (business(), {"server": None}, "Give a map file"),
        (business() | {"demand": [{"retailer": "nobody", "1": 1}]}, {}, "no retailer “nobody”"),
    ],
)
def test_bad_input_is_refused_before_any_question(mock, tables, choices, message):
    with pytest.raises(InputError, match=message):
        with_roads(tables, **{"server": mock.url} | choices)
    assert mock.requests == 0


def test_addresses_alone_point_to_the_roads_step():
    assert "Find the addresses on a map" in remarks(BY_ADDRESS)


@pytest.mark.osrm
def test_a_guess_is_named_until_the_planner_settles_it(tiny_map):
    scenario = with_roads(BY_ADDRESS, map_file=tiny_map)
    tables = scenario.tables
    assert scenario.sites.position.tolist() == [list(at(xy)) for xy in ((100, -15), (515, 300), (1400, -15))]
    assert tables["retailers"]["address_match"].tolist() == ["house", "street"]
    assert "“B”, Hauptstraße 19, Unterdorf, was placed by its street alone" in str(scenario.remarks[0])
    assert "“B” by its street alone" in remarks(tables)
    assert remarks(changed(tables, "B", address_match="confirmed")) == ""
    typed_over = with_roads(changed(tables, "B", lon=at((1200, 0))[0]))
    assert typed_over.remarks == ()
    assert typed_over.km[0, 2] == pytest.approx(1.1, rel=0.02)


@pytest.mark.osrm
def test_a_new_address_is_found_again(tiny_map):
    tables = changed(with_roads(BY_ADDRESS, map_file=tiny_map).tables, "A", house_number="8a")
    assert "still their old position: “A”" in remarks(tables)
    assert tuple(with_roads(tables).sites.position[1]) == at((515, 700))
    with pytest.raises(InputError, match="“C” is not on the map: Ring 30, Fernstadt"):
        with_roads(with_row(tables, "retailers", {"id": "C", "address": "Ring 30", "town": "Fernstadt"}))


@pytest.mark.slow
def test_other_work_loads_nothing_of_the_extra(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", python_path())
    code = (
        "import sys, solver.cli, solver.decide.handover.report, solver.roads.with_roads;"
        "solver.load_scenario('salad'); sys.exit(len({'osrm', 'osmium'} & sys.modules.keys()))"
    )
    assert subprocess.call([sys.executable, "-c", code]) == 0
