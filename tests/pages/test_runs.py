"""Runs, without a browser."""

from tests.pages.steps import click, visit
from tests.workspace.samples import store_solved


def test_runs_are_compared_renamed_and_deleted(workspace):
    first, second = store_solved(workspace), store_solved(workspace)
    assert visit("runs", runs="Compare fronts").dataframe[0].value["hypervolume_ratio"].tolist() == [1, 1]

    app = visit("runs")
    app.button(key=f"rename-run-{first}").click().run()
    app.text_input[0].set_value("May")
    app.button(key=f"rename-run-{first}").click()  # only a browser keeps a dialog open by itself
    click(app, "Save")
    app.button(key=f"delete-run-{second}").click().run()
    assert [run.name for run in workspace.runs()] == ["May"]
    click(app, "Undo")
    assert [run.id for run in workspace.runs()] == [second, first]


def test_what_was_deleted_is_restored_or_deleted_for_good(workspace):
    run = store_solved(workspace)
    saved = workspace.save_scenario("Kept", workspace.tables(run))
    workspace.delete_run(run)
    workspace.delete_scenario(saved)

    def bin_after(key):
        app = visit("runs", runs="Deleted")
        app.session_state["runs"] = "Deleted"
        return app.button(key=key).click().run()

    bin_after(f"restore-deleted-scenarios-{saved}")
    app = bin_after(f"end-deleted-runs-{run}")
    app.session_state["runs"] = "Deleted"
    app.button(key=f"end-deleted-runs-{run}").click()
    click(app, "Yes, delete it")
    assert ([kept.id for kept in workspace.scenarios()], workspace.runs(), workspace.deleted()) == (
        [saved],
        [],
        [],
    )


def test_a_tab_that_saves_a_scenario_is_told_of_anothers_save_and_both_are_kept(workspace):
    workspace.save_draft("both", workspace.tables(store_solved(workspace)))
    first, second = visit("data", {"draft": "both"}), visit("data", {"draft": "both"})
    for tab in (first, first, second):
        click(tab, "Save scenario")
    told = [any("Another tab saved" in warning.value for warning in tab.warning) for tab in (first, second)]
    assert (told, len(workspace.scenarios())) == ([False, True], 3)
