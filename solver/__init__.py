"""FreshRoute: plan the supply of fresh food.

    import solver

    scenario = solver.load_scenario("salad")
    front = solver.solve(scenario, solver.Options(time_limit=10)).front
    solver.export_front(scenario, front, "out", weights=[0.8, 0.2])

Each name is imported when it is first used, so that importing any one module of the package stays quick.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # the public API
    from solver.evaluator.evaluate import evaluate
    from solver.front.choose import compromise, preferred, steps
    from solver.front.export import export_front, front_table
    from solver.front.front import Front, Solution
    from solver.front.indicators import compare_fronts
    from solver.generators import generate
    from solver.handover.driver_sheets import driver_sheets
    from solver.handover.geojson import routes_geojson
    from solver.handover.loading_lists import loading_lists
    from solver.handover.production_sheets import production_sheets
    from solver.handover.report import decision_report
    from solver.job.options import Options, Result
    from solver.methods.solve import solve, solve_iter
    from solver.no_plan.explanation import explain
    from solver.plan.plan import Plan
    from solver.plan_files.export import plan_tables
    from solver.plan_files.reading import read_plan
    from solver.roads.with_roads import with_roads
    from solver.routine.backtest import backtest, backtest_iter
    from solver.routine.next_day import next_day
    from solver.runs.backups import back_up
    from solver.scenario.build import build_scenario
    from solver.scenario.forecast_table import forecast_table
    from solver.scenario.load import load_scenario
    from solver.scenario.scenario import Scenario
    from solver.schema.problems import InputError
    from solver.tables.edit import Change, apply_changes
    from solver.whatif.changed_inputs import changed_inputs
    from solver.whatif.differences import plan_differences
    from solver.whatif.horizon import next_horizon
    from solver.whatif.replan import replan
    from solver.whatif.stress import stress_test
    from solver.whatif.sweep import sweep, sweep_table

else:
    _HOMES = {
        name.name: node.module
        for node in ast.walk(ast.parse(Path(__file__).read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("solver.")
        for name in node.names
    }
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
