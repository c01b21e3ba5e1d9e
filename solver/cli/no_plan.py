"""Saying why a scenario has no plan."""

import threading
from concurrent.futures import Future
from pathlib import Path

from solver.cli.destinations import write_scenario
from solver.cli.output import say
from solver.methods.diagnose import explain
from solver.scenario.edit import apply_changes
from solver.scenario.impossible import Obstacle
from solver.scenario.scenario import Scenario

GRACE_SECONDS = 0.5


def find_obstacles(scenario: Scenario, seconds: float) -> list[Obstacle]:
    """`explain`, given up at the deadline even while it is still building its model."""
    found: Future[list[Obstacle]] = Future()

    def work() -> None:
        try:
            found.set_result(explain(scenario, time_limit=seconds))
        except Exception as error:  # raised again in the caller's thread
            found.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        return found.result(timeout=seconds + GRACE_SECONDS)
    except TimeoutError:
        return []


def print_obstacles(obstacles: list[Obstacle]) -> None:
    for obstacle in obstacles:
        say(f"- {obstacle.message}")


def write_mended(scenario: Scenario, obstacles: list[Obstacle], path: Path) -> None:
    changes = [change for obstacle in obstacles for change in obstacle.changes]
    write_scenario(apply_changes(scenario.tables, changes), path)
