"""The plant and the retailers: where they are, and their hours on one clock."""

import numpy as np

from solver.scenario.distances import great_circle_km
from solver.scenario.scenario import PLANT, Sites
from solver.schema.types import Bools, Floats
from solver.tables.cells import Cells, Severity, convert, quoted

DAY = 1440
_FAR_KM = 300


def build_sites(plant: Cells, retailers: Cells) -> Sites:
    def column(name: str) -> Floats:
        return np.concatenate([plant.numbers(name)[:1], retailers.numbers(name)])

    ids = (plant["id"][0], *retailers["id"])
    names = tuple(name or id_ for name, id_ in zip((plant["name"][0], *retailers["name"]), ids, strict=True))
    globe = np.stack([column("lon"), column("lat")], axis=1)
    flat = np.stack([column("x"), column("y")], axis=1)
    on_globe, on_flat = (int(np.isfinite(points).all(axis=1).sum()) for points in (globe, flat))
    geographic = on_globe > 0 and on_globe >= on_flat
    position = globe if geographic else flat
    position[np.isnan(position).any(axis=1)] = np.nan
    for cells in (plant, retailers):
        _report_half_positions(cells)
    if geographic:
        _warn_of_strays(plant, retailers, position, names)
    opens, closes = _one_clock(
        *(np.append(_minutes(plant, c)[0], _minutes(retailers, c)) for c in ("opens", "closes"))
    )
    return Sites(
        ids=ids,
        names=names,
        position=position,
        geographic=geographic,
        capacity=column("capacity"),
        safety_stock=column("safety_stock"),
        opens=opens,
        closes=closes,
        service_minutes=column("service_minutes"),
        order_cost=column("order_cost"),
        crate_capacity=column("crate_capacity"),
    )


def _minutes(cells: Cells, column: str) -> Floats:
    def minutes(text: str) -> float:
        parts = zip(text.split(":"), (60, 1, 1 / 60), strict=False)
        return sum(int(part) * worth for part, worth in parts) if text else np.nan

    return convert(cells.accepted(column), minutes, float)


def _one_clock(given_opens: Floats, given_closes: Floats) -> tuple[Floats, Floats]:
    opens = np.nan_to_num(given_opens)
    closes = np.where(np.isnan(given_closes), np.inf, given_closes)
    closes[closes < opens] += DAY
    closes[(closes == 0) & np.isnan(given_opens)] = DAY  # "closes at midnight"
    if closes[PLANT] == opens[PLANT]:
        closes[PLANT] += DAY
    next_day = (closes < opens[PLANT]) & (opens + DAY < closes[PLANT])
    return opens + DAY * (next_day & ~np.isnan(given_opens)), closes + DAY * next_day


def _report_half_positions(cells: Cells) -> None:
    for given, missing in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        fault = (f"There is a value for {given}, but none for {missing}.", "Give both, or neither.")
        half = (cells[given] != "") & (cells[missing] == "")
        cells.report(half, missing, lambda _, fault=fault: fault)  # type: ignore[misc]


def _warn_of_strays(plant: Cells, retailers: Cells, position: Floats, names: tuple[str, ...]) -> None:
    """A site far from the rest has usually lost its coordinates, or has them the wrong way round."""

    def warn(where: Bools, message: str, remedy: str, severity: Severity = "warning") -> None:
        here = np.arange(len(plant)) == (0 if where[PLANT] else -1)
        plant.report(here, "lat", lambda _: (f"{quoted(names[PLANT])} {message}", remedy), severity)
        retailers.report(where[1:], "lat", lambda i: (f"{quoted(names[i + 1])} {message}", remedy), severity)

    at_zero = (position == 0).all(axis=1)
    warn(at_zero, "is at 0, 0, in the Atlantic, so its position is probably missing.", "Fill in lat and lon.")
    placed = np.isfinite(position[:, 0]) & ~at_zero
    if placed.sum() < 2:
        return
    points = position[placed]
    middle = np.median(points, axis=0) if len(points) > 2 else points[0]
    centre = points[np.argmin(np.abs(points - middle).sum(axis=1))]
    away, if_swapped = great_circle_km(position, centre), great_circle_km(position[:, ::-1], centre)
    far = placed & (away > max(_FAR_KM, 10 * np.median(away[placed]) if len(points) > 2 else 0))
    swapped = placed & (away > _FAR_KM) & (if_swapped < away / 5)
    warn(swapped, "is far from the other sites, and its lat and lon look swapped.", "Swap them back.")
    warn(
        far & ~swapped & (away > 3 * _FAR_KM),
        "is far from the other sites.",
        "Check its lat and lon, and their signs.",
    )
