"""What each further unit of a delivery is worth, and the sizes at which that meets a price."""

import numpy as np

from solver.inputs.schema.types import Floats, Ints

_HALVINGS = 12  # in finding the price at which sizes just fit their room


class Margins:
    """A unit costs `cost`. It earns `gains[k]` times the share of draws in which `lacks[k, row]` reach it."""

    def __init__(self, lacks: Floats, gains: tuple[Floats, Floats], cost: Floats) -> None:
        self.lacks, self.gains, self.cost, draws = lacks.astype(np.float32), gains, cost, lacks.shape[2]
        both = np.concatenate(self.lacks, axis=1)
        order = np.argsort(-both, axis=1)
        self._sizes = np.pad(np.sort(both)[:, ::-1], ((0, 0), (0, 1)))  # quicker than following the order
        first, second = (np.float32(1 / draws) * gain[:, None].astype(np.float32) for gain in gains)
        self._worth = np.where(order < draws, first, second).cumsum(1) - cost[:, None].astype(np.float32)

    def sizes(self, price: Floats | float = 0.0) -> Floats:
        """Up to the last unit that is worth more than the price."""
        passed = np.count_nonzero(self._worth <= np.asarray(price, np.float32)[..., None], axis=1)
        return self._sizes[np.arange(len(passed)), passed].astype(float)

    def value(self, sizes: Floats) -> Floats:
        sold = (np.minimum(lack, sizes[:, None].astype(np.float32)).mean(1) for lack in self.lacks)
        return sum(gain * units for gain, units in zip(self.gains, sold, strict=True)) - self.cost * sizes

    def within(
        self, most: Floats, least: Floats, group: Ints, room: Floats, bulk: Floats | float = 1.0
    ) -> Floats:
        """Each group's sizes cut to its room by one price, as far as the least sizes allow."""

        def load(sizes: Floats) -> Floats:
            return np.bincount(group, sizes * bulk, len(room)).astype(float)

        if not (over := load(most) > room + 1e-9).any():
            return most
        least = np.minimum(least, most)
        low = np.zeros(len(room))
        high = np.full(len(room), (self._worth[:, -1] / np.maximum(bulk, 1e-9)).max() + 1e-3)
        larger, smaller = most, least
        for _ in range(_HALVINGS):
            price = (low + high) / 2
            sizes = self.sizes(price[group] * bulk).clip(least, most)
            fits = load(sizes) <= room
            low, high = np.where(fits, low, price), np.where(fits, price, high)
            larger, smaller = np.where(fits[group], larger, sizes), np.where(fits[group], sizes, smaller)
        share = ((room - load(smaller)) / np.maximum(load(larger) - load(smaller), 1e-9)).clip(0, 1)
        return np.where(over[group], smaller + share[group] * (larger - smaller), most)

    def in_steps(self, sizes: Floats, least: Floats, step: Floats) -> Floats:
        """The better of the two whole numbers of steps around each size. A step of 0 is any amount."""
        down = round_down(sizes, step)
        up = np.where(down < sizes - 1e-6, down + step, down)
        if np.array_equal(up, down):
            return down
        return np.where((down < least - 1e-6) | (self.value(up) > self.value(down)), up, down)


def round_down(sizes: Floats, step: Floats) -> Floats:
    return np.where(step > 0, np.floor(sizes / np.maximum(step, 1e-9) + 1e-6) * step, sizes)


def round_within(sizes: Floats, most: Floats, least: Floats, step: Floats, group: Ints) -> Floats:
    """Down to whole steps, and then up again where the most was lost, while the group's total allows."""
    down = np.maximum(round_down(sizes, step), np.minimum(-round_down(-least, step), most))
    spare, may_rise = np.bincount(group, sizes - down), (down + step <= most + 1e-6) & (down < sizes - 1e-6)
    order = np.lexsort(((down - sizes) / np.maximum(step, 1e-9), group))
    rises = (step * may_rise)[order]
    taken = rises.cumsum()
    taken -= (taken - rises)[np.searchsorted(group[order], group[order])]
    down[order] += rises * (taken <= spare[group[order]] + 1e-6)
    return down
