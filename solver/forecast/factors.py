"""What a number such as a discount or the temperature does to demand."""

import re

import numpy as np

from solver.forecast import parameters
from solver.forecast.sales import TINY, WEEK, Amounts, around, quantile
from solver.inputs.schema.types import Bools, Floats

_USUAL_DAYS, _HELD_DAYS = 28, 15
_MOST = 2.0  # of one factor's effect, as a logarithm
_CLEARLY = 3.0  # the logarithm of the odds that an effect needs
_FEW = 8
_OFFER = re.compile("discount|promo|markdown|offer|rabat|remise|korting|descuento|sconto")
_PRICE = re.compile("price|preis|prix|prijs|precio|prezzo")


class FactorEffect:
    """The effect is exp(slope × value), with another slope above the mean value, and 1 at the usual value.

    Slopes are pooled, and then refined by product, shop and both as far as those differ by more than chance.
    """

    def __init__(self, name: str, values: Amounts, days: int) -> None:
        self.days = days
        given = ~np.isnan(values)
        self.missing = ~given[days:]
        # Offers and flags are listed where they apply.
        if _OFFER.search(name) or np.nanmin(values, initial=np.inf) == np.nanmax(values, initial=-np.inf):
            self.missing &= (given[:days].sum(0) > days / 2) | self.missing.all((1, 2), keepdims=True)
            values, given = np.nan_to_num(values), given.copy()
            given[:days], given[days:] = True, ~self.missing
        self.usual = _usual_value(
            np.where(given, values, np.nan)[:days], bool(_OFFER.search(name) or _PRICE.search(name))
        )
        values = np.where(given, values, self.usual)
        usual = self.usual
        if _PRICE.search(name):  # 10% off is the same on any product
            values, usual = _relative(values, usual), np.zeros_like(usual)
        values[:days] = _filled(values[:days], given[:days], parameters.WINDOW)
        self.terms = _terms(values, usual, days)
        self._slopes = [np.zeros((1, 1, 1), np.float32) for _ in self.terms]
        self._effect: Amounts | None = None

    @property
    def varied(self) -> bool:
        return bool(self.terms)

    def effect(self) -> Amounts:
        if self._effect is None:
            total = sum(slope * term for slope, term in zip(self._slopes, self.terms, strict=True))
            self._effect = np.exp(np.clip(total, -_MOST, _MOST))
        return self._effect

    def learn(self, demand: Amounts, without: Amounts) -> None:
        """One Newton step. `without` is the demand without this factor, or 0 if nothing is known."""
        days, window = self.days, parameters.WINDOW
        expected = without * self.effect()[:days]
        trust = (expected + 4) ** np.float32(-0.4)  # large sellers vary by more than chance
        weights = expected * trust
        misses = (np.minimum(demand, 5 * expected + 5) - expected) * trust * (expected > 0)
        size = np.log1p(expected.sum((0, 1)) / ((expected > 0).sum((0, 1), dtype=np.float32) + 1))
        total = around(weights, window) + TINY
        for index, term in enumerate(self.terms):
            # A slow drift of the value cannot be told from one of the level.
            swing = term[:days] - around(weights * term[:days], window) / total
            weighted, before = weights * swing, self._slopes[index]
            self._slopes[index] = _pooled((misses + weighted * before) * swing, weighted * swing, size)
            misses -= weighted * (self._slopes[index] - before)
        self._effect = None


def _usual_value(past: Amounts, passing: bool) -> Amounts:
    """[1, shop, product]: the median of the last weeks, or else of all days. nan if there is none.

    Offers and prices are looked at for longer, as their changes are `passing`, unless one has held for weeks.
    """
    recent = quantile(past[-_USUAL_DAYS * (3 if passing else 1) :], 0.5)
    unseen = np.isnan(recent)
    recent[unseen] = quantile(past[:, unseen], 0.5)
    lowest, highest = (end.reduce(past[-_HELD_DAYS:]) for end in (np.fmin, np.fmax))
    return np.where(passing & (highest - lowest <= 0.02 * np.abs(highest)), highest, recent)[None]


def _relative(prices: Amounts, usual: Amounts) -> Amounts:
    return np.log((prices / np.where(usual > 0, usual, np.nan)).clip(0.2, 5))


