"""FreshRoute: plan the supply of fresh food.

    import solver

    scenario = solver.load_scenario("salad")
    front = solver.solve(scenario, solver.Options(time_limit=10)).front
    solver.export_front(scenario, front, "out", weights=[0.8, 0.2])

Each name is imported when it is first used, so that importing any one module of the package stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solver.decide.changed_inputs import changed_inputs
    from solver.decide.differences import plan_differences
    from solver.decide.geojson import routes_geojson
    from solver.decide.horizon import next_horizon
    from solver.decide.replan import replan
    from solver.decide.report import decision_report
    from solver.decide.sheets import driver_sheets
    from solver.decide.stress import stress_test
    from solver.decide.sweep import sweep, sweep_table
    from solver.front.choose import compromise, preferred, steps
    from solver.front.export import export_front, front_table
    from solver.front.front import Front, Solution
    from solver.front.indicators import compare_fronts
    from solver.methods.diagnose import explain
    from solver.methods.options import Options, Result
    from solver.methods.solve import solve, solve_iter
    from solver.plan.evaluate import evaluate
    from solver.plan.export import plan_tables
    from solver.plan.plan import Plan
    from solver.plan.reading import read_plan
    from solver.scenario.build import build_scenario
    from solver.scenario.edit import Change, apply_changes
    from solver.scenario.generators import generate
    from solver.scenario.load import load_scenario
    from solver.scenario.problems import InputError
    from solver.scenario.scenario import Scenario

__all__ = [
    "Change",
    "Front",
    "InputError",
    "Options",
    "Plan",
    "Result",
    "Scenario",
    "Solution",
    "apply_changes",
    "build_scenario",
    "changed_inputs",
    "compare_fronts",
    "compromise",
    "decision_report",
    "driver_sheets",
    "evaluate",
    "explain",
    "export_front",
    "front_table",
    "generate",
    "load_scenario",
    "next_horizon",
    "plan_differences",
    "plan_tables",
    "preferred",
    "read_plan",
    "replan",
    "routes_geojson",
    "solve",
    "solve_iter",
    "steps",
    "stress_test",
    "sweep",
    "sweep_table",
]

_HOMES = {
    "decide.changed_inputs": "changed_inputs",
    "decide.differences": "plan_differences",
    "decide.geojson": "routes_geojson",
    "decide.horizon": "next_horizon",
    "decide.replan": "replan",
    "decide.report": "decision_report",
    "decide.sheets": "driver_sheets",
    "decide.stress": "stress_test",
    "decide.sweep": "sweep sweep_table",
    "front.choose": "compromise preferred steps",
    "front.export": "export_front front_table",
    "front.front": "Front Solution",
    "front.indicators": "compare_fronts",
    "methods.diagnose": "explain",
    "methods.options": "Options Result",
    "methods.solve": "solve solve_iter",
    "plan.evaluate": "evaluate",
    "plan.export": "plan_tables",
    "plan.plan": "Plan",
    "plan.reading": "read_plan",
    "scenario.build": "build_scenario",
    "scenario.edit": "Change apply_changes",
    "scenario.generators": "generate",
    "scenario.load": "load_scenario",
    "scenario.problems": "InputError",
    "scenario.scenario": "Scenario",
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
