"""Distances and driving times between sites, from coordinates and from the distances table."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells, listed, quoted
from solver.scenario.scenario import Fleet, Settings, Sites

EARTH_RADIUS_KM = 6371.0088
_PAIRS_NAMED = 10


def great_circle_km(a: Floats, b: Floats) -> Floats:
    """Between points whose last axis is lon and lat."""
    a, b = np.radians(a), np.radians(b)
    half = np.sin((a - b) / 2) ** 2
    chord = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(chord, 0, 1)))


def build_distances(table: Cells, sites: Sites, road_factor: float) -> tuple[Floats, Floats | None]:
    """The km, and the minutes if any are given."""
    points = sites.position
    km = np.empty((len(points), len(points)))
    for start in range(0, len(points), 256):  # in blocks, to keep the temporaries small
        block = points[start : start + 256, None]
        if sites.geographic:
            km[start : start + 256] = road_factor * great_circle_km(block, points)
        else:
            km[start : start + 256] = np.hypot(block[..., 0] - points[:, 0], block[..., 1] - points[:, 1])
    minutes = None
    if len(table):
        _overlay(km, table, sites.ids, "km")
        if "to" in table.text and not np.isnan(table.given("minutes")).all():
            minutes = np.full_like(km, np.nan)
            _overlay(minutes, table, sites.ids, "minutes")
            np.fill_diagonal(minutes, 0)
    np.fill_diagonal(km, 0)
    return km, minutes


def _overlay(matrix: Floats, table: Cells, ids: tuple[str, ...], column: str) -> None:
    start = table.positions("from", ids)
    if "to" in table.text:
        end, values = table.positions("to", ids), table.given(column)
    else:
        ends = [i for i, name in enumerate(ids) if name in table.text and name != "from"]
        values = np.array([table.given(ids[i]) for i in ends]).ravel()
        start, end = np.tile(start, len(ends)), np.repeat(np.array(ends, np.int64), len(table))
    used = (start >= 0) & (end >= 0) & ~np.isnan(values)
    matrix[end[used], start[used]] = values[used]
    matrix[start[used], end[used]] = values[used]


def report_missing_distances(
    tables: dict[str, Cells],
    km: Floats,
    minutes: Floats | None,
    sites: Sites,
    fleet: Fleet,
    settings: Settings,
) -> None:
    """Name the pairs that have no distance although the plan depends on it."""
    missing, plants = np.isnan(km), len(tables["plant"])
    missing[:plants, :plants] = False  # trunks are not priced by distance
    if not missing.any():
        return
    if settings.transport == "direct" and not np.isfinite(settings.transshipment_cost):
        by_km = fleet.cost_per_km.any() or fleet.cost_per_kg_km.any() or fleet.co2_per_km.any()
        missing[plants:] = False
        if not by_km and "distance" not in settings.objectives:
            limits = np.append(sites.closes_on, [fleet.max_hours, fleet.break_after_hours])
            timed = np.isfinite(limits).any() or fleet.cost_per_hour.any()
            missing &= timed and (True if minutes is None else np.isnan(minutes))
    missing = np.triu(missing)
    table = tables["distances"]
    if len(table) and not settings.roads:
        pairs = np.argwhere(missing[: 1 + np.searchsorted(missing.sum(axis=1).cumsum(), _PAIRS_NAMED)])
        remedy = "Add it in either direction, or give both sites coordinates."
        for a, b in pairs[:_PAIRS_NAMED]:
            table.remark(
                f"There is no distance between {quoted(sites.ids[a])} and {quoted(sites.ids[b])}.", remedy
            )
        if (more := int(missing.sum()) - _PAIRS_NAMED) > 0:
            table.remark(f"{more:,} more pairs have no distance.")
    elif missing.any():
        _report_unplaced(tables["plant"], sites, slice(0, plants))
        _report_unplaced(tables["retailers"], sites, slice(plants, None))


def _report_unplaced(cells: Cells, sites: Sites, part: slice) -> None:
    nowhere = np.isnan(sites.position).all()
    first, second = ("lat", "lon") if sites.geographic or nowhere else ("x", "y")
    remedy = f"Give {first} and {second}{', or x and y' if nowhere else ''}, or add a distances table."
    if any(sites.addresses[part]):
        remedy = "Find the addresses on a map, under Roads in the app or with freshroute roads."
    unplaced = np.resize(np.isnan(sites.position[part, 0]), len(cells))
    for column in cells.refused.keys() & {"id", "lat", "lon", "x", "y"}:
        unplaced &= ~cells.refused[column]  # already reported
    if unplaced.all():
        cells.remark(f"There is no position for {listed(sites.ids[part])}, so no distance to drive.", remedy)
    else:
        message = "There is no position for {}, so no distance between it and the other sites."
        cells.report(unplaced, first, lambda i: (message.format(quoted(cells["id"][i])), remedy))
