from itertools import combinations

import numpy as np
import pytest

from pages.parts.shared.maps.viewport import LETTER, LINE, elbow_room, fitted, name_offsets

POINTS = np.random.default_rng(1).normal((-2.4, 51.4), 0.1, (25, 2))


def test_the_sites_fill_the_map_whatever_its_size():
    for size in ((400, 380), (900, 1200)):
        filled = np.ptp(fitted(POINTS, *size).pixels, axis=0) / size
        assert 0.8 < filled.max() < 1


def test_names_keep_clear_of_each_other_and_more_fit_a_larger_map():
    names = dict.fromkeys(range(len(POINTS)), "Corner shop")
    viewport = fitted(POINTS, 420, 380)
    offsets = name_offsets(viewport, names)
    for one, other in combinations([viewport.pixels[site] + by for site, by in offsets.items()], 2):
        assert (abs(one - other) >= (LETTER * len("Corner shop"), LINE)).any()
    assert 5 < len(offsets) < len(name_offsets(fitted(POINTS, 1200, 1200), names))


def test_neighbours_share_the_room_between_them():
    along_a_meridian = np.array([[0, 60], [0, 60.001], [0, 60.004]])
    assert elbow_room(along_a_meridian) == pytest.approx([55.6, 55.6, 166.8], rel=1e-3)
