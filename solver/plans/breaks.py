"""Where a driver's breaks go, and on which side of a retailer's pause each stop falls.

This is a shortest path over the day's legs with labels, as in truck driver scheduling. A *spell* is the time
between two breaks. A break may last longer than it must, so that the next spell holds less waiting.
"""

from collections.abc import Iterable
from functools import lru_cache
from math import inf
from typing import Any, NamedTuple

SLACK = 1e-6
_FILE_ROUNDING = 1e-4  # minutes
_SOFT, _HARD, _NO_BREAK = 1, 10**4, 10**8  # faults: a late stop where that is allowed, and broken rules


class Leg(NamedTuple):
    """Minutes. The windows are those of the site at its end."""

    driving: float
    stay: float
    opens: float
    closes: float
    pause_from: float
    pause_to: float
    to_plant: bool
    departure: float | None  # of the next trip, where the plan gives one


class DutyTerms(NamedTuple):
    loading: float
    earliest: float  # start of the shift
    latest: float
    longest: float  # shift
    spell: float  # the longest
    rest: float  # the shortest break
    soft: bool


class LegTiming(NamedTuple):
    """For one leg. A break is given as the earliest time at which work goes on, or None."""

    break_before: float | None
    opens: float
    closes: float  # of the window that is used; inf at a late stop
    break_after: float | None


class _Label(NamedTuple):
    faults: int
    clock: float  # if the shift starts at the earliest
    busy: float  # since the shift began, without waiting
    start_by: float  # the latest start of the shift that makes no stop late
    work: float  # as `busy`, for the spell
    resume_by: float  # as `start_by`, for the spell
    trail: Any  # (earlier trail, step): a window, or when the spell that ends here should have begun


class Placed(NamedTuple):
    choices: list[LegTiming]
    no_wait: float  # the earliest start of the shift with which no time is lost
    start_by: float


@lru_cache(maxsize=2048)
def place(legs: tuple[Leg, ...], terms: DutyTerms) -> Placed:
    """The choices with the fewest broken rules, then the fewest late stops, then the shortest shift."""
    best = _search(legs, terms._replace(spell=inf))
    if _shift(best) > terms.spell + SLACK:
        best = _search(legs, terms)
    return Placed(_choices(best), best.clock - best.busy, best.start_by)


def at_once(departure: float | None, ready: float) -> bool:
    """A file gives times to the minute, so the minute in which a vehicle is ready means at once."""
    return departure is None or departure == round(ready, 0) or abs(departure - ready) < _FILE_ROUNDING


def _shift(label: _Label) -> float:
    return max(label.busy, label.clock - label.start_by)


def _search(legs: tuple[Leg, ...], terms: DutyTerms) -> _Label:
    loading = terms.loading
    labels = [_Label(0, terms.earliest + loading, loading, terms.latest, loading, terms.latest, None)]
    may_delay = terms.latest > terms.earliest or terms.spell < inf
    for leg in legs[:-1]:
        labels = _with_breaks(_driven(labels, leg, terms), terms, "before")
        if leg.to_plant:
            labels = [_within(label, -inf, inf, 0) for label in labels]
        else:
            labels = [served for label in labels for served in _served(label, leg, terms.soft, may_delay)]
        labels = _with_breaks(_worked(labels, leg.stay, terms.spell), terms, "after")
        if leg.departure is not None:
            labels = _worked([_departed(label, leg.departure) for label in labels], 0.0, terms.spell)

    def rank(label: _Label) -> tuple[float, ...]:
        shift = _shift(label)
        faults = label.faults + _HARD * (shift > terms.longest + SLACK)
        return faults, round(shift, 6), round(label.busy, 6), label.clock

    best = min(_driven(labels, legs[-1], terms), key=rank)
    return best._replace(trail=(best.trail, ("end", _resumed(best, terms.spell))))


