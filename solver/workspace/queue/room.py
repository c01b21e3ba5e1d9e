"""Whether there are the cores and the memory for another run on this computer."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import psutil

from solver.system.children import cores, free_memory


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


def _memory_used(pid: int) -> float:
    with suppress(psutil.Error):
        return psutil.Process(pid).memory_info().rss
    return 0.0
