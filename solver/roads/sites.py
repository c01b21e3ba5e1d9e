"""The plant and the retailers of tables that may not yet be a scenario, read and written as locations."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import Cells, as_text, listed
from solver.scenario.locations import Location, Point, locations_in

_TABLES = ("plant", "retailers")


def sites_of(tables: Tables) -> list[Location]:
    """The plants and depots come first."""
    return [site for name in _TABLES if name in tables for site in locations_in(Cells.of(name, tables[name]))]


def check_ids(sites: Sequence[Location]) -> None:
    if {site.table for site in sites} != set(_TABLES):
        raise InputError(Problem("Roads need a plant and a retailer.", "Add what is missing."))
    if unclear := [
        id_ or "a blank" for id_, count in Counter(s.id for s in sites).items() if count > 1 or not id_
    ]:
        raise InputError(
            Problem(f"Each site needs an id of its own, unlike {listed(unclear)}.", "Correct them.")
        )


def placed(site: Location, point: Point, match: str) -> Location:
    site = replace(site, point=(round(point[0], 6), round(point[1], 6)), match=match)
    return replace(site, stamp=site.current_stamp._replace(measured=site.stamp.measured))


def with_sites(tables: Tables, sites: Sequence[Location]) -> Tables:
    """`sites` are those of `sites_of`, in its order. Only the cells that differ are written."""
    changed, before = dict(tables), iter(sites_of(tables))
    for name in (name for name in _TABLES if name in tables):
        frame = changed[name] = tables[name].copy()
        columns: dict[str, list[str]] = {}
        for row, site in enumerate(site for site in sites if site.table == name):
            old = _cells(next(before))
            for column, text in _cells(site).items():
                if text != old[column]:
                    if column not in columns:
                        columns[column] = frame[column].tolist() if column in frame else [""] * len(frame)
                    columns[column][row] = text
        for column, texts in columns.items():
            frame[column] = texts
    return changed


def _cells(site: Location) -> dict[str, str]:
    lon, lat = map(as_text, site.point) if site.point else ("", "")
    return {"lat": lat, "lon": lon, "address_match": site.match, "road_stamp": str(site.stamp)}
