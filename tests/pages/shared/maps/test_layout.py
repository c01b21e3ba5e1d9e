import numpy as np
import pytest
from scipy.spatial.distance import pdist

from pages.parts.shared.maps.layout import lay_out
from solver.scenario.build import build_scenario
from tests.workspace.samples import two_shops

UNPLACED = {"plant": [{"id": "P"}], "retailers": [{"id": "A"}, {"id": "007"}]}


def test_sites_at_one_point_are_all_visible():
    here = {"lat": 51.75, "lon": -1.26}
    tables = two_shops(plant=[{"id": "P"} | here], retailers=[{"id": "A"} | here, {"id": "007"} | here])
    layout = lay_out(build_scenario(tables))
    assert layout.geographic
    assert layout.points[0].tolist() == [-1.26, 51.75]
    assert 1e-4 < pdist(layout.points).min() < 1e-2


def test_distances_alone_give_a_picture_to_scale():
    legs = [("P", "A", 30), ("P", "007", 40), ("A", "007", 50)]
    distances = [dict(zip(("from", "to", "km"), leg, strict=True)) for leg in legs]
    layout = lay_out(build_scenario(two_shops(**UNPLACED, distances=distances)))
    drawn = pdist(layout.points)
    assert not layout.geographic
    assert drawn / drawn.max() == pytest.approx([0.6, 0.8, 1])


def test_without_distances_the_shops_surround_the_plant():
    direct = {"settings": {"transport": "direct"}, "vehicles": [{"vehicle": "van", "fixed_cost": 5}]}
    layout = lay_out(build_scenario(two_shops(**UNPLACED, **direct)))
    assert np.linalg.norm(layout.points[1:] - layout.points[0], axis=1) == pytest.approx([0.5, 0.5])
    assert "not known" in layout.note
