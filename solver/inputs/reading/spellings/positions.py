"""Coordinates: both in one cell, in degrees and minutes, with N and W, or under the headers X and Y."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np

from solver.inputs.schema.problems import Choice
from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells, convert, number_text, quoted
from solver.inputs.tables.numerals import readings

_PART = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = re.compile(
    rf"([nsewo])?\s*([-+])?\s*({_PART})\s*(?:°|deg|d|:)?(?:(?<=[°gd:\s])\s*({_PART})\s*(?:'|min|:)?"
    rf"(?:(?<=['n:\s])\s*({_PART})\s*(?:\"|''|sec)?)?)?\s*(north|south|east|west|[nsewo])?"
)
_MARKS = str.maketrans(
    {"º": "°", "˚": "°", "′": "'", "’": "'", "‘": "'", "´": "'", "″": '"', "”": '"', "−": "-"}
)
_IN_A_LINK = re.compile(r"(?:@|[?&](?:q|ll|query)=|^geo:)(-?[0-9.]+)(?:,|%2c)\s*(-?[0-9.]+)")
_SEPARATORS = (
    r"\s*[;/|]\s*",
    r",\s+",
    r"(?<=[\s\d'\"°][nsewo])[\s,]*(?=[-+\d])",
    r"[\s,]+(?=[nsewo]\s*\d)",
    ",",
    r"\s+",
)
_LON_FIRST = re.compile(r"(lon|lng).*lat", re.IGNORECASE)


def spell_positions(tables: Mapping[str, Cells], settings: Mapping[str, str]) -> None:
    sites = [cells for cells in (tables["plant"], tables["retailers"]) if len(cells)]
    for cells in sites:
        _split_positions(cells)
    _degrees_under_x_and_y(sites, settings)
    for cells in sites:
        for name, letters in (("lat", "ns"), ("lon", "ewo")):
            if name in cells.text:
                plain = convert(cells[name], lambda text, letters=letters: _decimal(text, letters))  # type: ignore[misc]
                if (plain != cells[name]).any():
                    cells.note(
                        "Degrees and minutes, and letters such as N and W, are turned into decimal degrees."
                    )
                cells.text[name] = plain


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:300].translate(_MARKS)).casefold().strip()


def _decimal(text: str, letters: str) -> str:
    """The text as it is, if it is a plain number or no angle."""
    parts = None if readings(text) else _ANGLE.fullmatch(_plain(text))
    if not parts or (parts[1] and parts[6]):
        return text
    letter = (parts[1] or parts[6] or letters)[0]
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts.group(3, 4, 5))
    # "O" is east in German and Dutch, but west in French and Spanish.
    if letter not in letters or letter == "o" or max(minutes, seconds) >= 60 or (parts[4] and degrees % 1):
        return text
    sign = -1 if letter in "sw" or parts[2] == "-" else 1
    return number_text(round(sign * (degrees + minutes / 60 + seconds / 3600), 7) + 0.0)


def _pair(text: str, lon_first: bool) -> tuple[str, str] | None:
    """Latitude and longitude."""
    text = _plain(text)
    if link := _IN_A_LINK.search(text):
        return link[1], link[2]
    lon_first = lon_first or "point" in text  # as well-known text has it
    text = re.sub(r"^(srid=\d+;)?point|\b(lat|lon|lng)[a-z]*\s*[:=]?", "", text).strip("()[]{} ")
    for separator in _SEPARATORS:
        halves = [half.strip() for half in re.split(separator, text)]
        if len(halves) == 2 and all(_ANGLE.fullmatch(half) for half in halves):
            letter = re.search(r"(?<![a-z])[nsew](?![a-z])", halves[0])
            swapped = letter[0] in "ew" if letter else lon_first
            return (halves[1], halves[0]) if swapped else (halves[0], halves[1])
    return None


def _is_precise(text: str) -> bool:
    return bool(_pair(text, False)) and len(re.findall(r"\d[.,]\d\d|°", text)) >= 2


def _split_positions(cells: Cells) -> None:
    if "lon" in cells.text or {"x", "y"} <= cells.text.keys():
        return
    others = [header for header in cells.text if header not in cells.schema.columns]
    for header in dict.fromkeys(name for name in ("position", "lat", *others[:30]) if name in cells.text):
        sample = [text for text in cells[header][:20] if text]
        n_pairs = sum(bool(_pair(t, False)) if header == "position" else _is_precise(t) for t in sample)
        if 2 * n_pairs > len(sample):
            lon_first = bool(_LON_FIRST.search(cells.header(header)))
            # What is no pair goes into both, to be refused there.
            pairs = [_pair(text, lon_first) or (text, text) for text in cells.text.pop(header)]
            cells.text["lat"], cells.text["lon"] = (
                np.array(half, object) for half in zip(*pairs, strict=True)
            )
            cells.uses[cells.header(header)] = "position"
            order = "longitude and latitude" if lon_first else "latitude and longitude"
            cells.note(f"{quoted(cells.header(header))} is split into {order}.")
            return


def look_like_degrees(points: Floats) -> bool:
    """Whether x and y lie close together, far from 0, and within the bounds of a globe."""
    points = np.abs(points[np.isfinite(points).all(axis=1)])
    if (
        len(points) < 2
        or points.max() > 180
        or points.max(axis=0).min() > 90
        or not (points * 10 % 1 > 1e-6).any()
    ):
        return False
    spread = np.ptp(points, axis=0).max()
    return bool(spread < 6 and points.max() > 4 * spread)


def degrees_choice(answer: str) -> Choice:
    return Choice.of("x_and_y", answer, degrees="Longitude and latitude", km="Positions on a flat map")


def _degrees_under_x_and_y(sites: Sequence[Cells], settings: Mapping[str, str]) -> None:
    flat = [
        cells for cells in sites if {"x", "y"} <= cells.text.keys() and not {"lat", "lon"} & cells.text.keys()
    ]
    if not flat or not ("x_and_y" in settings or any(cells.homemade for cells in flat)):
        return

    def numbers(name: str) -> Floats:
        texts = np.concatenate([cells[name] for cells in flat])
        return convert(texts, lambda text: min(readings(text).values(), key=abs, default=np.nan), float)

    points = np.stack([numbers("x"), numbers("y")], axis=1)
    has_unit = any(
        "(" in cells.header("x") and "°" not in cells.header("x") and "deg" not in cells.header("x")
        for cells in flat
    )
    if "x_and_y" not in settings and (has_unit or not look_like_degrees(points)):
        return
    answer = settings.get("x_and_y", "degrees")
    if answer == "km":
        flat[-1].offer("X and Y are read as positions on a flat map.", degrees_choice(answer))
        return
    across, up = ("y", "x") if (np.abs(points[:, 1]) > 90).any() else ("x", "y")
    message = (
        f"X and Y look like degrees, so {across.upper()} is read as longitude and {up.upper()} as latitude."
    )
    flat[-1].offer(message, degrees_choice(answer), severity="note" if "x_and_y" in settings else "warning")
    for cells in flat:
        cells.rename({across: "lon", up: "lat"})
