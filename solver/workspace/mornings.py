"""How runs and a business's journal meet: a morning is a run, and a run's plan can be adopted."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from solver.methods.job.options import Options
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.front import Front
from solver.plans.losers import who_loses_today
from solver.routine.by_hand import record_pins
from solver.routine.journal.entries import MemoryStore
from solver.routine.journal.journal import Journal
from solver.routine.trade_off import TradeOff, far_from, plan_at, trade_off_of
from solver.scenario.scenario import Scenario
from solver.workspace.contents import Workspace
from solver.workspace.records import Run

RUNS_KEPT = 7  # of a business's mornings, for Explore; the journal keeps every plan that was adopted
CARRIED = ("business", "mark", "trade_off", "follows", "carried_out")
"""What of a request also holds for a run that searches further."""


def journal_of(workspace: Workspace, business: int) -> Journal:
    return Journal(workspace.journal_store(business), workspace.person.address if workspace.person else "")


def new_business(
    workspace: Workspace, name: str, run: Run, scenario: Scenario, front: Front, index: int
) -> int:
    trade_off = trade_off_of(scenario, front, index, run.request.get("trade_off"))
    store = MemoryStore()
    journal = Journal(store, workspace.person.address if workspace.person else "")
    journal.begin(scenario, front[index], front.objectives, trade_off, ref=_ref(run, scenario, front, index))
    return workspace.add_business(name, store.entries(), store.contents)


def request_for(business: int, journal: Journal, trade_off: TradeOff | None = None) -> dict[str, Any]:
    """For a run of the journal's scenario as it is now."""
    kept = journal.adopted.trade_off if trade_off is None else trade_off
    return {"business": business, "mark": journal.mark, "trade_off": dict(kept)}


def options_for(journal: Journal) -> Options:
    """Those with which the plan in force was found."""
    adopted = journal.adopted
    return replace(Options(**adopted.ref.get("options", {})), objectives=adopted.objectives)


def is_current(run: Run, business: int, journal: Journal) -> bool:
    """Whether the run has heard all that the journal has."""
    return (run.request.get("business"), run.request.get("mark")) == (business, journal.mark)


def adopt(
    workspace: Workspace,
    business: int,
    journal: Journal,
    run: Run,
    scenario: Scenario,
    front: Front,
    index: int | None = None,
) -> None:
    """Make a plan for the journal's scenario the day's. Without `index`, the one at the run's trade-off."""
    trade_off, flag = run.request.get("trade_off"), ""
    if index is None:
        trade_off = trade_off or journal.adopted.trade_off
        index = plan_at(scenario, front, trade_off)
        flag = far_from(scenario, front, index, trade_off, journal.carried_out.measures)
    else:
        trade_off = trade_off_of(scenario, front, index, trade_off)
    ref = _ref(run, scenario, front, index) | {"flag": flag}
    if run.kind == "morning":  # one longer search does not lengthen every later morning
        ref["options"] = asdict(options_for(journal))
    record_pins(journal, scenario)
    journal.adopt(scenario, front[index], front.objectives, trade_off, ref=ref, mark=journal.mark)
    workspace.set_planning(business, None)
    _drop_old_runs(workspace, business)


def carried(request: Mapping[str, Any]) -> dict[str, Any]:
    return {name: request[name] for name in CARRIED if name in request}


def _ref(run: Run, scenario: Scenario, front: Front, index: int) -> dict[str, Any]:
    """What Today says of a plan is worked out once, so that the page opens at once."""
    from solver.routine.morning import NEW_WEEK  # it loads the solvers

    return {
        "run": run.id,
        "index": index,
        "options": asdict(run.options),
        "new_week": "".join(run.message.partition(NEW_WEEK)[1:]).partition(":")[0],
        "losers": who_loses_today(scenario, evaluate(scenario, front[index].plan)),
        "warnings": [
            f"{one.message} {one.remedy}".strip() for one in scenario.remarks if one.severity == "warning"
        ],
    }


def _drop_old_runs(workspace: Workspace, business: int) -> None:
    mornings = [
        run for run in workspace.runs() if run.kind == "morning" and run.request["business"] == business
    ]
    for run in [run for run in mornings if run.is_mine][RUNS_KEPT:]:
        if not (run.decision or run.shared or run.active or workspace.last_edit("runs", run.id)):
            workspace.delete_run(run.id)
            workspace.delete_for_good("runs", run.id)
