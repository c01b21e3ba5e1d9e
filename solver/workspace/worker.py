"""The process that answers for one run. Its arguments are FOLDER RUN [SCHEDULER DASK_WORKER]."""

import os
import sys
from pathlib import Path

from solver.system.children import when_orphaned
from solver.workspace.contents import Workspace
from solver.workspace.processes import end_family
from solver.workspace.records import APP_ENDED, Run
from solver.workspace.work.carry_out import carry_out, failure
from solver.workspace.work.news import Recorder
from solver.workspace.work.order import Order
from solver.workspace.work.relay import WorkerLost, WorkerPaused, relayed

MOST_LOSSES = 3  # a run that takes down one worker after another is the likely cause


def work(workspace: Workspace, run_id: int, scheduler: str = "", dask_worker: str = "") -> None:
    """Carry out a run, here or on a cluster, and record how it ended, whatever happens."""
    run = workspace.run(run_id)
    if run is None or not run.active:
        return
    recorder, log = Recorder(workspace, run), str(workspace.folder / "worker.log")
    try:
        order = Order.of(workspace, run)
        for news in relayed(order, scheduler, dask_worker) if scheduler else carry_out(order, log):
            recorder.write(news)
    except WorkerPaused:
        workspace.put_back(run.id, "Its worker on the cluster has paused. It waits for the next one.")
    except WorkerLost:
        _hand_back(workspace, run)
    except Exception as error:
        recorder.write(failure(error, log))


def _hand_back(workspace: Workspace, run: Run) -> None:
    losses = run.request.get("lost_workers", 0) + 1
    if losses >= MOST_LOSSES:
        message = f"The cluster lost {losses} workers during this run. They may have too little memory."
        workspace.finish(run.id, "interrupted", message)
        return
    workspace.note(run.id, lost_workers=losses)
    workspace.put_back(run.id, "Its worker on the cluster was lost. It goes on with the next that is free.")


def _end_with_the_app(workspace: Workspace, run_id: int) -> None:
    try:
        workspace.finish(run_id, "interrupted", APP_ENDED)
    finally:
        end_family(os.getpid())


def main(folder: str, run: str, *cluster: str) -> None:
    workspace = Workspace(Path(folder))
    when_orphaned(lambda: _end_with_the_app(workspace, int(run)))
    work(workspace, int(run), *cluster)


if __name__ == "__main__":
    main(*sys.argv[1:])
