"""Tell from the numbers themselves that they are in another unit, such as metres or seconds."""

from collections.abc import Mapping, Sequence

import numpy as np

from solver.inputs.reading.conversion.unit_choices import unit_choice
from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells
from solver.inputs.tables.values import put_numbers
from solver.inputs.units.dimensions import fit
from solver.inputs.units.parsing import DAY

_KM_PER_DEGREE = 111.2
_SAMPLE = 2000
_METRES_PER_KM = (600, 6000)  # of road, for a km in a straight line
_LONGEST_USUAL_LEG_KM = 2500
_SPEEDS_KMH = (3, 300)  # from walking to faster than any lorry


def guess_units(tables: Mapping[str, Cells], spread: Sequence[str], sites: Sequence[str]) -> None:
    """Only for files, as tables that were tidied before are in the schema's units whatever their size."""
    _guess_grid(tables["plant"], tables["retailers"])
    for name in ("plant", "retailers"):
        _guess_day_fractions(tables[name])
    cells = tables["distances"]
    if cells.title is None or not len(cells):
        return
    headers = list(spread) or ["km"] * ("km" in cells.text)
    straight, given, minutes = _some_legs(tables, spread, sites)
    stated = next((cells.units[h] for h in headers if h in cells.units), "")
    unstated = spread or "km" not in cells.header("km").casefold()
    if headers and unstated and not stated and not cells.cell_units.keys() & set(headers):
        stated = _guess_metres(tables, straight, given)
        cells.units |= dict.fromkeys(headers, stated) if stated else {}
    if "minutes" in cells.written and "minutes" not in cells.units | cells.cell_units:
        found = fit(stated, cells.schema.columns["km"])
        size = found.unit.top.size if found and found.unit.top else 1
        km = given * size if stated or "km" not in cells.cell_units else straight
        km = np.where(km > 0, km, straight)
        speed = 60 * _median(km, minutes)
        if speed < _SPEEDS_KMH[0] or speed > _SPEEDS_KMH[1]:
            cells.units["minutes"] = "seconds" if speed < _SPEEDS_KMH[0] else "hours"
            cells.note(f"As minutes, the driving times would mean {speed:,.1f} km/h.", "minutes")


def _median(above: Floats, below: Floats) -> float:
    both = (above > 0) & (below > 0)
    return float(np.median(above[both] / below[both])) if both.any() else np.nan


def _guess_metres(tables: Mapping[str, Cells], straight: Floats, given: Floats) -> str:
    cells, ratio = tables["distances"], _median(given, straight)
    if _METRES_PER_KM[0] < ratio < _METRES_PER_KM[1]:
        cells.note(
            f"The distances are about {round(ratio, -2):,.0f} times the km between the sites' coordinates."
        )
        return "metres"
    usual = _median(given, np.ones(len(given)))
    if np.isnan(ratio) and usual > _LONGEST_USUAL_LEG_KM and "x" not in tables["retailers"].text:
        message = f"A usual leg is {usual:,.0f} long, which is far for km. What are the distances in?"
        cells.offer(message, unit_choice(cells, cells.schema.columns["km"], "metres"), severity="error")
    return ""


def _some_legs(
    tables: Mapping[str, Cells], spread: Sequence[str], sites: Sequence[str]
) -> tuple[Floats, Floats, Floats]:
    """The km in a straight line, and the distance and time as they are written."""
    cells, plant, retailers = tables["distances"], tables["plant"], tables["retailers"]
    lat, lon = (  # the last two are for blank and unknown ids
        np.hstack([plant.given(name) if len(plant) else np.nan, retailers.given(name), np.nan, np.nan])
        for name in ("lat", "lon")
    )
    start = cells.positions("from", sites)
    if spread:
        headers = [header for header in spread if header in sites][:20]
        end = np.repeat(np.array([sites.index(header) for header in headers], np.int64), len(cells))
        start, given = np.tile(start, len(headers)), np.array(list(map(cells.given, headers))).ravel()
        minutes = np.full(len(given), np.nan)
    else:
        end, given, minutes = cells.positions("to", sites), cells.given("km"), cells.given("minutes")
    some = slice(None, None, max(len(start) // _SAMPLE, 1))
    # Across the globe a flat map would be far out, but it tells metres from km all the same.
    start, end = start[some], end[some]
    apart = np.hypot(lat[start] - lat[end], (lon[start] - lon[end]) * np.cos(np.radians(lat[start])))
    return _KM_PER_DEGREE * apart, given[some], minutes[some]


def _guess_day_fractions(cells: Cells) -> None:
    """A time cell that lost its format holds a quarter of an hour as 0.0104."""
    days = cells.given("service_minutes")
    days = days[days > 0]
    plain = "service_minutes" in cells.written and "service_minutes" not in cells.units | cells.cell_units
    if plain and len(days) and days.max() < 0.07 and np.allclose(days * DAY, np.round(days * DAY), atol=0.1):
        put_numbers(cells, "service_minutes", np.round(cells.given("service_minutes") * DAY))
        cells.note("Service times are read as fractions of a day.")


def _guess_grid(plant: Cells, retailers: Cells) -> None:
    """The eastings and northings of a national grid are metres."""
    if "x" not in retailers.written or "x" in retailers.units or not len(retailers):
        return
    points = np.abs(np.stack([retailers.given("x"), retailers.given("y")]))
    if (points.max(axis=0) > 40_000).all():
        retailers.note("X and Y are too large to be km on this earth.")
        for cells in (plant, retailers):
            cells.units = dict.fromkeys(cells.text.keys() & {"x", "y"}, "metres") | cells.units
