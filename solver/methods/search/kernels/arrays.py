"""The kinds of array that kernels work on, and their random numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.methods.search.kernels.compiling import step

Array = NDArray[Any]
Record = Any

NOWHERE = -1


def record(whole: str = "", real: str = "", bits: str = "", short: str = "") -> np.dtype[Any]:
    """A record of named fields. `short` ones are whole numbers of half the width, for very long arrays."""
    kinds = {"f8": real, "i8": whole, "u8": bits, "i4": short}
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


COVER = record(real="cost units")
"""Supplying a shop from one visit until the next: what one kernel tells the other."""


@step
def draw(knobs: Record) -> float:
    """Uniform in [0, 1), by xorshift on the search's own seed, so that threads share no state."""
    bits = knobs.seed
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    knobs.seed = bits
    return np.int64(bits >> np.uint64(11)) / 9007199254740992.0
