"""Decides which run is solved when."""

from solver.workspace.queue.run_queue import MOST_RUNS, RunQueue

__all__ = ["MOST_RUNS", "RunQueue"]
