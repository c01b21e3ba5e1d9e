import numpy as np
import pytest
from scipy.spatial.distance import pdist

from pages.parts.explore.spacing import spaced

SIZE = np.array([300.0, 200.0])


@pytest.mark.parametrize(
    "points",
    [
        np.zeros((12, 2)),
        np.linspace((0, 100), (30, 100), 25),
        np.linspace((0, 0), SIZE, 60),
        np.random.default_rng(0).random((100, 2)) * SIZE,
    ],
    ids=["equal in a corner", "a short line", "a full diagonal", "a cloud"],
)
def test_no_two_points_overlap(points):
    moved = spaced(points, 10, SIZE)
    assert pdist(moved).min() >= 10
    assert (moved >= 0).all() and (moved <= SIZE).all()


def test_only_crowded_points_move_and_only_a_little():
    points = np.array([[20.0, 20], [100, 100], [102, 101]])
    moves = np.linalg.norm(spaced(points, 10, SIZE) - points, axis=1)
    assert moves[0] == 0 and moves.max() < 6
