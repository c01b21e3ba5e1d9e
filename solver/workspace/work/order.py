"""All that is needed to carry out a run, in a form that can be sent to another computer."""

from dataclasses import dataclass

from solver.inputs.schema.types import Tables
from solver.plans.front.front import Front
from solver.plans.plan import Plan
from solver.workspace.contents import Workspace
from solver.workspace.records import Run


@dataclass(frozen=True)
class Order:
    run: Run
    tables: Tables
    front: Front  # the plans to improve on, or those that an earlier try found
    start: list[Plan]  # the plan to replan
    swept: list[float]  # the values that an earlier try solved

    @classmethod
    def of(cls, workspace: Workspace, run: Run) -> "Order":
        swept = [step.request["value"] for step in workspace.children(run.id)]
        plans = workspace.front(run.id), workspace.starting_plans(run.id)
        return cls(run, workspace.tables(run.id), *plans, swept)