def _driven(labels: list[_Label], leg: Leg, terms: DutyTerms) -> list[_Label]:
    labels = _worked(labels, leg.driving, terms.spell)
    return [_within(label, -inf, leg.closes, _HARD, False) for label in labels] if leg.to_plant else labels


def _worked(labels: list[_Label], minutes: float, spell: float) -> list[_Label]:
    done = []
    for faults, clock, busy, start_by, work, resume_by, trail in labels:
        clock, work = clock + minutes, work + minutes
        if work > spell + SLACK or clock - resume_by > spell + SLACK:
            faults += _NO_BREAK
        done.append(_Label(faults, clock, busy + minutes, start_by, work, resume_by, trail))
    return done


def _within(label: _Label, opens: float, closes: float, fault: int, noted: bool = True) -> _Label:
    faults, clock, busy, start_by, work, resume_by, trail = label
    clock = max(clock, opens)
    if clock > closes + SLACK:
        faults, closes = faults + fault, inf
    trail = (trail, ("window", opens, closes)) if noted else trail
    return _Label(
        faults, clock, busy, min(start_by, closes - busy), work, min(resume_by, closes - work), trail
    )


def _served(label: _Label, leg: Leg, soft: bool, may_delay: bool) -> Iterable[_Label]:
    """Before the pause, if it is there by then. After it, that can be reached by starting later."""
    fault, start = _SOFT if soft else _HARD, max(label.clock, leg.opens)
    if early := start <= leg.pause_from + SLACK:
        late = start > leg.closes + SLACK
        closes = leg.pause_from if late else min(leg.closes, leg.pause_from)
        yield _within(label._replace(faults=label.faults + fault) if late else label, leg.opens, closes, 0)
    if not early or (may_delay and leg.pause_to <= leg.closes and leg.pause_to < inf):
        yield _within(label, max(leg.opens, leg.pause_to), leg.closes, fault)


def _departed(label: _Label, departure: float) -> _Label:
    if at_once(departure, label.clock):
        return _within(label, -inf, max(label.clock, departure), 0, False)
    return _within(label, departure, departure, _HARD, False)


def _resumed(label: _Label, spell: float) -> float:
    """When the label's spell must begin at the earliest, so as not to be too long."""
    return min(label.clock - max(spell, label.work), label.resume_by)


def _with_breaks(labels: list[_Label], terms: DutyTerms, where: str) -> list[_Label]:
    """Each label as it is and after a break, less those that another one beats."""
    if terms.spell == inf and len(labels) == 1:
        return labels
    bearable = (min(label[0] for label in labels) // _HARD + 1) * _HARD
    labels = [label for label in labels if label[0] < bearable]
    for label in labels[:] if terms.spell < inf else ():
        faults, clock, busy, start_by, _, _, trail = label
        trail = (trail, (where, _resumed(label, terms.spell)))
        labels.append(_Label(faults, clock + terms.rest, busy + terms.rest, start_by, 0.0, inf, trail))
    labels.sort(key=lambda label: (label[0], round(label[1], 6), round(label[2], 6), label[4], -label[3]))
    kept: list[_Label] = []
    for label in labels:
        _, clock, busy, start_by, work, resume_by, _ = label
        for other in kept:
            if (
                other[4] <= work
                and other[1] <= clock + 1e-9
                and other[2] <= busy + 1e-9
                and other[3] >= start_by - 1e-9
                and other[5] >= resume_by - 1e-9
            ):
                break
        else:
            kept.append(label)
    return kept


def _choices(label: _Label) -> list[LegTiming]:
    """Reads the trail backwards, so that each break learns when the spell after it begins."""
    trail, (_, resumes) = label.trail
    choices, after = [LegTiming(None, -inf, inf, None)], None
    while trail:
        trail, (kind, *times) = trail
        if kind == "window":
            choices.append(LegTiming(None, times[0], times[1], after))
            after = None
        elif kind == "after":
            after, resumes = resumes, times[0]
        else:
            choices[-1], resumes = choices[-1]._replace(break_before=resumes), times[0]
    return choices[::-1]