def _filled(past: Amounts, given: Bools, window: int) -> Amounts:
    """A past day without a value is like the days around it."""
    if given.all():
        return past
    share = around(given.astype(np.float32), window)
    near = around(np.where(given, np.nan_to_num(past), 0), window) / np.maximum(share, TINY)
    return np.where(given | (share < 0.5 / window), past, near)


def _terms(values: Amounts, usual: Amounts, days: int) -> list[Amounts]:
    """The value, its bend at the mean and its novelty, in standard deviations, if it ever varied."""
    past = values[:days][~np.isnan(values[:days])]
    if not len(past) or not (np.fmax.reduce(values[:days]) > np.fmin.reduce(values[:days])).any():
        return []
    past = past[:: len(past) // 200_000 + 1]
    low, high = np.quantile(past, (0.001, 0.999))
    low, high = (low, high) if low < high else (np.nanmin(values[:days]), np.nanmax(values[:days]))
    past = past.clip(low, high)
    mean, scale = past.mean(), max(past.std(), (high - low) / 20)
    # Nothing is known of values far outside those of the past.
    values, usual = (part.clip(low - (high - low) / 2, high + (high - low) / 2) for part in (values, usual))
    terms = [values - usual]
    if len(np.unique(past)) > 4:
        bend = np.abs(past - mean)
        tilt = ((past - mean) * (bend - bend.mean())).mean() / past.var()
        terms.append(np.abs(values - mean) - np.abs(usual - mean) - tilt * terms[0])
    if values.shape[2] > 1:
        terms.append(_beyond_its_past(np.nan_to_num(terms[0]), days))
    return [np.nan_to_num(term / scale).astype(np.float32) for term in terms]


def _beyond_its_past(values: Amounts, days: int) -> Amounts:
    """How far each is outside what its product had seen a week before. Such a value may do less, or more."""
    known = np.minimum(np.maximum(np.arange(len(values)) - WEEK, 2 * WEEK), days - 1)
    low, high = (
        end.accumulate(end.reduce(values, 1, keepdims=True))[known] for end in (np.minimum, np.maximum)
    )
    return values - values.clip(low, high)


def _pooled(score: Amounts, information: Amounts, size: Amounts) -> Amounts:
    """Least-squares slopes. Their noise is taken from whole days' errors, since shops err together.

    Best sellers tend to respond less than the rest, so a product starts from those of its `size`.
    """
    slopes, one = np.zeros((1, *information.shape[1:]), np.float32), np.ones(1, np.float32)
    by_product = information.sum((0, 1))
    size = size - (size * by_product).sum() / (by_product.sum() + TINY)
    for over, scale in (((1, 2), one), ((1, 2), size), ((1,), one), ((2,), one), ((), one)):
        daily, weight = (
            part.sum(over, keepdims=True, dtype=float)
            for part in ((score - slopes * information) * scale, information * scale**2)
        )
        known = weight.sum(0, keepdims=True) + TINY
        found = daily.sum(0, keepdims=True) / known
        squares = np.square(daily - found * weight).sum(0, keepdims=True)
        # Errors last for days, and those of a few days may be small by luck.
        days = np.square(known) / (np.square(weight).sum(0, keepdims=True) + TINY**3)
        usual = squares.sum() / known.sum()
        noise = 2 * (squares / known * days + 5 * usual) / (days + 4) / known + TINY**2
        slopes += (found * _share_of_signal(found, noise)).astype(np.float32) * scale
    return slopes


def _share_of_signal(found: Floats, noise: Floats) -> Floats:
    """Empirical Bayes: the variance of the true slopes is the one that makes those found most likely.

    It is 0 unless they clearly differ. A few may differ by far more than the rest.
    """
    found, noise = found[..., None], noise[..., None]
    scales, shares = np.array(((0.4, 8.0), (0.8, 0.2)) if found.size > _FEW else ((1.0,), (1.0,)))

    def chances(signal: float) -> Floats:
        total = signal * scales + noise
        return shares * np.exp(-np.minimum(found**2 / total / 2, 300)) / np.sqrt(total)

    tried = [0.0, *np.geomspace(1e-5, 1, 16).tolist()]
    signal = max(tried, key=lambda signal: np.log(chances(signal).sum(-1)).sum() - _CLEARLY * (signal > 0))
    return np.average(signal * scales / (signal * scales + noise), -1, chances(signal))
