"""What each vehicle makes of a road's signs, by the real OSRM.

Each case has a block of its own, with a signed street of 1 km and a way round of 3 km:

    +-----------+
    |           |
  --+==o==shop==+--     o is a node, which has the tags if they name a barrier
"""

import pytest

from solver.roads.extracts.prepare import network_folder, prepare_map
from tests.roads.tiny_map import as_xml, at

pytestmark = pytest.mark.osrm

OPEN, TO_DELIVER, CLOSED = "open", "to deliver", "closed"
PEDESTRIAN = "highway=pedestrian|"
CASES = {  # for the van, and for the truck
    "name=Plain": (OPEN, OPEN),
    "hgv=no": (OPEN, CLOSED),
    "goods=no": (CLOSED, OPEN),
    "hgv=delivery": (OPEN, TO_DELIVER),
    "access=no|hgv=yes": (CLOSED, OPEN),
    "maxweight=3.5": (OPEN, CLOSED),
    "maxweight=7.5": (OPEN, OPEN),
    "maxweight=none": (OPEN, OPEN),
    "maxweight=5|maxweightrating=12": (OPEN, CLOSED),
    "maxweight:hgv=3": (OPEN, CLOSED),
    "maxweight:goods=3": (CLOSED, OPEN),
    "maxweightrating:hgv=3500 kg": (OPEN, CLOSED),
    "maxweight=3|maxweight:hgv=12": (CLOSED, OPEN),
    "maxweight:hgv:forward=5": (OPEN, CLOSED),
    "maxweight:hgv:backward=5": (OPEN, OPEN),
    "maxaxleload=4": (OPEN, CLOSED),
    "maxlength=7": (OPEN, CLOSED),
    "maxlength:hgv=5": (OPEN, CLOSED),
    "maxwidth:hgv=2": (OPEN, CLOSED),
    "maxheight=default": (OPEN, OPEN),
    "maxweight=3.5|maxweight:conditional=none @ delivery": (OPEN, TO_DELIVER),
    "maxweight=2|maxweight:conditional=5 @ (destination)": (TO_DELIVER, CLOSED),
    "maxweight=3.5|maxweight:destination=none": (OPEN, TO_DELIVER),
    "maxweight=3.5|maxweight:conditional=none @ agricultural": (OPEN, CLOSED),
    "maxweightrating:hgv=3.5|maxweightrating:hgv:conditional=none @ destination": (OPEN, TO_DELIVER),
    "maxweight:conditional=3.5 @ (22:00-06:00)": (OPEN, TO_DELIVER),
    "access=no|maxweight=2|maxweight:conditional=none @ delivery": (CLOSED, CLOSED),
    "maxheight=3|maxheight:conditional=none @ delivery": (OPEN, CLOSED),
    "hgv:conditional=no @ (weight>3.5)": (OPEN, CLOSED),
    "hgv:conditional=no @ (weight>7.5)": (OPEN, OPEN),
    "hgv:conditional=no @ weight >= 7.5 t": (OPEN, CLOSED),
    "hgv:conditional=destination @ (length>7)": (OPEN, TO_DELIVER),
    "hgv:conditional=no @ (Mo-Fr 22:00-06:00; Sa,Su)": (OPEN, TO_DELIVER),
    "hgv:conditional=no @ (22:00-05:00 AND weight>12)": (OPEN, OPEN),
    "hgv:conditional=no @ (weight>3.5); yes @ delivery": (OPEN, TO_DELIVER),
    "hgv:conditional=no @ (Nov-Mar)": (OPEN, OPEN),
    "hgv:conditional=@ (;": (OPEN, OPEN),
    "hgv=no|hgv:conditional=yes @ (weight<12)": (OPEN, OPEN),
    "hgv=no|hgv:conditional=delivery @ (06:00-11:00)": (OPEN, TO_DELIVER),
    "access=no|hgv:conditional=no @ (22:00-06:00)": (CLOSED, CLOSED),
    PEDESTRIAN + "name=Plain": (CLOSED, CLOSED),
    PEDESTRIAN + "motor_vehicle=delivery": (TO_DELIVER, TO_DELIVER),
    PEDESTRIAN + "motor_vehicle=private": (CLOSED, CLOSED),
    PEDESTRIAN + "vehicle:conditional=delivery @ (Mo-Sa 06:00-11:00)|hgv=no": (TO_DELIVER, CLOSED),
    PEDESTRIAN + "motor_vehicle=no|motor_vehicle:conditional=yes @ (06:00-11:00)": (TO_DELIVER, TO_DELIVER),
    PEDESTRIAN + "access:conditional=yes @ (08:00-20:00)": (CLOSED, CLOSED),
    "highway=footway|access:conditional=no @ (22:00-06:00)": (CLOSED, CLOSED),
    "barrier=bollard": (CLOSED, CLOSED),
    "barrier=bollard|motor_vehicle=no|motor_vehicle:conditional=delivery @ (06:00-11:00)": (OPEN, OPEN),
}
SPEEDS = {  # km/h, which is four fifths of the limit
    "maxspeed=70|maxspeed:hgv=50": (56, 40),
    "maxspeed=50|maxspeed:hgv=80": (40, 40),
    "maxspeed=70|maxspeed:conditional=50 @ (weight>3.5)": (56, 40),
    "maxspeed=160": (110, 80),
}
BLOCKS = {signs: 3000 * place for place, signs in enumerate([*CASES, *SPEEDS])}  # each one's metres east


