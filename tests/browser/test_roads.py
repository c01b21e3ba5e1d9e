"""From addresses and a map file to routes along the roads."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.steps import press, settle, solve_for, wait_for_explore
from tests.roads.tiny_map import at, off_the_roads, write_pbf

FILES = {
    "shops.csv": "Store,Street,Town\nMill,muellergasse 8 A,Unterdorf\nKiosk,Rign 30,Unterdorf\n"
    "Hill,Hauptstr. 1,Oberdorf\nLost,Nirgendweg 5,Fernstadt\n",
    "demand.csv": "Store,1,2\nMill,40,60\nKiosk,30,20\nHill,80,55\nLost,10,10\n",
}


@pytest.fixture
def maps_sent(app):
    """The layers of each map that the server has sent to the browser."""
    maps = []

    def read(frame):
        if isinstance(frame, bytes) and (start := frame.find(b'"layers":[')) >= 0:
            text = frame[frame.index(b"[", start) :].decode(errors="replace")
            maps.append({layer["id"]: layer.get("data") for layer in json.JSONDecoder().raw_decode(text)[0]})

    def listen(socket):
        socket.on("framereceived", read)

    app.on("websocket", listen)
    yield maps
    app.remove_listener("websocket", listen)


def fill(app, label, text):
    app.get_by_role("textbox", name=label).fill(text)
    app.get_by_role("textbox", name=label).press("Enter")
    settle(app)


@pytest.mark.osrm
def test_addresses_and_a_map_become_routes_along_roads(app, tmp_path, drawn_maps, maps_sent):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    app.goto("/")
    app.locator("input[type=file]").set_input_files([tmp_path / name for name in FILES])
    press(app, "Use these tables")
    press(app, "Find the addresses on a map")
    fill(app, "Address of the plant", "Hauptstrasse 1, 1000 Unterdorf")
    app.locator("input[type=file]").set_input_files(write_pbf(tmp_path / "tiny.osm.pbf"))
    settle(app)
    press(app, "Measure the roads")

    expect(app.get_by_text("The address of “Lost” is not on the map")).to_be_visible()
    fill(app, "Look for", "Hauptstr. 21, Unterdorf")
    press(app, "Put it here")
    expect(app.get_by_text("It was placed by a similar address")).to_be_visible()
    expect(app.get_by_text("Ring 30, 1000 Unterdorf")).to_be_visible()
    settle(app)
    press(app, "This is right")
    expect(app.get_by_text("to check")).to_have_count(0)
    expect(app.get_by_text("Distances follow the roads for a van")).to_be_visible()

    press(app, "Go to Solve")
    solve_for(app, 5)
    wait_for_explore(app)
    expect(app.get_by_role("figure", name="Routes of plan").locator("canvas").first).to_be_visible()
    expect(app.get_by_text("Roads © OpenStreetMap contributors")).to_be_visible()
    layers = next(layers for layers in reversed(maps_sent) if "legs" in layers)
    assert {tuple(leg["path"][-1]) for leg in layers["legs"]} >= {at((100, 6015)), at((1400, -15))}
    assert max(off_the_roads(leg["path"]) for leg in layers["legs"]) < 20
    assert layers["streets"]
