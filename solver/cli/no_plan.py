"""Saying why a scenario has no plan."""

import threading
from concurrent.futures import Future

from solver.cli.output import say
from solver.inputs.tables.edit import Change
from solver.methods.no_plan.obstacles import UNPROVEN, Obstacle
from solver.methods.no_plan.quick_checks import quick_checks
from solver.scenario.scenario import Scenario

GRACE_SECONDS = 0.2


def _explain_in_time(scenario: Scenario, seconds: float) -> list[Obstacle]:
    """`explain`, given up at the deadline even while it is still being imported or building its model."""
    found: Future[list[Obstacle]] = Future()

    def work() -> None:
        try:
            from solver.methods.no_plan.explanation import explain

            found.set_result(explain(scenario, time_limit=seconds))
        except Exception as error:  # raised again in the caller's thread
            found.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        return found.result(timeout=seconds + GRACE_SECONDS)
    except TimeoutError:
        return []


def print_obstacles(scenario: Scenario, seconds: float) -> list[Change] | None:
    """Gives the changes that were printed, or None if nothing was found to stand in the way."""
    if obstacles := _explain_in_time(scenario, seconds):
        if obstacles[0] != UNPROVEN:
            say("The smallest changes that were found to give a plan:")
    elif obstacles := quick_checks(scenario):
        say("These rule out any plan, and there may be more:")
    else:
        return None
    say("\n".join("- " * (obstacle != UNPROVEN) + obstacle.message for obstacle in obstacles))
    return [change for obstacle in obstacles for change in obstacle.changes]
