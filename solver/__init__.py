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
    from solver.decide.editing.apply import edit_plan
    from solver.decide.editing.edit import Edit
    from solver.decide.editing.pins import edit_pins
    from solver.decide.editing.places import best_places
    from solver.decide.handover.driver_sheets import driver_sheets
    from solver.decide.handover.geojson import routes_geojson
    from solver.decide.handover.loading_lists import loading_lists
    from solver.decide.handover.production_sheets import production_sheets
    from solver.decide.handover.report import decision_report
    from solver.decide.handover.supply import orders_to_place, trunk_sheets
    from solver.decide.handover.week_sheets import round_cards, shop_days
    from solver.decide.replanning.horizon import next_horizon
    from solver.decide.replanning.replan import replan
    from solver.decide.whatif.changed_inputs import changed_inputs
    from solver.decide.whatif.differences import plan_differences
    from solver.decide.whatif.stress import stress_test
    from solver.decide.whatif.sweep import sweep, sweep_table
    from solver.inputs.schema.problems import InputError
    from solver.inputs.tables.edit import Change, apply_changes
    from solver.methods.fitting.fit import fit_plan
    from solver.methods.job.options import Options, Result
    from solver.methods.no_plan.explanation import explain
    from solver.methods.solve import solve, solve_iter
    from solver.plans.evaluator.evaluate import evaluate
    from solver.plans.files.export import plan_tables
    from solver.plans.files.reading import read_plan
    from solver.plans.front.choose import compromise, preferred, steps
    from solver.plans.front.export import export_front, front_table
    from solver.plans.front.front import Front, Solution
    from solver.plans.front.indicators import compare_fronts
    from solver.plans.pinning import with_pins
    from solver.plans.plan import Plan
    from solver.roads.with_roads import with_roads
    from solver.routine.arrivals.review import review_morning
    from solver.routine.backtest import backtest, backtest_iter
    from solver.routine.journal.folder import open_journal
    from solver.routine.journal.journal import Journal
    from solver.routine.journal.results import results, trace
    from solver.routine.morning import morning, morning_iter
    from solver.routine.next_day import next_day
    from solver.scenario.build import build_scenario
    from solver.scenario.forecast_table import forecast_table
    from solver.scenario.generators import generate
    from solver.scenario.load import load_scenario
    from solver.scenario.scenario import Scenario
    from solver.workspace.backups import back_up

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
