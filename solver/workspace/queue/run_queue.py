"""A bounded queue that hands runs to worker processes, taking turns between people."""

import logging
import subprocess
import threading
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from solver.inputs.schema.problems import InputError, Problem
from solver.methods.job.options import Options
from solver.methods.resources import BYTES_AT_LEAST, peak_bytes
from solver.methods.search.parameters import kernels_needed
from solver.plans.front.front import Solution
from solver.plans.objectives import is_weekly
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario
from solver.system.children import CORES
from solver.workspace import warming_up
from solver.workspace.contents import Workspace
from solver.workspace.last_front import LAYOUT, WITH_A_FRONT, layout_of
from solver.workspace.processes import end_family, give_way, identity, is_alive, start_module
from solver.workspace.queue.cluster import Cluster
from solver.workspace.queue.room import Load, ThisComputer
from solver.workspace.queue.turns import in_turns
from solver.workspace.records import APP_ENDED, STOPPED, Kind, Run
from solver.workspace.team.person import Person, require_admin

WORKER = "solver.workspace.worker"
MOST_RUNS = 10  # for each person
POLL_SECONDS = 0.25


class RunQueue:
    """Works through this process's runs in a thread, whether or not anyone is watching."""

    def __init__(self, workspace: Workspace, scheduler: str = "") -> None:
        self.workspace = workspace
        self._scheduler = scheduler
        self._room = Cluster(scheduler) if scheduler else ThisComputer()
        self._owner = identity()
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._working: dict[int, tuple[Load, subprocess.Popen[bytes]]] = {}
        self._memory: dict[int, float] = {}  # what each active run is expected to need
        self._kernels: dict[int, Collection[str]] = {}  # and which compiled code
        self._line: list[int] = []
        self._last_turn: dict[str, int] = {}
        self._turns = count()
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
        by: Person | None = None,
    ) -> int:
        """Queue a run and give its id. `front` holds the plans to improve on, `start` the plan to replan."""
        options = options or Options()
        options = replace(options, objectives=options.objectives or scenario.settings.objectives)
        if by and (request or {}).get("scheduler"):
            require_admin(by, "name a Dask scheduler")
        if kind in WITH_A_FRONT:
            request = {**(request or {}), LAYOUT: layout_of(scenario)}
        workspace = self.workspace.seen_by(by)
        with self._lock:
            if sum(run.owner == self._owner for run in workspace.active_runs()) >= MOST_RUNS:
                remedy = "Wait for one to end, or stop one on the Runs page."
                raise InputError(Problem(f"{MOST_RUNS} of your runs are already waiting or running.", remedy))
            run = workspace.add_run(
                name or scenario.settings.name,
                scenario.tables,
                options,
                kind=kind,
                request=request,
                start=start,
                front=front,
                owner=self._owner,
            )
            self._memory[run] = peak_bytes(scenario, is_weekly(options.objectives))
            # A plain solve finds a plan to show before it waits for the compiler.
            waits = kind != "solve" and not self._scheduler
            self._kernels[run] = kernels_needed(scenario, options) if waits else ()
            self._advance()
        return run

    def stop(self, run: int, by: Person | None = None) -> None:
        """End a run and its processes, and keep the plans that it has found."""
        self.workspace.seen_by(by).finish(run, "stopped", STOPPED)
        self._advance()

    def place(self, run: int) -> int | None:
        """In the line of waiting runs, from 1. Somebody who has not had a turn may still come in ahead."""
        line = self._line
        return line.index(run) + 1 if run in line else None

    @property
    def waiting_for(self) -> str:
        """What holds up the whole line, if anything."""
        return self._room.waiting_for

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        with self._lock:
            for run in self.workspace.active_runs():
                if run.owner == self._owner:
                    self.workspace.finish(run.id, "interrupted", APP_ENDED)
            self._advance()
        self._room.close()

    def _keep_advancing(self) -> None:
        while not self._closed.wait(POLL_SECONDS):
            try:
                self._advance()
            except InputError as error:  # a full or busy disk may recover, and the queue with it
                logging.getLogger(__name__).warning("%s", error)

    def _advance(self) -> None:
        with self._lock:
            # Before the runs are read: a worker that had ended by then has said its last word.
            ended = {run for run, (_, process) in self._working.items() if process.poll() is not None}
            own = self._own_runs()
            for run in list(self._working):
                if run in ended or run not in own or own[run].status == "queued":
                    self._release(run, own)
            self._memory = {run: memory for run, memory in self._memory.items() if run in own}
            self._kernels = {run: kernels for run, kernels in self._kernels.items() if run in own}
            self._start_next(list(own.values()))

    def _own_runs(self) -> dict[int, Run]:
        """Those of a server that has died are closed on the way."""
        active = self.workspace.active_runs()
        for run in active:
            if run.owner != self._owner and not is_alive(run.owner):
                self.workspace.finish(run.id, "interrupted", APP_ENDED)
        return {run.id: run for run in active if run.owner == self._owner}

    def _release(self, run: int, own: dict[int, Run]) -> None:
        """Clear away a worker that has died, or whose run has ended, was deleted or was handed back."""
        load, process = self._working[run]
        if run in own and own[run].status == "running":
            self.workspace.finish(
                run, "interrupted", "The solver was ended from outside, or ran out of memory."
            )
            del own[run]
        elif run in own and isinstance(self._room, Cluster):
            self._room.forget(load.seat.dask_worker)
            self._last_turn.pop(load.author, None)  # it has had its wait
        end_family(process.pid)
        process.wait()
        del self._working[run]

    def _start_next(self, own: Sequence[Run]) -> None:
        waiting = [run for run in own if run.status == "queued"]
        held = warming_up.held_up(self.workspace.folder, self._kernels)
        for run in waiting:
            if (run.id in held) != (run.message == warming_up.WAITING):
                self.workspace.report(run.id, warming_up.WAITING if run.id in held else "")
        people = len({run.author for run in own})
        while True:
            line = in_turns(waiting, self._last_turn)
            running = [load for load, _ in self._working.values()]
            ready = (run for run in line if run.id not in held and self._room.has_turn(run.author, running))
            if (first := next(ready, None)) is None:
                break
            load = Load(first.author, self._memory.get(first.id, BYTES_AT_LEAST))
            if (seat := self._room.seat(load, running, people)) is None:
                break  # no smaller run goes ahead of it, or a large one might never start
            waiting.remove(first)
            self._start(first, replace(load, seat=seat))
        self._line = [run.id for run in line]

    def _start(self, run: Run, load: Load) -> None:
        if not self.workspace.claim(run.id):
            return
        self.workspace.report(run.id, "Starting the solver.")
        self._last_turn[run.author] = next(self._turns)
        folder, seat = self.workspace.folder, load.seat
        cluster = (self._scheduler, seat.dask_worker) if seat.dask_worker else ()
        variables = {CORES: str(seat.cores)} if seat.cores else {}
        try:
            process = start_module(
                WORKER, str(folder), str(run.id), *cluster, folder=folder, variables=variables
            )
        except OSError as error:
            self.workspace.finish(run.id, "failed", f"The solver could not be started: {error.strerror}.")
            return
        if run.author and seat.cores:
            give_way(process.pid)
        self._working[run.id] = replace(load, pid=process.pid), process
