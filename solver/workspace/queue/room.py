"""Whether there are the cores and the memory for another run on this computer."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import psutil

from solver.scenario.scenario import Scenario
from solver.system.cgroups import memory_left
from solver.system.children import cores

# From the peaks in docs/benchmarks.md, rounded up.
BYTES_AT_LEAST = 450e6
BYTES_PER_QUANTITY = 2_000  # of a site, a product and a period
BYTES_PER_LEG = 700
BYTES_PER_SALE = 150


@dataclass(frozen=True)
class Seat:
    """Where a run may start."""

    cores: int = 0  # of this computer
    dask_worker: str = ""


@dataclass(frozen=True)
class Load:
    """A run as far as room for it goes."""

    author: str
    memory: float  # bytes at its peak, by estimate
    seat: Seat = Seat()
    pid: int = 0


def memory_needed(scenario: Scenario) -> float:
    sales = len(scenario.tables.get("history", ()))
    sizes = BYTES_PER_QUANTITY * scenario.demand.size + BYTES_PER_LEG * scenario.n_sites**2
    return BYTES_AT_LEAST + sizes + BYTES_PER_SALE * sales


class ThisComputer:
    """At most a run to a core and one to a person. Alone, a run has every core and is always let in."""

    waiting_for = ""

    def has_turn(self, author: str, running: Sequence[Load]) -> bool:
        return all(load.author != author for load in running)

    def seat(self, run: Load, running: Sequence[Load], people: int) -> Seat | None:
        promised = sum(max(load.memory - _memory_used(load.pid), 0) for load in running)
        if running and (len(running) >= cores() or run.memory + promised > free_memory()):
            return None
        return Seat(cores=max(cores() // people, 1))

    def close(self) -> None:
        pass


def free_memory() -> float:
    """Within the limit of a container or a service, where Linux sets one."""
    return min(float(psutil.virtual_memory().available), memory_left())


def _memory_used(pid: int) -> float:
    with suppress(psutil.Error):
        return psutil.Process(pid).memory_info().rss
    return 0.0
