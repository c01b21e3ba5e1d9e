"""Distances and driving times that do not fit the coordinates, or each other."""

import numpy as np

from solver.inputs.reading.conversion.unit_choices import unit_choice
from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables.cells import Cells, listed
from solver.inputs.tables.settings import AS_WRITTEN, unit_setting
from solver.scenario.distances import great_circle_km
from solver.scenario.scenario import Sites

_MOST_ROWS = 300  # of a large matrix that are looked at
_APART_KM = 0.5  # nearer sites may well share an address
_SPEEDS_KMH = (4, 150)
_CAUSES = (  # the road's length over the straight line's, up to which each cause is likely
    (0.01, "Perhaps they are in thousands of km, or a thousands separator was read as a decimal point."),
    (0.4, "Perhaps they are driving times in hours, or the coordinates are wrong."),
    (0.95, "Perhaps they are in miles."),
    (3.0, ""),
    (200, "Perhaps they are driving times, or the coordinates are wrong."),
    (np.inf, "Perhaps they are in metres."),
)


def check_legs(tidy: Tidy, sites: Sites, km: Floats, minutes: Floats | None, road_factor: float) -> None:
    table = tidy["distances"]
    if not len(table) or table.refused:
        return
    km, start = km[:_MOST_ROWS], sites.position[:_MOST_ROWS, None]
    if sites.geographic:
        straight = great_circle_km(start, sites.position)
    else:
        straight = np.linalg.norm(start - sites.position, axis=2)
    given = np.isfinite(km) & ~np.isclose(km, straight * (road_factor if sites.geographic else 1), rtol=1e-9)
    np.fill_diagonal(given, False)
    zero = given & (km == 0) & ~(straight < _APART_KM)
    if zero.any():
        message = f"These legs are 0 km, so driving them is free: {_pairs(zero, sites)}."
        table.remark(message, "Leave a leg blank if its length is not known.", severity="warning")
    measured = given & (km > 0) & (straight > _APART_KM)
    if measured.any() and not _unit_is_settled(tidy, "km"):
        _compare_with_coordinates(table, sites, np.where(measured, km, np.nan), straight)
    _compare_directions(table, np.where(given & (km > 0), km, np.nan)[:, : len(km)])
    if minutes is not None and not _unit_is_settled(tidy, "minutes"):
        _check_speeds(table, km, minutes[:_MOST_ROWS])


def _unit_is_settled(tidy: Tidy, column: str) -> bool:
    return tidy.settings.get(unit_setting("distances", column)) in (column, AS_WRITTEN)


def _pairs(where: Bools, sites: Sites) -> str:
    pairs = dict.fromkeys(tuple(sorted(pair)) for pair in np.argwhere(where)[:2000].tolist())
    return listed([f"{sites.ids[a]} to {sites.ids[b]}" for a, b in pairs], 4)


def _compare_with_coordinates(table: Cells, sites: Sites, km: Floats, straight: Floats) -> None:
    with np.errstate(invalid="ignore", divide="ignore"):
        ratio = float(np.nanmedian(km / straight))
    cause = next(words for most, words in _CAUSES if ratio < most)
    # A flat map may be a sketch to any scale.
    if cause and (sites.geographic or 500 < ratio < 5000):
        times = f"{ratio:.2f}" if ratio < 10 else f"{ratio:,.0f}"
        message = f"The distances are about {times} times the straight lines between the sites. {cause}"
        table.offer(message, unit_choice(table, table.schema.columns["km"], "km"), severity="warning")
    elif sites.geographic and (odd := (km < 0.7 * straight - 1) | (km > 5 * straight + 20)).any():
        message = f"These legs are far from what the coordinates imply: {_pairs(odd, sites)}."
        table.remark(message, "Check their lengths, and the sites' positions.", severity="warning")


def _compare_directions(table: Cells, km: Floats) -> None:
    ratios = (km / km.T)[np.triu_indices(len(km), 1)]
    ratios = ratios[np.isfinite(ratios)]
    if len(ratios) >= 3 and ((ratios > 1.25).mean() > 0.9 or (ratios < 0.8).mean() > 0.9):
        message = "One half of the matrix is larger than the other throughout, so it may hold driving times."
        table.remark(message, "If so, set above_diagonal to km or minutes.", severity="warning")


def _check_speeds(table: Cells, km: Floats, minutes: Floats) -> None:
    both = (km > 0) & (minutes > 0)
    speed = float(np.median(60 * km[both] / minutes[both])) if both.any() else np.nan
    if speed < _SPEEDS_KMH[0] or speed > _SPEEDS_KMH[1]:
        slow = speed < _SPEEDS_KMH[0]
        cause = "the times are seconds" if slow else "the times are hours, or the distances metres"
        message = f"Distances and driving times come to {speed:,.1f} km/h. Perhaps {cause}."
        choice = unit_choice(table, table.schema.columns["minutes"], "minutes")
        table.offer(message, choice, severity="warning")
