"""Moving a chart's points just far enough apart that each can be seen and clicked."""

import numpy as np

from solver.inputs.schema.types import Floats

ROUNDS = 300
ASKEW = 0.02  # pixels
GOLDEN_ANGLE = 2.39996


def spaced(points: Floats, apart: float, size: Floats) -> Floats:
    """Pixels [point, 2] within `size`, none nearer to another than `apart`. Those with room stay put."""
    turn = GOLDEN_ANGLE * np.arange(len(points))
    # A push that is slightly askew parts equal points, and lets a crowded line give way to the side.
    askew = ASKEW * np.column_stack([np.cos(turn), np.sin(turn)])
    points = points.copy()
    for _ in range(ROUNDS):
        offsets = points[:, None] - points
        distances = np.linalg.norm(offsets, axis=2)
        np.fill_diagonal(distances, np.inf)
        crowded = distances < apart
        if not crowded.any():
            break
        push = np.where(crowded, 1.1 * apart - distances, 0) / np.maximum(distances, 1e-9) / 2
        moves = (push[..., None] * offsets).sum(axis=1) / np.sqrt(np.maximum(crowded.sum(axis=1), 1))[:, None]
        points = np.clip(points + moves, ASKEW, size - ASKEW) + askew * crowded.any(axis=1)[:, None]
    return points
