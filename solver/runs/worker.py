"""The process that carries out one run: `python -m solver.runs.worker FOLDER RUN`."""

import os
import sys
import traceback
from pathlib import Path

from solver.runs.jobs import carry_out
from solver.runs.processes import end_family
from solver.runs.queue import APP_ENDED
from solver.runs.workspace import Workspace
from solver.schema.problems import InputError
from solver.system.children import when_orphaned


def work(workspace: Workspace, run_id: int) -> None:
    """Carry out a run, and record how it ended, whatever happens."""
    run = workspace.run(run_id)
    if run is None or not run.active:
        return
    try:
        carry_out(workspace, run)
    except InputError as error:
        workspace.finish(run_id, "failed", str(error))
    except MemoryError:
        workspace.finish(run_id, "failed", "The solver ran out of memory. Try fewer periods or retailers.")
    except Exception:
        traceback.print_exc()
        sys.stderr.flush()
        log = workspace.folder / "worker.log"
        workspace.finish(run_id, "failed", f"The solver met a fault of its own. The details are in {log}.")


def _end_with_the_app(workspace: Workspace, run_id: int) -> None:
    try:
        workspace.finish(run_id, "interrupted", APP_ENDED)
    finally:
        end_family(os.getpid())


def main(folder: str, run: str) -> None:
    workspace = Workspace(Path(folder))
    when_orphaned(lambda: _end_with_the_app(workspace, int(run)))
    work(workspace, int(run))


if __name__ == "__main__":
    main(*sys.argv[1:])
