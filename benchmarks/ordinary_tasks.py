"""Time and memory for what a planner does around a solve: `python -m benchmarks.ordinary_tasks SCENARIO`."""

import argparse
import json
import pickle
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Line
from benchmarks.process import python
from solver.decide.handover.driver_sheets import driver_sheets
from solver.decide.handover.report import decision_report
from solver.decide.replanning.replan import replan, with_later_demand
from solver.decide.whatif.stress import stress_test
from solver.inputs.schema.types import Tables
from solver.inputs.tables.edit import set_column
from solver.methods.job.options import Options
from solver.methods.no_plan.explanation import explain
from solver.methods.no_plan.obstacles import UNPROVEN
from solver.methods.solve import solve
from solver.plans.front.export import export_front
from solver.plans.front.front import Front
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from solver.scenario.scenario import Scenario
from solver.workspace.contents import Workspace

Outcome = tuple[bool, str]
"""Whether a task gave what it should, and what that was."""


@dataclass
class Desk:
    """What the tasks work on. `solve` leaves its front in the folder for those after it."""

    scenario: Scenario
    options: Options
    folder: Path

    @cached_property
    def front(self) -> Front:
        return pickle.loads((self.folder / "front").read_bytes())


def _practice(method: str, desk: Desk) -> Outcome:
    result = solve(desk.scenario, replace(desk.options, method=method))
    if not len(result.front):
        return False, result.message
    return True, "profit {profit:,.0f}, {service:.1%} on time".format(**result.front[0].measures)


def _explain(table: str, column: str, desk: Desk) -> Outcome:
    """All demand must be met on time, while one limit allows a quarter of an average period's."""
    scenario = desk.scenario
    average = scenario.demand.sum(axis=0).mean(axis=1)
    limit = average.sum() / scenario.fleet.count.sum() if table == "vehicles" else average.max()
    tables: Tables = {
        name: frame.drop(columns=["lost_sale_cost", "backorder_cost", "outsourcing_cost"], errors="ignore")
        for name, frame in scenario.tables.items()
    }
    tables = set_column(tables, table, column, int(limit / 4))
    obstacles = explain(build_scenario(tables))
    changes = [change for obstacle in obstacles for change in obstacle.changes]
    proof = "not all proven to be needed" if UNPROVEN in obstacles else "proven to be needed"
    tables_changed = ", ".join(dict.fromkeys(change.table for change in changes))
    return bool(changes), f"{len(changes)} changes to {tables_changed}, {proof}" if changes else "no answer"


def _solve(desk: Desk) -> Outcome:
    result = solve(desk.scenario, desk.options)
    if len(result.front):
        (desk.folder / "front").write_bytes(pickle.dumps(result.front))
    return len(result.front) > 0, result.message


def _store(desk: Desk) -> Outcome:
    workspace, front = Workspace(desk.folder), desk.front
    options = replace(desk.options, objectives=front.objectives)
    stored = workspace.front(workspace.add_run("Run", desk.scenario.tables, options, front=list(front)))
    same = stored[0].plan.routes == front[0].plan.routes and len(stored) == len(front)
    return same, f"{len(stored)} plans, {workspace.path.stat().st_size / 1e6:,.0f} MB"


def _export(desk: Desk) -> Outcome:
    export_front(desk.scenario, desk.front, desk.folder / "export")
    sizes = [file.stat().st_size for file in (desk.folder / "export").rglob("*.csv")]
    return bool(sizes), f"{len(desk.front)} plans, {sum(sizes) / 1e6:,.0f} MB"


def _hand_over(desk: Desk) -> Outcome:
    pages = driver_sheets(desk.scenario, desk.front[0].plan), decision_report(desk.scenario, desk.front, 0)
    return all(pages), f"driver sheets and report, {sum(map(len, pages)) / 1e6:,.1f} MB"


def _stress(desk: Desk) -> Outcome:
    draws = stress_test(desk.scenario, desk.front[0].plan).draws
    return len(draws) > 0, f"{len(draws)} draws, mean fill rate {draws['fill_rate'].mean():.1%}"


def _replan(desk: Desk) -> Outcome:
    """Half of the periods have passed, and demand in the others turns out to be a tenth higher."""
    locked = desk.scenario.n_periods // 2
    likely = (desk.scenario.demand[1:, :, locked:] * 1.1).round()
    changed = build_scenario(with_later_demand(desk.scenario, locked, likely))
    result = replan(changed, desk.front[0].plan, locked, desk.options)
    return len(result.front) > 0, f"{len(result.front)} plans" if len(result.front) else result.message


ALONE: dict[str, Callable[[Desk], Outcome]] = {
    **{method: partial(_practice, method) for method in ("daily", "level", "sequential")},
    "explain-fleet": partial(_explain, "vehicles", "capacity"),
    "explain-plant": partial(_explain, "production", "capacity"),
    "solve": _solve,
}
ON_A_FRONT: dict[str, Callable[[Desk], Outcome]] = {
    "store": _store,
    "export": _export,
    "hand-over": _hand_over,
    "stress": _stress,
    "replan": _replan,
}
TASKS = ALONE | ON_A_FRONT


def _measure(task: str, desk: Desk) -> None:
    wall, processor = time.perf_counter(), time.process_time()
    works, words = TASKS[task](desk)
    times = f"{time.perf_counter() - wall:.1f} s ({time.process_time() - processor:.1f} s of processor time)"
    (desk.folder / "record.json").write_text(json.dumps([works, f"{times}: {words}"]))


def lines(source: str, tasks: list[str], method: str, seconds: float) -> Iterator[Line]:
    wanted = {*tasks, *(["solve"] if ON_A_FRONT.keys() & tasks else [])}
    with TemporaryDirectory() as folder:
        for task in filter(wanted.__contains__, TASKS):
            if task in ON_A_FRONT and not Path(folder, "front").exists():
                yield Line(task, "there is no front to work on", met=False)
                continue
            flags = ("--only", task, "--method", method, "--seconds", seconds, "--child", folder)
            usage = python("-m", "benchmarks.ordinary_tasks", source, *flags)
            works, measured = json.loads(Path(folder, "record.json").read_text())
            yield Line(task, measured, "an answer", works, usage)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario", help="a folder, zip or workbook, or the name of an example")
    parser.add_argument("--only", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--method", default="auto", help="for solving and replanning")
    parser.add_argument("--seconds", type=float, default=30, help="the time limit of each solve")
    parser.add_argument("--child", type=Path, help=argparse.SUPPRESS)  # so that a task's memory is its own
    given = parser.parse_args()
    if given.child:
        options = Options(method=given.method, time_limit=given.seconds)
        _measure(given.only[0], Desk(load_scenario(given.scenario), options, given.child))
        return
    print(Line.HEADER)
    for line in lines(given.scenario, given.only, given.method, given.seconds):
        print(line, flush=True)


if __name__ == "__main__":
    main()
