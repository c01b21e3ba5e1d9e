"""The quality of fronts, measured against the best plans that any of them has."""

from collections.abc import Mapping, Sequence

import moocore
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats
from solver.plans.front.front import Front
from solver.plans.measures import MEASURES

REFERENCE = 1.1
SAME_WITHIN = 1e-9

INDICATORS = {
    "plans": ("Plans", "Plans that no other plan of the same front beats. More is better."),
    "hypervolume": ("Hypervolume", "The space that the front covers, with objectives scaled from 0 to 1."),
    "hypervolume_ratio": ("Hypervolume ratio", "Its share of what all fronts cover together. 1 is best."),
    "e_dominance": ("e-dominance", "The mean factor by which it falls short of the best plans. 1 is best."),
    "not_dominated": ("Share not dominated", "The share of its plans that no front beats. 1 is best."),
    "spacing": ("Spacing", "How uneven the gaps between its plans are. 0 is best."),
    "diversity": ("Diversity", "Uneven gaps and missed ends together. 0 is best."),
    "mean_ideal_distance": ("Mean ideal distance", "How far its plans are from the ideal. Lower is better."),
}

Points = Front | pd.DataFrame | ArrayLike
"""A front, a table with a column for each measure, or [plan, objective] values where lower is better."""


def compare_fronts(fronts: Mapping[str, Points], objectives: Sequence[str] | None = None) -> pd.DataFrame:
    """One row of indicators per front. `objectives` defaults to those of the first `Front`."""
    losses = _losses(fronts, objectives)
    rows: dict[str, dict[str, float]] = {name: dict.fromkeys(list(INDICATORS)[:3], 0) for name in losses}
    if filled := {name: _best_of(points) for name, points in losses.items() if len(points)}:
        everything = np.vstack(list(filled.values()))
        ideal, span = everything.min(axis=0), np.ptp(everything, axis=0)
        span = np.where(span > SAME_WITHIN * (1 + np.abs(ideal)), span, np.inf)
        best = _best_of(everything)
        scaled_best = (best - ideal) / span
        for name, points in filled.items():
            scaled = (points - ideal) / span
            rows[name] = {
                "plans": len(points),
                "hypervolume": hypervolume(scaled),
                "hypervolume_ratio": hypervolume(scaled) / hypervolume(scaled_best),
                "e_dominance": e_dominance(points, best),
                "not_dominated": share_not_dominated(points, best),
                "spacing": spacing(scaled),
                "diversity": diversity(scaled, scaled_best),
                "mean_ideal_distance": float(np.linalg.norm(scaled, axis=1).mean()),
            }
    return pd.DataFrame(
        list(rows.values()), index=pd.Index(list(rows), name="front"), columns=list(INDICATORS)
    )


def hypervolumes(fronts: Mapping[str, Points]) -> dict[str, float]:
    return dict(zip(fronts, map(float, compare_fronts(fronts)["hypervolume"]), strict=True))


def hypervolume(scaled: Floats) -> float:
    if scaled.shape[1] == 1:
        return REFERENCE - float(scaled.min())
    return float(moocore.hypervolume(scaled, ref=np.full(scaled.shape[1], REFERENCE)))


def e_dominance(points: Floats, reference: Floats) -> float:
    """Li 2018's mean, over the reference plans, of the factor by which the nearest plan is worse.

    The factor is 1 plus the shortfall as a share of the reference's size, which is the paper's ratio for
    positive values and also works for profit. Where the reference is 0, the objective's range stands in.
    """
    span = np.ptp(np.vstack([points, reference]), axis=0)
    size = np.where(
        np.abs(reference) > SAME_WITHIN, np.abs(reference), np.where(span > SAME_WITHIN, span, 1.0)
    )
    shortfall = (points[None] - reference[:, None]) / size[:, None]
    return 1.0 + float(shortfall.max(axis=2).min(axis=1).mean())


def share_not_dominated(points: Floats, reference: Floats) -> float:
    """Plans that differ only by rounding, as after an export, do not dominate each other."""
    lead = points[:, None] - reference[None]
    rounding = SAME_WITHIN * (1 + np.abs(points[:, None]))
    dominated = ((lead >= -rounding).all(axis=2) & (lead > rounding).any(axis=2)).any(axis=1)
    return 1.0 - float(dominated.mean())


def spacing(scaled: Floats) -> float:
    """Schott's standard deviation of each plan's city-block distance to its nearest neighbour."""
    return float(np.std(_nearest(scaled, norm=1), ddof=1)) if len(scaled) > 1 else np.nan


def diversity(scaled: Floats, reference: Floats) -> float:
    """Deb's spread. With three objectives plans have no order, so gaps are to the nearest neighbour."""
    if len(scaled) < 2:
        return np.nan
    if scaled.shape[1] == 2:
        gaps = np.linalg.norm(np.diff(scaled[np.argsort(scaled[:, 0])], axis=0), axis=1)
    else:
        gaps = _nearest(scaled, norm=2)
    ends = reference[reference.argmin(axis=0)]
    missed = np.linalg.norm(ends[:, None] - scaled[None], axis=2).min(axis=1).sum()
    whole = missed + gaps.sum()
    return float((missed + np.abs(gaps - gaps.mean()).sum()) / whole) if whole else 0.0


def _nearest(points: Floats, norm: int) -> Floats:
    distances = np.linalg.norm(points[:, None] - points[None], ord=norm, axis=2)
    np.fill_diagonal(distances, np.inf)
    return distances.min(axis=1)


def _best_of(points: Floats) -> Floats:
    return points.min(axis=0, keepdims=True) if points.shape[1] == 1 else moocore.filter_dominated(points)


def _losses(fronts: Mapping[str, Points], objectives: Sequence[str] | None) -> dict[str, Floats]:
    own = (front.objectives for front in fronts.values() if isinstance(front, Front))
    objectives = objectives or next(own, ())
    losses = {name: _signed(name, front, objectives) for name, front in fronts.items()}
    if len({points.shape[1] for points in losses.values() if len(points)}) > 1:
        raise InputError(
            Problem("The fronts have different numbers of objectives.", "Compare like with like.")
        )
    for name, points in losses.items():
        if not np.isfinite(points).all():
            raise InputError(
                Problem(f"'{name}' has no value for an objective.", "Compare on other measures.")
            )
    return losses


def _signed(name: str, front: Points, objectives: Sequence[str]) -> Floats:
    if isinstance(front, Front):
        front = pd.DataFrame([dict(plan.measures) for plan in front], columns=list(MEASURES))
    if not isinstance(front, pd.DataFrame):
        points = np.asarray(front, float)
        return points[:, None] if points.ndim == 1 else points
    if not objectives or not set(objectives) <= MEASURES.keys() & set(front.columns):
        known = ", ".join(measure for measure in MEASURES if measure in front.columns)
        raise InputError(
            Problem(f"'{name}' cannot be compared on those objectives.", f"Choose from {known}.")
        )
    return front[list(objectives)].to_numpy(float) * [MEASURES[measure].sign for measure in objectives]
