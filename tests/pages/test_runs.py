"""Runs, without a browser."""

from tests.pages.steps import click, visit
from tests.runs.samples import store_solved


def test_runs_are_compared_renamed_and_deleted(workspace):
    first, second = store_solved(workspace), store_solved(workspace)
    assert visit("runs", runs="Compare fronts").dataframe[0].value["hypervolume_ratio"].tolist() == [1, 1]

    app = visit("runs")
    app.button(key=f"rename-run-{first}").click().run()
    app.text_input[0].set_value("May")
    app.button(key=f"rename-run-{first}").click()  # only a browser keeps a dialog open by itself
    click(app, "Save")
    app.button(key=f"delete-run-{second}").click().run()
    app.button(key=f"delete-run-{second}").click()
    click(app, "Delete for good")
    assert [run.name for run in workspace.runs()] == ["May"]
