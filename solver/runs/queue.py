"""A bounded queue that hands runs to worker processes, one at a time since each uses every core."""

import logging
import subprocess
import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from solver.front.front import Solution
from solver.job.options import Options
from solver.plan.plan import Plan
from solver.runs import warming_up
from solver.runs.processes import end_family, identity, is_alive, start_module
from solver.runs.records import Kind, Run
from solver.runs.workspace import Workspace
from solver.scenario.scenario import Scenario
from solver.schema.problems import InputError, Problem

WORKER = "solver.runs.worker"
MOST_RUNS = 10
POLL_SECONDS = 0.25
APP_ENDED = "The app was closed before this run ended."


class RunQueue:
    """Works through this process's runs in a thread, whether or not anyone is watching."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._owner = identity()
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._working: tuple[int, subprocess.Popen[bytes]] | None = None
        self._needing_kernel: set[int] = set()
        self._advance()
        self._thread = threading.Thread(target=self._keep_advancing, name="run-queue", daemon=True)
        self._thread.start()

    def submit(
        self,
        scenario: Scenario,
        options: Options | None = None,
        *,
        name: str | None = None,
        kind: Kind = "solve",
        request: Mapping[str, Any] | None = None,
        start: Sequence[Plan] = (),
        front: Sequence[Solution] = (),
    ) -> int:
        """Queue a run and give its id. `front` holds the plans to improve on, `start` the plan to replan."""
        options = options or Options()
        options = replace(options, objectives=options.objectives or scenario.settings.objectives)
        with self._lock:
            if len(self._own_runs()) >= MOST_RUNS:
                remedy = "Wait for one to end, or stop one on the Runs page."
                raise InputError(Problem(f"{MOST_RUNS} runs are already waiting or running.", remedy))
            run = self.workspace.add_run(
                name or scenario.settings.name,
                scenario.tables,
                options,
                kind=kind,
                request=request,
                start=start,
                front=front,
                owner=self._owner,
            )
            if warming_up.needs_kernel(scenario, options):
                self._needing_kernel.add(run)
            self._advance()
        return run

    def stop(self, run: int) -> None:
        """End a run and its processes, and keep the plans that it has found."""
        self.workspace.finish(run, "stopped", "Stopped before its time was up.")
        self._advance()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        for run in self._own_runs():
            self.workspace.finish(run.id, "interrupted", APP_ENDED)
        self._advance()

    def _keep_advancing(self) -> None:
        while not self._closed.wait(POLL_SECONDS):
            try:
                self._advance()
            except InputError as error:  # a full or busy disk may recover, and the queue with it
                logging.getLogger(__name__).warning("%s", error)

    def _own_runs(self) -> list[Run]:
        return [run for run in self.workspace.active_runs() if run.owner == self._owner]

    def _advance(self) -> None:
        with self._lock:
            for run in self.workspace.active_runs():
                if run.owner != self._owner and not is_alive(run.owner):
                    self.workspace.finish(run.id, "interrupted", APP_ENDED)
            self._release_worker()
            if self._working is None and (ready := self._next_run()):
                self._start(ready)

    def _next_run(self) -> Run | None:
        """The oldest run, leaving aside those that have to wait for the compiler."""
        waiting = self._own_runs()
        self._needing_kernel &= {run.id for run in waiting}
        compiling = bool(self._needing_kernel) and warming_up.is_compiling(self.workspace.folder)
        for run in waiting:
            if not compiling or run.id not in self._needing_kernel:
                return run
            if run.message != warming_up.WAITING:
                self.workspace.report(run.id, warming_up.WAITING)
        return None

    def _release_worker(self) -> None:
        """Clear away a worker that has died, or whose run has ended or was deleted."""
        if self._working is None:
            return
        run_id, process = self._working
        run = self.workspace.run(run_id)
        if run and run.active and process.poll() is None:
            return
        self.workspace.finish(
            run_id, "interrupted", "The solver was ended from outside, or ran out of memory."
        )
        end_family(process.pid)
        process.wait()
        self._working = None

    def _start(self, run: Run) -> None:
        folder = self.workspace.folder
        if self.workspace.claim(run.id):
            self.workspace.report(run.id, "Starting the solver.")
            try:
                self._working = run.id, start_module(WORKER, str(folder), str(run.id), folder=folder)
            except OSError as error:
                self.workspace.finish(run.id, "failed", f"The solver could not be started: {error.strerror}.")
