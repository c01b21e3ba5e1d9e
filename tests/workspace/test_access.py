"""What one person can do with another's ids."""

import sqlite3
from contextlib import closing, suppress
from types import SimpleNamespace

import pytest

from solver.inputs.schema.problems import InputError
from solver.methods.job.options import Options
from solver.methods.no_plan.obstacles import Obstacle
from solver.plans.front.front import Front, Solution
from solver.workspace.contents import Workspace
from solver.workspace.team.person import Person
from tests.workspace.samples import entry, full_plan, same_plan, same_tables
from tests.workspace.team.samples import ADMIN, COLLEAGUE, PLANNER

OPTIONS = Options(objectives=("cost", "age"))
PLANS = [Solution(full_plan(cost), {"cost": cost, "age": 1 / cost}) for cost in (1, 2)]
READS = {
    "run": lambda store, it: store.run(it.done),
    "runs": lambda store, it: store.runs(),
    "children": lambda store, it: store.children(it.done),
    "tables": lambda store, it: store.tables(it.done),
    "front": lambda store, it: store.front(it.done),
    "measures": lambda store, it: store.measures(it.done),
    "starting_plans": lambda store, it: store.starting_plans(it.active),
    "obstacles": lambda store, it: store.obstacles(it.done),
    "scenarios": lambda store, it: store.scenarios(),
    "scenario_tables": lambda store, it: store.scenario_tables(it.saved),
    "copy_run": lambda store, it: store.copy_run(it.done),
    "copy_scenario": lambda store, it: store.copy_scenario(it.saved),
    "businesses": lambda store, it: store.businesses(),
    "business": lambda store, it: store.business(it.business),
    "journal_store": lambda store, it: store.journal_store(it.business).read("plan"),
    "last_edit": lambda store, it: store.last_edit("runs", it.done),
    "edited_plan": lambda store, it: store.edited_plan("businesses", it.business, it.business_edit),
    "copy_business": lambda store, it: store.copy_business(it.business),
}
NEVER_SHARED = {
    "active_runs": lambda store, it: store.active_runs(),
    "references": lambda store, it: store.references(it.record),
    "newest_forecast": lambda store, it: store.newest_forecast(),
    "draft": lambda store, it: store.draft("tab"),
    "deleted": lambda store, it: store.deleted(),
}
CHANGES = {
    "add_run": lambda store, it: store.add_run("Step", it.tables, OPTIONS, parent=it.done),
    "claim": lambda store, it: store.claim(it.queued),
    "put_back": lambda store, it: store.put_back(it.active, "Again."),
    "report": lambda store, it: store.report(it.active, "Halfway."),
    "save_front": lambda store, it: store.save_front(it.active, Front(OPTIONS.objectives, (PLANS[0],)), {}),
    "finish": lambda store, it: store.finish(it.active, "stopped", "Stopped."),
    "note": lambda store, it: store.note(it.done, chosen=1),
    "rename": lambda store, it: store.rename("runs", it.done, "Other"),
    "rename a scenario": lambda store, it: store.rename("scenarios", it.saved, "Other"),
    "share": lambda store, it: store.share("runs", it.binned),
    "decide": lambda store, it: store.decide(it.done, 1),
    "delete_run": lambda store, it: store.delete_run(it.done),
    "delete_scenario": lambda store, it: store.delete_scenario(it.saved),
    "restore": lambda store, it: store.restore("runs", it.binned),
    "delete_for_good": lambda store, it: store.delete_for_good("runs", it.binned),
    "add_edit": lambda store, it: store.add_edit("runs", it.done, it.edit, 0, full_plan(), {}),
    "undo_edit": lambda store, it: store.undo_edit("businesses", it.business, it.business_edit),
    "set_planning": lambda store, it: store.set_planning(it.business, it.active),
    "rename a business": lambda store, it: store.rename("businesses", it.business, "Other"),
    "delete_business": lambda store, it: store.delete_business(it.business),
    "journal_store": lambda store, it: store.journal_store(it.business).write([entry(2)], {}),
}


