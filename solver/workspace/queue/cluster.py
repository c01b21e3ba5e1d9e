"""Whether a Dask cluster has a worker free for another run."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress

from solver.methods.job.pools import connect
from solver.workspace.queue.room import Load, Seat

LOOK_SECONDS = 1.0


class Cluster:
    """A run to a worker. A thread keeps the list of them, so that a cluster that is down holds up no page."""

    def __init__(self, scheduler: str) -> None:
        self._scheduler = scheduler
        self._memory: dict[str, float] = {}  # by worker
        self._closed = threading.Event()
        threading.Thread(target=self._keep_looking, name="dask-workers", daemon=True).start()

    @property
    def waiting_for(self) -> str:
        return "" if self._memory else "Waiting for the Dask cluster to have a worker that is not paused."

    def has_turn(self, author: str, running: Sequence[Load]) -> bool:
        return True

    def seat(self, run: Load, running: Sequence[Load], people: int) -> Seat | None:
        """The smallest free worker with the memory. A run that fits none may try the largest."""
        workers, busy = self._memory, {load.seat.dask_worker for load in running}
        needed = min(run.memory, max(workers.values(), default=0))
        fitting = [worker for worker, memory in workers.items() if worker not in busy and memory >= needed]
        return Seat(dask_worker=min(fitting, key=workers.__getitem__)) if fitting else None

    def forget(self, worker: str) -> None:
        """Until the scheduler names it again."""
        self._memory = {other: memory for other, memory in self._memory.items() if other != worker}

    def close(self) -> None:
        self._closed.set()

    def _keep_looking(self) -> None:
        while not self._closed.is_set():
            # Dask has many ways to say that its scheduler has gone, and each means: try again.
            with suppress(Exception), connect(self._scheduler) as client:
                while not self._closed.is_set():
                    workers = client.sync(client.scheduler.identity, n_workers=-1)["workers"]
                    self._memory = {
                        at: about["memory_limit"] or math.inf
                        for at, about in workers.items()
                        if about["status"] == "running"  # one that is short of memory pauses
                    }
                    self._closed.wait(LOOK_SECONDS)
            self._memory = {}
            self._closed.wait(LOOK_SECONDS)
