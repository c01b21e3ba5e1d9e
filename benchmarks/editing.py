"""How long Explore takes to price and draw an edit of the dairy, in a real browser.

The clock runs inside the browser, from the mouse button's release on Move or Drop to the frame after the
page holds that edit's cost, and the front and the timeline have been drawn again.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.businesses.weeks import with_past_sales
from benchmarks.harness import Line
from solver.decide.editing.routes import edited_days
from solver.decide.editing.words import day_words
from solver.inputs.files.examples import example_path
from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.plans.plan import Plan
from solver.scenario.load import load_scenario
from solver.scenario.scenario import Scenario
from solver.workspace.contents import Workspace
from tests.browser.editing_steps import click_stop, select
from tests.browser.steps import (
    BROWSER_NAMES,
    Server,
    new_tab,
    open_chromium,
    open_tab,
    settle,
    wait_for_explore,
)

TARGET_SECONDS = 1.0
STOPWATCH = """() => {
    const plot = key => document.querySelector(`[class*="st-key-${key}"] .js-plotly-plot`)?._fullData;
    const said = () => document.querySelector(".st-key-edit-outcome")?.innerText;
    const [front, stops, words] = [plot("front-"), plot("stops"), said()];
    const shown = () => said() && said() !== words
        && document.querySelector('[data-test-script-state="notRunning"]')
        && plot("front-") && plot("front-") !== front && plot("stops") && plot("stops") !== stops;
    window.redrawn = new Promise(resolve => addEventListener("mouseup", click => {
        const stop = () => resolve((performance.now() - click.timeStamp) / 1000);
        const look = () => requestAnimationFrame(shown() ? stop : look);
        look();
    }, {once: true, capture: true}));
}"""


def time_edits(page: Any, run: int, scenario: Scenario, plan: Plan, edits: int) -> list[float]:
    """On the day with the most trips, their first stops are in turn moved to another trip and dropped."""
    weekly = plan.week is not None
    routes = edited_days(scenario, plan, weekly)[1].routes
    period = statistics.mode(route.period for route in routes)
    page.goto(f"/explore?run={run}&plan=1")
    wait_for_explore(page)
    open_tab(page, "Edit")
    select(page, "Day to edit", day_words(scenario, period, weekly))
    times = []
    for number, route in enumerate([route for route in routes if route.period == period][:edits]):
        click_stop(page, int(route.stops[0]))
        if moves := number % 2 == 0:
            page.get_by_role("combobox", name="Trip").click()
            page.get_by_role("option").filter(has_not_text="as now").first.click()
            settle(page)
        page.evaluate(STOPWATCH)
        page.get_by_role("button", name="Move" if moves else "Drop", exact=True).click()
        times.append(page.evaluate("window.redrawn"))
        settle(page)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=15, help="the time for solving each front")
    parser.add_argument("--edits", type=int, default=8, help="of each front")
    given = parser.parse_args()
    chromium = next(filter(None, map(shutil.which, BROWSER_NAMES)), None) or sys.exit(
        "No Chromium is on PATH."
    )
    with tempfile.TemporaryDirectory() as folder:
        workspace, dated = (
            Workspace(Path(folder)),
            shutil.copytree(example_path("dairy"), Path(folder, "dairy")),
        )
        runs = {}
        for work, source in (("14 dated days", dated), ("its standing week", with_past_sales(dated, 0)[0])):
            scenario = load_scenario(source)
            options = Options(objectives=scenario.settings.objectives, time_limit=given.seconds)
            front = solve(scenario, options).front
            if not len(front):
                sys.exit("The solve gave no plan. Allow more --seconds.")
            run = workspace.add_run("Dairy", scenario.tables, options, front=front.solutions)
            runs[work] = run, scenario, front[0].plan
        with (
            Server(Path(folder)) as server,
            open_chromium(chromium) as browser,
            new_tab(browser, server) as page,
        ):
            print(Line.HEADER)
            for work, solved in runs.items():
                median = statistics.median(times := time_edits(page, *solved, given.edits))
                found = f"median {median:.2f} s, slowest {max(times):.2f} s, over {len(times)} edits"
                target, met = f"{TARGET_SECONDS:g} s", median <= TARGET_SECONDS
                print(
                    Line(f"An edit priced and redrawn, the dairy, {work}", found, target, met=met), flush=True
                )


if __name__ == "__main__":
    main()
