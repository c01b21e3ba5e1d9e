"""What each kind of run does, with its plans written to the workspace as they are found."""

from collections.abc import Iterator

from solver.front.front import Solution
from solver.job.options import Progress, Result
from solver.methods.solve import solve_iter
from solver.no_plan.quick_checks import Obstacle, quick_checks
from solver.runs.records import Run
from solver.runs.workspace import Workspace
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario


def carry_out(workspace: Workspace, run: Run) -> None:
    scenario = build_scenario(workspace.tables(run.id))
    if run.kind == "sweep":
        from solver.runs.sweeps import carry_out_sweep

        carry_out_sweep(workspace, run, scenario)
        return
    if run.kind == "backtest":
        from solver.runs.backtests import carry_out_backtest

        carry_out_backtest(workspace, run, scenario)
        return
    stored: dict[Solution, int] = {}
    has_earlier_front = run.n_plans > 0
    for step in _steps(workspace, run, scenario):
        # A run that continues another keeps that front until the solver has taken it in.
        if len(step.front) or not has_earlier_front:
            stored = workspace.save_front(run.id, step.front, stored)
        if isinstance(step, Progress):
            workspace.report(run.id, step.activity, step.fraction, step.seconds)
        else:
            _conclude(workspace, run, scenario, step)


def _steps(workspace: Workspace, run: Run, scenario: Scenario) -> Iterator[Progress | Result]:
    if run.kind == "replan":
        from solver.whatif.replan import replan_iter

        (plan,) = workspace.starting_plans(run.id)
        return replan_iter(scenario, plan, run.request["locked"], run.options)
    front = workspace.front(run.id)
    between = (front[run.request["first"]], front[run.request["second"]]) if run.kind == "between" else None
    return solve_iter(scenario, run.options, start=[solution.plan for solution in front], between=between)


def _conclude(workspace: Workspace, run: Run, scenario: Scenario, result: Result) -> None:
    workspace.report(run.id, result.message, 1.0, result.seconds)
    obstacles: list[Obstacle] = []
    if not len(result.front) and run.kind == "solve":
        workspace.report(run.id, "No plan was found. Looking for the reason.", 1.0, result.seconds)
        obstacles = _obstacles(scenario)
    workspace.finish(run.id, "done", result.message, result.status, obstacles)


def _obstacles(scenario: Scenario) -> list[Obstacle]:
    from solver.no_plan.explanation import explain

    return quick_checks(scenario) or explain(scenario)