def write_blocks(path):
    nodes, ways = {}, []
    for signs, east in BLOCKS.items():
        tags = dict(pair.split("=", 1) for pair in signs.split("|"))
        on_node, on_way = (tags, {}) if "barrier" in tags else ({}, tags)
        for way_tags, points in (
            (on_way, [(0, 0), (200, 0), (800, 0), (1000, 0)]),
            ({}, [(-200, 0), (0, 0), (0, 1000), (1000, 1000), (1000, 0), (1200, 0)]),
        ):
            for x, y in points:
                nodes.setdefault((east + x, y), (len(nodes) + 1, on_node if x in (200, 800) else {}))
            refs = "".join(f'<nd ref="{nodes[east + x, y][0]}"/>' for x, y in points)
            ways.append(refs + as_xml({"highway": "residential"} | way_tags))
    lines = [
        '<node id="{}" lon="{}" lat="{}">{}</node>'.format(id_, *at(xy), as_xml(tags))
        for xy, (id_, tags) in nodes.items()
    ]
    lines += [f'<way id="{id_}">{content}</way>' for id_, content in enumerate(ways, 1)]
    path.write_text(f'<osm version="0.6">{"".join(lines)}</osm>')
    return path


@pytest.fixture(scope="module")
def routers(tmp_path_factory):
    from solver.roads.sources.embedded import Embedded

    folder = tmp_path_factory.mktemp("signs")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRESHROUTE_HOME", str(folder))
        file = write_blocks(folder / "signs.osm")
        return [
            Embedded(network_folder(prepare_map(file, vehicle).folder, vehicle), vehicle)
            for vehicle in ("van", "truck")
        ]


def use_of(router, east):
    start, shop, end = (at((east + x, 0)) for x in (-100, 500, 1100))
    to_shop, through = router.table([start], [shop, end]).km[0].round(1)
    return OPEN if through == 1.2 else TO_DELIVER if (to_shop, through) == (0.6, 3.2) else CLOSED


@pytest.mark.parametrize("signs", CASES)
def test_a_street_is_driven_through_or_only_to_a_shop_in_it_or_not_at_all(routers, signs):
    assert tuple(use_of(router, BLOCKS[signs]) for router in routers) == CASES[signs]


@pytest.mark.parametrize("signs", SPEEDS)
def test_the_speed_is_that_for_the_vehicles_class(routers, signs):
    legs = [router.table(*([at((BLOCKS[signs] + x, 0))] for x in (250, 750))) for router in routers]
    assert [60 * leg.km.item() / leg.minutes.item() for leg in legs] == pytest.approx(SPEEDS[signs], rel=0.02)
