"""Read an extract's addresses, towns and streets into files. It runs as a process of its own.

python -m solver.roads.extracts.contents EXTRACT FOLDER
"""

import sys
from array import array
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd
from osmium.filter import IdFilter, KeyFilter
from osmium.osm import NODE, RELATION, WAY

from solver.roads.addresses.gazetteer import HOUSE_COLUMNS, HOUSES, REACH_KM, TOWN_COLUMNS, TOWNS
from solver.roads.extracts.streets import RANKS, save_streets

_OTHER_NAMES = ("name", "alt_name", "official_name", "short_name", "name:en")
_TOWN_TAGS = ("addr:city", "addr:town", "addr:village", "addr:municipality")


class MapContents:
    def __init__(self) -> None:
        self.houses: list[tuple[str, str, str, str, float, float]] = []  # with no number, a street's middle
        self.towns: list[tuple[str, str, float, float]] = []
        self.points, self.lengths, self.ranks = array("f"), array("q"), array("b")
        self.has_unplaced_roads = False
        self.street_of: dict[tuple[str, int], str] = {}  # houses that name their street through a relation
        self.outlines: dict[int, dict[str, str]] = {}  # the tags of buildings that consist of several ways

    def read(self, extract: str) -> None:
        relations = osmium.FileProcessor(extract, RELATION)
        for relation in relations.with_filter(KeyFilter("addr:housenumber", "type")):
            self._add_relation(relation)
        # Nodes and ways are read in turn, since Overpass may write the ways first.
        positions = osmium.NodeLocationsForWays(index := osmium.index.create_map("flex_mem"))
        positions.ignore_errors()
        for kind in (NODE, WAY):
            things = osmium.FileProcessor(extract, kind).with_filter(positions)
            for thing in things.with_filter(KeyFilter("addr:housenumber", "highway", "place")):
                self._add(thing)
        if self.outlines:
            ways = osmium.FileProcessor(extract, WAY).with_filter(IdFilter(self.outlines))
            for way in ways.with_filter(positions):
                self._add_house(self.outlines[way.id], "", _points(way))  # type: ignore[union-attr]
        index.clear()  # it is most of the memory in use

    def save(self, folder: Path) -> None:
        pd.DataFrame(self.houses, columns=HOUSE_COLUMNS).to_parquet(folder / HOUSES)
        pd.DataFrame(self.towns, columns=TOWN_COLUMNS).to_parquet(folder / TOWNS)
        save_streets(
            folder, np.array(self.points).reshape(-1, 2), np.array(self.lengths), np.array(self.ranks)
        )

    def _add_relation(self, relation: Any) -> None:
        tags = relation.tags
        if tags.get("type") == "associatedStreet" and "name" in tags:
            houses = ((member.type, member.ref) for member in relation.members if member.role != "street")
            self.street_of |= dict.fromkeys(houses, tags["name"])
        elif "addr:housenumber" in tags:
            outer = [
                member.ref for member in relation.members if member.type == "w" and member.role != "inner"
            ]
            self.outlines |= dict.fromkeys(outer[:1], dict(tags))

    def _add(self, thing: Any) -> None:
        tags = thing.tags
        is_house, road, kind = "addr:housenumber" in tags, tags.get("highway"), tags.get("place")
        is_street = road is not None and thing.is_way() and (road in RANKS or "name" in tags)
        if not (is_house or is_street or kind in REACH_KM):
            return
        if not (points := _points(thing)):
            self.has_unplaced_roads |= is_street
            return
        if is_house:
            self._add_house(tags, self.street_of.get((thing.type_str(), thing.id), ""), points)
        if kind in REACH_KM:
            names = {name for key in _OTHER_NAMES for name in tags.get(key, "").split(";") if name}
            self.towns += [(name, kind, *_middle(points)) for name in sorted(names)]
        if is_street and "name" in tags:
            self.houses.append((tags["name"], "", "", "", *points[len(points) // 2]))
        if is_street and road in RANKS and len(points) > 1:
            self.points.extend(degrees for point in points for degrees in point)
            self.lengths.append(len(points))
            self.ranks.append(RANKS[road])

    def _add_house(self, tags: Any, street: str, points: list[tuple[float, float]]) -> None:
        street = tags.get("addr:street") or street or tags.get("addr:place")
        if street and points:
            town = next((tags[key] for key in _TOWN_TAGS if key in tags), "")
            words = map(sys.intern, (street, tags["addr:housenumber"], tags.get("addr:postcode", ""), town))
            self.houses.append((*words, *_middle(points)))  # type: ignore[arg-type]


def _points(thing: Any) -> list[tuple[float, float]]:
    """A way that leaves the extract has nodes without a place."""
    places = [thing.location] if thing.is_node() else (node.location for node in thing.nodes)
    return [(place.lon, place.lat) for place in places if place.valid()]


def _middle(points: list[tuple[float, float]]) -> tuple[float, float]:
    east, north = zip(*points, strict=True)
    return round((min(east) + max(east)) / 2, 6), round((min(north) + max(north)) / 2, 6)


if __name__ == "__main__":
    contents = MapContents()
    contents.read(sys.argv[1])
    if not contents.lengths:
        sys.exit("The roads lack their nodes." if contents.has_unplaced_roads else "There are no roads.")
    contents.save(Path(sys.argv[2]))
