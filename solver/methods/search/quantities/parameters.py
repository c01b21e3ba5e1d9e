"""The tuning of the quantities."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scales:
    """How a scenario is put to the kernel. It is the same for every search."""

    unmet_markup: float = 20.0
    """What a unit of demand that must be met costs if it is not, in dearest units."""
    grains: int = 8
    """In a typical need, at least."""
    tightest_waits: int = 3
    """Of the ways in which waiting could make a shift too long, those that become limits."""


SCALES = Scales()


@dataclass(frozen=True)
class Parameters:
    visits_back: int = 4
    """A sale may be supplied by any of so many visits before it."""
    sweeps: tuple[int, int] = (16, 100)
    """The range of the passes over all needs that the limits' prices may take to settle ..."""
    work: float = 4e5
    """... in which as many are allowed as look at this many needs."""
    haste: float = 0.55
    """Of those, the share that is allowed while the front still lacks plans."""
    tolerance: float = 2e-7
    """They have settled when what is left to gain is below this share of the cost of meeting no demand."""
    stiffness: float = 0.05
    """At first, an overload of 100% raises a limit's price by this share of the cost of an unmet unit."""
    attempts: int = 3
    """Rounds of settling prices, while fitting the loads exactly leaves demand unmet."""
    air: float = 0.6
    """Of the crates' empty parts before packing, the share that is expected to remain."""
    packing_share: float = 0.03
    """Sweeps for packing crates, as a share of the others, and at least one."""
    peak_width: float = 0.004
    """Periods that use within about this share of the most crates share their price."""
    needs_between_clocks: float = 1e6
    """So many are looked at between two looks at the clock."""
