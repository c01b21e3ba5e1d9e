"""What falls where on the screen, so that marks and names can keep out of each other's way."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from solver.inputs.schema.types import Floats

MARGIN = 70  # pixels, for the markers and their names
WORLD = 512  # pixels around the equator at zoom 0
CLOSEST_ZOOM = 17
METRES_PER_DEGREE = 111_195
LETTER, LINE, MARKER = 6.6, 14, 11  # pixels: a name's letter and height, and the largest dot's radius


@dataclass(frozen=True, eq=False)
class Viewport:
    """The map as it opens. Zooming in only gives more room."""

    longitude: float
    latitude: float
    zoom: float
    width: int
    height: int
    pixels: Floats  # [site, 2]: to the right of the middle, and below it


def fitted(points: Floats, width: int, height: int) -> Viewport:
    flat = mercator(points)
    room = np.array([width, height]) - MARGIN
    per_degree = np.min(room / np.maximum(np.ptp(flat, axis=0), 1e-4))
    zoom = float(min(np.log2(per_degree * 360 / WORLD), CLOSEST_ZOOM))
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    pixels = (flat - mercator(middle)) * (2**zoom * WORLD / 360) * (1, -1)
    return Viewport(float(middle[0]), float(middle[1]), zoom, width, height, pixels)


def mercator(points: Floats) -> Floats:
    """Points as the map draws them, in degrees at the equator."""
    latitude = np.radians(np.clip(points[..., 1], -85, 85))
    return np.stack([points[..., 0], np.degrees(np.arcsinh(np.tan(latitude)))], axis=-1)


def elbow_room(points: Floats) -> Floats:
    """For each point, the metres that it can take up all round without meeting another that does so too."""
    flat = mercator(points)
    nearest = KDTree(flat).query(flat, k=2)[0][:, 1]
    return np.minimum(nearest, 360) / 2 * METRES_PER_DEGREE * np.cos(np.radians(points[:, 1]))


def name_offsets(viewport: Viewport, names: Mapping[int, str]) -> dict[int, list[int]]:
    """Where each site's name goes, in pixels from its dot. A name with no free side is left out."""
    middles, halves = viewport.pixels, np.full(viewport.pixels.shape, float(MARKER))
    edge = np.array([viewport.width, viewport.height]) / 2
    offsets = {}
    for site, name in names.items():
        half = np.array([LETTER * sum(1 + (letter >= "\u2e80") for letter in name), LINE]) / 2  # CJK is wide
        for side in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            offset = np.ceil(half + MARKER + 1) * side
            at = viewport.pixels[site] + offset
            if (abs(at) + half <= edge).all() and (abs(middles - at) >= halves + half).any(axis=1).all():
                middles, halves = np.vstack([middles, at]), np.vstack([halves, half])
                offsets[site] = offset.astype(int).tolist()
                break
    return offsets
