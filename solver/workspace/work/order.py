"""All that is needed to carry out a run, in a form that can be sent to another computer."""

from dataclasses import dataclass

from solver.inputs.schema.types import Tables
from solver.plans.front.front import Front
from solver.plans.plan import Plan
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario
from solver.workspace.contents import Workspace
from solver.workspace.last_front import STARTS_FROM
from solver.workspace.records import Run


@dataclass(frozen=True)
class Order:
    run: Run
    tables: Tables
    front: Front  # the plans to improve on, or those that an earlier try found
    start: list[Plan]  # the plan to replan or that a morning carries on from, or a solve's last front
    swept: list[float]  # the values that an earlier try solved
    earlier: Scenario | None = None  # for a morning, that of the plan in force
    scheduler: str | None = None  # of the cluster that carries it out, whose idle workers can take sites

    @classmethod
    def of(cls, workspace: Workspace, run: Run) -> "Order":
        swept = [step.request["value"] for step in workspace.children(run.id)]
        front, start = workspace.front(run.id), workspace.starting_plans(run.id)
        if not len(front) and workspace.run(last := run.request.get(STARTS_FROM, 0)):
            start = [solution.plan for solution in workspace.front(last)]
        tables, earlier = workspace.tables(run.id), None
        if run.kind == "morning":
            from solver.workspace.mornings import journal_of  # no other worker need load the journal

            adopted = journal_of(workspace, run.request["business"]).adopted
            differs = run.request["other_lists"]  # a shop, product, vehicle or crate has come or gone
            earlier = adopted.in_terms_of(build_scenario(tables))[0] if differs else adopted.scenario
        return cls(run, tables, front, start, swept, earlier)
