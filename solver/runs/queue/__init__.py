"""Decides which run is solved when."""

from solver.runs.queue.run_queue import MOST_RUNS, RunQueue

__all__ = ["MOST_RUNS", "RunQueue"]
