"""Short solves that tell whether a scenario has a plan."""

import time
from importlib import import_module

from solver.methods.job.job import Infeasible, Job, NoPlan
from solver.methods.job.options import Options
from solver.methods.job.stages import Stage
from solver.methods.no_plan.quick_checks import quick_checks
from solver.methods.registry import METHODS
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario

_SHARE = 0.15  # of the time that is left, for one trial


class Trials:
    def __init__(self, deadline: float) -> None:
        self.deadline, self._plans = deadline, list[Plan]()
        self.all_proven = True  # whether each trial that found no plan has shown that there is none

    def allows_plan(self, scenario: Scenario, share: float = _SHARE) -> bool:
        return self.find(scenario, share) is not None

    def find(self, scenario: Scenario, share: float = _SHARE) -> Plan | None:
        """It ends at the first plan."""
        scenario, seconds = scenario.certain, self.deadline - time.monotonic()
        if known := next((plan for plan in self._plans[-3:] if evaluate(scenario, plan).feasible), None):
            return known
        if seconds <= 0:
            self.all_proven = False
            return None
        if quick_checks(scenario):
            return None
        whole = Job(scenario, Options(objectives=("cost",), time_limit=max(seconds, 1e-3)))
        whole.keeps_orders = False
        stage: Stage = Stage(whole, scenario, ("cost",), share=share, on_gain=lambda _: stage.cancel())
        stage.floor.asked, stage.trims = {}, False
        try:
            import_module("solver.methods.dispatch").run_method(stage, METHODS["auto"], [])
        except NoPlan:
            pass
        except Infeasible:
            return None
        plans = [found.plan for found in stage.archive.everything]
        self._plans += plans
        self.all_proven &= bool(plans)
        return plans[0] if plans else None