@pytest.fixture
def made(workspace, scenario):
    """One of everything, by the planner."""
    own, tables = workspace.seen_by(PLANNER), scenario.tables
    done = own.add_run("Done", tables, OPTIONS, front=PLANS, owner="1 1")
    own.finish(done, "done", "Done.", obstacles=[Obstacle("Too little.", ())])
    own.add_run("Step", tables, OPTIONS, parent=done)
    own.add_run("Daily", tables, OPTIONS, kind="practice")
    active, queued, binned = (
        own.add_run(name, tables, OPTIONS, owner="1 1", start=[full_plan()]) for name in "abc"
    )
    own.claim(active)
    own.delete_run(binned)
    own.save_draft("tab", tables)
    ids = {"done": done, "active": active, "queued": queued, "binned": binned}
    ids["business"] = own.add_business("Dairy", [entry(1)], {"plan": b"1"})
    ids["edit"] = own.add_edit("runs", done, None, 1, full_plan(3), {}).id
    ids["business_edit"] = own.add_edit("businesses", ids["business"], None, 1, full_plan(), {}).id
    return SimpleNamespace(
        **ids, saved=own.save_scenario("Saved", tables), tables=tables, record=own.run(done)
    )


def share_all(workspace, made):
    for table, row in (
        ("runs", made.done),
        ("runs", made.active),
        ("runs", made.queued),
        ("scenarios", made.saved),
        ("businesses", made.business),
    ):
        workspace.seen_by(PLANNER).share(table, row)


def gives_anything(call, store, made):
    with suppress(InputError):
        return bool(call(store, made))
    return False


def content(workspace):
    with closing(sqlite3.connect(workspace.path)) as database:
        return list(database.iterdump())


def test_every_method_of_the_workspace_is_tried_here():
    methods = {name for name in dir(Workspace) if not name.startswith("_")}
    tried = {name.split()[0] for name in (*READS, *NEVER_SHARED, *CHANGES)}
    assert methods - {"seen_by", "save_scenario", "save_draft", "add_business"} == tried


@pytest.mark.parametrize("other", [COLLEAGUE, ADMIN, Person(is_admin=True), Person("' OR 1 --")], ids=repr)
def test_others_read_only_what_is_shared(workspace, made, other):
    def readable(person):
        calls = (READS | NEVER_SHARED).items()
        return {name for name, call in calls if gives_anything(call, workspace.seen_by(person), made)}

    assert readable(PLANNER) == {*READS, *NEVER_SHARED} - {"newest_forecast"}
    assert readable(other) == set()
    share_all(workspace, made)
    assert readable(other) == set(READS)


@pytest.mark.slow
@pytest.mark.parametrize("name", CHANGES)
def test_only_the_author_changes_it_even_when_it_is_shared(workspace, made, name):
    share_all(workspace, made)
    before = content(workspace)
    for other in (COLLEAGUE, ADMIN):
        with pytest.raises(InputError, match="cannot be changed"):
            CHANGES[name](workspace.seen_by(other), made)
    assert content(workspace) == before
    CHANGES[name](workspace.seen_by(PLANNER), made)
    assert content(workspace) != before


def test_a_draft_of_the_same_name_is_another_draft(workspace, made):
    workspace.seen_by(COLLEAGUE).save_draft("tab", {"plant": made.tables["plant"]})
    assert same_tables(workspace.seen_by(PLANNER).draft("tab"), made.tables)


def test_a_copy_is_private_and_outlives_its_original(workspace, made):
    planner, colleague = workspace.seen_by(PLANNER), workspace.seen_by(COLLEAGUE)
    share_all(workspace, made)
    planner.decide(made.done, 1, " Fresher. ")
    mark = colleague.run(made.done).decision
    assert (mark.index, mark.note, mark.by) == (1, "Fresher.", PLANNER.address)

    copy = colleague.copy_run(made.done)
    planner.share("runs", made.done, False)
    assert (colleague.run(made.done), planner.run(copy), colleague.run(copy).decision) == (None, None, None)
    planner.delete_run(made.done)
    planner.delete_for_good("runs", made.done)

    assert same_plan(colleague.front(copy)[1].plan, PLANS[1].plan)
    assert same_plan(colleague.edited_plan("runs", copy, colleague.last_edit("runs", copy).id), full_plan(3))
    assert [step.name for step in colleague.children(copy)] == ["Step"]


def test_only_a_plan_of_an_ended_run_can_be_chosen(workspace, made):
    for run, index in ((made.done, 3), (made.active, 0)):
        with pytest.raises(InputError, match="no finished plan"):
            workspace.seen_by(PLANNER).decide(run, index)


def test_an_edit_counts_once_and_takes_the_mark_from_the_edited_plan(workspace, made):
    workspace.decide(made.done, 2)
    second = workspace.add_edit("runs", made.done, made.edit, 1, full_plan(), {"words": "Moved."})
    assert workspace.run(made.done).decision is None and workspace.last_edit("runs", made.done) == second
    workspace.undo_edit("runs", made.done, second.id)
    with pytest.raises(InputError, match="edited since"):
        workspace.undo_edit("runs", made.done, second.id)
    assert workspace.last_edit("runs", made.done).id == made.edit
