"""An invented map, in metres east and north of its corner.

+--- Hauptstrasse, in Oberdorf
|
+------+---------+------+  1000     Müllergasse is one-way, northwards.
|      ^         =      |           Brückenweg passes under a bridge of 3 m.
+------+---------+------+     0     ------ Inselweg, joined to nothing
0     500      1500   2000         4000
     Hauptstrasse, in Unterdorf
"""

import math
from xml.sax.saxutils import quoteattr

import numpy as np
import pandas as pd

CORNER = np.array([10.0, 50.0])
METRES_PER_DEGREE = np.array([111_250 * math.cos(math.radians(50)), 111_250])

ROADS = [
    ({"name": "Hauptstrasse"}, [(0, 0), (500, 0), (1500, 0), (2000, 0)]),
    ({"name": "Ring"}, [(2000, 0), (2000, 1000), (1500, 1000), (500, 1000), (0, 1000), (0, 0)]),
    ({"name": "Müllergasse", "oneway": "yes"}, [(500, 0), (500, 1000)]),
    ({"name": "Brückenweg", "maxheight": "3"}, [(1500, 0), (1500, 1000)]),
    ({"name": "Landstrasse", "highway": "primary"}, [(0, 1000), (0, 6000)]),
    ({"name": "Hauptstrasse"}, [(0, 6000), (600, 6000)]),
    ({"name": "Inselweg"}, [(4000, 0), (4500, 0)]),
]
HOUSES = [
    ("Hauptstrasse", "1", "1000", "Unterdorf", (100, -15)),
    ("Hauptstrasse", "21", "1000", "Unterdorf", (1400, -15)),
    ("Müllergasse", "2", "1000", "Unterdorf", (515, 300)),
    ("Müllergasse", "8a", "1000", "Unterdorf", (515, 700)),
    ("Ring", "30", "1000", "Unterdorf", (1400, 1015)),
    ("Hauptstrasse", "1", "2000", "Oberdorf", (100, 6015)),
]
TOWNS = {"Unterdorf": (1000, 500), "Oberdorf": (300, 6000)}
HALL, LODGE = (1985, 500), (-15, 500)  # Ring 40, which has a courtyard, and Ring 2, which names no street

SITES = {"P": (100, -15), "low": (515, 300), "high": (515, 700), "south": (1400, -15), "north": (1400, 1015)}
ISLAND, FIELD, ABROAD = (4200, 10), (1500, 3500), (60_000, 0)


def at(metres):
    """As lon and lat."""
    return tuple((CORNER + metres / METRES_PER_DEGREE).round(6).tolist())


def in_metres(points):
    return (np.array(points) - CORNER) * METRES_PER_DEGREE


def off_the_roads(line):
    """How many metres the line strays from the roads at most."""
    line = in_metres(line)
    points = np.linspace(line[:-1], line[1:], 20).reshape(-1, 1, 2)
    ends = np.array([pair for _, road in ROADS for pair in zip(road, road[1:], strict=False)])
    nearest = np.clip(points, ends.min(axis=1), ends.max(axis=1))  # every road runs north or east
    return np.linalg.norm(points - nearest, axis=2).min(axis=1).max()


def business(**more):
    """Tables with a site at each of `SITES`, and at those given."""
    rows = [
        dict(zip(("id", "lon", "lat"), (id_, *at(xy)), strict=True)) for id_, xy in (SITES | more).items()
    ]
    demand = [{"retailer": row["id"], "1": 5} for row in rows[1:]]
    return {"plant": rows[:1], "retailers": rows[1:], "demand": demand}


def address_book():
    """The houses and towns as they are after reading the map."""
    houses = [(*words, *at(xy)) for *words, xy in HOUSES]
    houses += [(tags["name"], "", "", "", *at(road[len(road) // 2])) for tags, road in ROADS]
    towns = [(name, "village", *at(xy)) for name, xy in TOWNS.items()]
    return (
        pd.DataFrame(houses, columns=["street", "number", "postcode", "town", "lon", "lat"]),
        pd.DataFrame(towns, columns=["name", "kind", "lon", "lat"]),
    )


def write_map(path, with_city=False):
    """With the city's many streets, OSRM takes the rest for a mainland, and moves an island's sites to it."""
    nodes, ways, roads = {}, [], list(ROADS)

    def node(xy, tags=()):
        return nodes.setdefault(xy, (len(nodes) + 1, dict(tags)))[0]

    def building(x, y, tags):
        corners = [(x - 4, y - 4), (x + 4, y - 4), (x + 4, y + 4), (x - 4, y + 4), (x - 4, y - 4)]
        ways.append((tags, list(map(node, corners))))
        return len(ways)

    if with_city:
        steps = range(0, -2000, -100)
        roads += [({}, [(x, y) for x in steps]) for y in steps] + [
            ({}, [(x, y) for y in steps]) for x in steps
        ]
    ways += [({"highway": "residential"} | tags, list(map(node, road))) for tags, road in roads]
    for number, (*words, xy) in enumerate(HOUSES):
        tags = dict(
            zip(("addr:street", "addr:housenumber", "addr:postcode", "addr:city"), words, strict=True)
        )
        building(*xy, tags) if number % 2 else node(xy, tags)
    for name, xy in TOWNS.items():
        node(xy, {"place": "village", "name": name})
    hall = {"type": "multipolygon", "addr:street": "Ring", "addr:housenumber": "40"}
    relations = [
        (hall, "way", building(*HALL, {}), "outer"),
        (
            {"type": "associatedStreet", "name": "Ring"},
            "node",
            node(LODGE, {"addr:housenumber": "2"}),
            "house",
        ),
    ]
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for xy, (id_, tags) in nodes.items():
        lines.append('<node id="{}" lon="{}" lat="{}">{}</node>'.format(id_, *at(xy), as_xml(tags)))
    for id_, (tags, refs) in enumerate(ways, 1):
        members = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{id_}">{members}{as_xml(tags)}</way>')
    for id_, (tags, kind, ref, role) in enumerate(relations, 1):
        member = f'<member type="{kind}" ref="{ref}" role="{role}"/>'
        lines.append(f'<relation id="{id_}">{member}{as_xml(tags)}</relation>')
    path.write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")
    return path


def write_pbf(path):
    import osmium

    with osmium.SimpleWriter(path) as writer:
        for thing in osmium.FileProcessor(write_map(path.with_suffix(""))):
            writer.add(thing)
    return path


def as_xml(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())
