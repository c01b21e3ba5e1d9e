"""Positions that do not fit the other sites'."""

import numpy as np

from solver.inputs.reading.spellings.positions import degrees_choice, look_like_degrees
from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Bools
from solver.inputs.tables.cells import quoted
from solver.scenario.distances import great_circle_km
from solver.scenario.scenario import Sites

_FAR_KM = 300
_NEAR_KM = 60  # within which a lost sign cannot be told from a shop in the next town
_ROUND_THE_EARTH_KM = 40_000


def check_positions(tidy: Tidy, sites: Sites) -> None:
    retailers, placed = tidy["retailers"], sites.position[np.isfinite(sites.position[:, 0])]
    if sites.geographic:
        _warn_of_strays(tidy, sites)
    elif "x_and_y" not in tidy.settings and look_like_degrees(placed):
        message = "x and y look like degrees of longitude and latitude, but are read as km on a flat map."
        retailers.offer(message, degrees_choice("km"), "x", "warning")
    elif len(placed) and np.abs(placed).max() > _ROUND_THE_EARTH_KM and not len(tidy["distances"]):
        remedy = "If they are metres, write the headers as x (m) and y (m)."
        retailers.remark("x and y are too large to be km.", remedy, "x", "warning")


def _warn_of_strays(tidy: Tidy, sites: Sites) -> None:
    """A site far from the rest has usually lost its coordinates or a sign, or has them swapped."""
    plant, retailers, position, names = tidy["plant"], tidy["retailers"], sites.position, sites.names

    def warn(where: Bools, message: str, remedy: str, column: str = "lat") -> None:
        for cells, first in ((plant, 0), (retailers, len(plant))):
            faults = [(f"{quoted(name)} {message}", remedy) for name in names[first:] if where.any()]
            cells.report(where[first : first + len(cells)], column, faults.__getitem__, "warning")

    at_zero = (position == 0).all(axis=1)
    warn(at_zero, "is at 0, 0, in the Atlantic, so its position is probably missing.", "Fill in lat and lon.")
    placed = np.isfinite(position[:, 0]) & ~at_zero
    if placed.sum() < 2:
        return
    points = position[placed]
    middle = np.median(points, axis=0) if len(points) > 2 else points[0]
    centre = points[np.argmin(np.abs(points - middle).sum(axis=1))]
    away = great_circle_km(position, centre)
    usual = np.median(away[placed]) if len(points) > 2 else 0
    swapped = placed & (away > _FAR_KM) & (great_circle_km(position[:, ::-1], centre) < away / 5)
    warn(swapped, "is far from the other sites, and its lat and lon look swapped.", "Swap them back.")
    far = placed & ~swapped & (away > max(_NEAR_KM, 6 * usual))
    for column, signs in (("lon", (-1, 1)), ("lat", (1, -1))):
        unsigned = far & (great_circle_km(position * signs, centre) < np.maximum(away / 5, 2 * usual))
        message = f"is far from the other sites, but would be among them if its {column} had the other sign."
        warn(unsigned, message, "West and south take a minus.", column)
        far &= ~unsigned
    far &= away > max(_FAR_KM if usual else 3 * _FAR_KM, 10 * usual)
    warn(far, "is far from the other sites.", "Check its lat and lon, and their signs.")
