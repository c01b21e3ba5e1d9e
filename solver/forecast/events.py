"""What events do to demand, and what was wanted on the days that sold out."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import erfcx

from solver.forecast.parameters import Parameters
from solver.forecast.sales import CLOSED, WEEK, Amounts, Events, Sales
from solver.inputs.schema.types import Bools, Floats, Ints

_TINY = 1e-6
_USUAL_WEEKS = 8  # a closure is out of the ordinary if the shop was open on most of so many such weekdays
_SAMPLE = 20_000  # cells
_CLEARLY = 1.05
_FACTORS = (0.02, 50.0)


@dataclass(frozen=True, eq=False)
class Effects:
    demand: Amounts  # the sales, with an estimate in place of those that sold out
    factors: Amounts  # of all events together, over past and coming days
    by_kind: dict[str, float]  # the mean factor of each named kind; nan if it has no past


def estimate_effects(sales: Sales, known: Bools, events: Events, parameters: Parameters) -> Effects:
    """Levels and events are each estimated with the other taken out, in turn."""
    days, shape = len(known), (len(events[CLOSED]), *known.shape[1:])
    named = {kind: where for kind, where in events.items() if kind != CLOSED}
    kinds = [*named.values(), *_around_closures(events[CLOSED])]
    cells = [np.flatnonzero(np.broadcast_to(where, shape)) for where in kinds]
    own = [np.ones(len(at), np.float32) for at in cells]
    demand, factors = sales.quantity * known, np.ones(shape, np.float32)
    sold_out, means = np.flatnonzero(sales.sold_out & known), np.full(len(kinds), np.nan)
    if not len(sold_out) and not any(map(len, cells)):
        return Effects(demand, factors, {})
    for _ in range(parameters.passes * (2 if len(sold_out) else 1)):
        usual, profile = _usual(demand, factors[:days] * known, parameters)
        usual, flat = (usual * known).ravel(), factors.ravel()
        for index, at in enumerate(cells):
            flat[at] /= own[index]
            past = at[: at.searchsorted(known.size)]
            sold, expected = demand.ravel()[past], usual[past] * flat[past]
            shift = _like_another_weekday(at, profile, sold, expected)
            own[index] = shift * _factors(at, shape, sold, expected * shift[: len(past)], parameters)
            flat[at] *= own[index]
            if expected.any():
                means[index] = np.average(own[index][: len(past)], weights=expected)
        if len(sold_out):
            _fill_sold_out(demand, sales, sold_out, usual.reshape(known.shape) * factors[:days])
    return Effects(demand, factors, dict(zip(named, means.tolist(), strict=False)))


def _around_closures(closed: Bools) -> list[Bools]:
    """Shoppers stock up before a holiday, and those of a shut shop go to the ones that are open."""
    shut = np.asarray(closed.all(2, keepdims=True))
    earlier = np.zeros(shut.shape)
    for week in range(1, _USUAL_WEEKS + 1):
        earlier[week * WEEK :] += shut[: -week * WEEK]
    unusual = shut & (earlier < _USUAL_WEEKS / 2)
    unusual[: 2 * WEEK] = False
    holiday = unusual.sum(1, keepdims=True) > (earlier < _USUAL_WEEKS / 2).sum(1, keepdims=True) / 3
    before, after = np.zeros((2, *holiday.shape), bool)
    before[:-1], after[1:] = holiday[1:], holiday[:-1]
    own_before = np.zeros(shut.shape, bool)
    own_before[:-1] = unusual[1:]
    return [before & ~holiday, own_before & ~shut, after & ~holiday, holiday & ~shut]


def _usual(demand: Amounts, exposure: Amounts, parameters: Parameters) -> tuple[Amounts, Amounts]:
    """What each day would sell without events, and the weekly pattern in that."""

    def around(values: Amounts) -> Amounts:
        return uniform_filter1d(values, parameters.window, axis=0, mode="constant")

    weekly = (-1, WEEK, *demand.shape[1:])
    sold, by_weekday = np.maximum(around(demand), 0), demand.reshape(weekly).sum(0)
    profile = by_weekday / (exposure.reshape(weekly).sum(0) + _TINY)
    for _ in range(2):
        level = sold / np.maximum(around((exposure.reshape(weekly) * profile).reshape(demand.shape)), _TINY)
        profile = by_weekday / ((level * exposure).reshape(weekly).sum(0) + _TINY)
    return (level.reshape(weekly) * profile).reshape(demand.shape), profile


def _like_another_weekday(at: Ints, profile: Amounts, sold: Amounts, usual: Amounts) -> Amounts:
    """A holiday may sell like a Sunday, whichever day it falls on. Its factors, if that fits better."""
    patterns, past = profile.reshape(WEEK, -1), len(sold)
    if not usual.any():
        return np.ones(len(at), np.float32)

    def shift(cells: Ints, weekday: int, share: float) -> Amounts:
        own, other = profile.ravel()[cells % profile.size], patterns[weekday, cells % patterns.shape[1]]
        return np.where((own > 0) & (other > 0), other / (own + _TINY), 1) ** np.float32(share)

    some = np.arange(0, past, past // _SAMPLE + 1)

    def error(choice: tuple[int, float]) -> float:
        expected = usual[some] * shift(at[some], *choice)
        misses = np.abs(sold[some] - expected * sold[some].sum() / (expected.sum() + _TINY))
        return float(misses.sum()) * (_CLEARLY if choice[1] else 1)

    return shift(
        at, *min([(0, 0.0), *((day, share) for day in range(WEEK) for share in (0.5, 1.0))], key=error)
    )


def _factors(
    at: Ints, shape: tuple[int, ...], sold: Amounts, usual: Amounts, parameters: Parameters
) -> Amounts:
    """One kind's factor in each of its cells, of which the first are past: for all, then for ever fewer."""
    factors, past = np.ones(len(at)), len(sold)
    if not usual.any():
        return factors.astype(np.float32)
    day, shop, product = np.unravel_index(at, shape)
    weekday, counted = day % WEEK, usual > 0
    groups = (0 * day, product, weekday, shop, shop * WEEK + weekday, shop * shape[2] + product)
    for index, group in enumerate(groups):
        size, expected = int(group.max()) + 1, usual * factors[:past]
        got, wanted, count = (np.bincount(group[:past], part, size) for part in (sold, expected, counted))
        # Shops err together, so many of them on one day are little more evidence than one.
        present = np.zeros((shape[0], size), bool)
        present[day[:past][counted], group[:past][counted]] = True
        dates = present.sum(0)
        evidence = 1 / (1 / (dates**0.75 * count**0.25 + _TINY) + 10 / (wanted + _TINY))
        trust = evidence / (evidence + (parameters.event_days if index else 0.1))
        factors *= (1 + trust * (got / (wanted + _TINY) - 1))[group]
    return factors.clip(*_FACTORS).astype(np.float32)


def _fill_sold_out(demand: Amounts, sales: Sales, at: Ints, expected: Amounts) -> None:
    """Puts in the mean of a normal demand, given that it was at least what sold."""
    size, flat = demand[0].size, demand.ravel()
    series, mean, sold = at % size, expected.ravel()[at], sales.quantity.ravel()[at]
    squares = (np.square(demand - expected) * (expected > 0)).sum(0).ravel()
    # A filled-in day lies nearer to the mean than the true one did.
    squares += 0.4 * np.bincount(series, mean, size) * squares / (expected.sum(0).ravel() + _TINY)
    spread: Floats = np.sqrt(mean * (squares / (expected.sum(0).ravel() + _TINY))[series]) + _TINY
    above = np.clip((sold - mean) / spread, -8, 8)
    flat[at] = np.maximum(mean + spread * np.sqrt(2 / np.pi) / erfcx(above / np.sqrt(2)), sold)
