"""Turns demand into whole cases, each needed by the period in which its first unit sells."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints


class Cases(NamedTuple):
    """Each is [site, product, period]. All but the first are about the one case that is not sold at once."""

    whole: Floats  # units
    opened: Floats  # its units, or 0
    kept: Floats  # the share of it that is left after that period
    share: Floats  # the share of it that ever sells
    until: Ints  # the period of its last sale
    gone: Ints  # the last period in which some of it is there


def in_cases(wanted: Floats, size: Floats, lasts_until: Ints) -> Cases:
    """A `size` [product] of 0 is any amount. A case that is opened in a period `lasts_until` another."""
    whole, opened, kept, sold = np.zeros((4, *wanted.shape))
    until, gone = np.zeros((2, *wanted.shape), int) + np.arange(wanted.shape[2])
    sites, products = np.indices(wanted.shape[:2])
    left, since, case = np.zeros(sites.shape), np.zeros(sites.shape, int), np.where(size > 0, size, 1)
    for period in range(wanted.shape[2]):
        current = (sites, products, since)
        left *= lasts_until[current] >= period
        taken = np.minimum(left, wanted[..., period])
        sold[current] += taken
        until[current] = np.where(taken > 1e-9, period, until[current])
        gone[current] = np.where(left > 1e-9, period, gone[current])
        rest = wanted[..., period] - taken
        whole[..., period] = np.where(size > 0, np.floor(rest / case + 1e-9) * case, rest)
        rest -= whole[..., period]
        opens = rest > 1e-9
        opened[..., period], kept[..., period] = opens * case, opens * (1 - rest / case)
        sold[..., period] += rest
        left, since = np.where(opens, case - rest, left - taken), np.where(opens, period, since)
    return Cases(whole, opened, kept, np.minimum(sold / case[:, None], 1), until, gone)
