"""Shares the sites' steps out among this computer's cores and the idle workers of a Dask cluster."""

import time
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from solver.methods.job.job import Job
from solver.methods.job.pools import connect, in_turn
from solver.methods.sites.steps import SiteFront, SiteStep, solve_site
from solver.plans.front.front import Solution

_LOOK_SECONDS = 0.05
_LEAST_SECONDS = 0.05
_HERE = ""


class SideBySide:
    """A step whose worker is lost is made here instead, in the time that is left of it."""

    def __init__(self, job: Job, scheduler: str | None) -> None:
        self.job, self._client = job, connect(scheduler) if scheduler else None
        self.lost = 0

    def close(self) -> None:
        if self._client is not None:
            self._client.close()

    def run(
        self,
        steps: Mapping[int, SiteStep],
        seconds: float,
        on_gain: Callable[[Solution], object] | None = None,
    ) -> dict[int, SiteFront]:
        """Each place divides the `seconds` among its sites, by their shops.

        `on_gain` is for a single site.
        """
        job, deadline = self.job, time.monotonic() + seconds
        places = [*([] if on_gain else self._idle_workers()), *[_HERE] * job.lanes][: len(steps)]
        queues: list[list[int]] = [[] for _ in places]
        size = {plant: step.scenario.n_retailers + 5 for plant, step in steps.items()}
        for plant in sorted(steps, key=size.__getitem__, reverse=True):
            min(queues, key=lambda queue: sum(map(size.__getitem__, queue))).insert(0, plant)
        lanes, outcomes = max(job.lanes // max(places.count(_HERE), 1), 1), {}

        def work(place: str, queue: list[int]) -> None:
            for turn, plant in enumerate(queue):
                share = size[plant] / sum(size[later] for later in queue[turn:])
                end = time.monotonic() + share * (deadline - time.monotonic()) if job.timed else deadline
                found = None if place == _HERE else self._on_worker(self._until(steps[plant], end), place)
                outcomes[plant] = found or solve_site(self._until(steps[plant], end), lanes, job, on_gain)

        with ThreadPoolExecutor(len(places)) as pool:
            list(pool.map(work, places, queues))
        return {plant: outcomes[plant] for plant in steps}

    def _until(self, step: SiteStep, end: float) -> SiteStep:
        if not self.job.timed:
            return step
        return step._replace(
            options=replace(step.options, time_limit=max(end - time.monotonic(), _LEAST_SECONDS))
        )

    def _idle_workers(self) -> list[str]:
        """One that carries out a run, as it may this very one, would let a step wait for ever."""
        if (client := self._client) is None or client.status != "running":
            return []
        try:
            busy = client.processing()
            return [at for at in client.sync(client.scheduler.ncores_running) if not busy.get(at)]
        except (OSError, CancelledError):
            return []

    def _on_worker(self, step: SiteStep, worker: str) -> SiteFront | None:
        from distributed import KilledWorker

        client: Any = self._client
        headers = {name: table.head(0) for name, table in step.scenario.tables.items()}
        step = step._replace(scenario=replace(step.scenario, tables=headers))
        try:
            parcel = client.scatter([step], workers=[worker], direct=False, hash=False, timeout=5)[0]
            task = client.submit(in_turn, _serve, parcel, workers=[worker], pure=False)
            while not task.done() and worker in client.sync(client.scheduler.ncores_running):
                if self.job.over:
                    return SiteFront((), [])
                time.sleep(_LOOK_SECONDS)
            if task.done():
                return SiteFront(*task.result(timeout=5))
        except (OSError, CancelledError, KilledWorker, KeyError):
            pass  # Dask's ways to say that a worker or its scheduler has gone
        self.lost += 1
        return None


def _serve(step: SiteStep) -> SiteFront:
    import distributed

    return solve_site(step, distributed.get_worker().state.nthreads)
