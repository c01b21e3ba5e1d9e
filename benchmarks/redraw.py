"""How long Explore takes to show another plan, in a real browser.

It is measured at 100 shops by 12 periods, and on the dairy, which goes from its upload to an exported plan.

The clock runs inside the browser, from the mouse button's release on a point of the front to the frame
after the figures, the map and the charts all hold the new plan.
"""

import argparse
import math
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

import numpy as np

from benchmarks.harness import Line
from solver.inputs.files.examples import example_path
from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.files.reading import read_plan
from solver.plans.front.front import Front
from solver.scenario.build import build_scenario
from solver.scenario.generators import generate
from solver.workspace.contents import Workspace
from tests.browser.steps import (
    BROWSER_NAMES,
    Server,
    click_plan,
    new_tab,
    open_chromium,
    press,
    run_on_screen,
    settle,
    solve_for,
    wait_for_explore,
)

TARGET_SECONDS, DAIRY_TARGET_SECONDS = 0.5, 1.0
CLICKS = 12
STOPWATCH = """number => {
    const plots = () => [...document.querySelectorAll(".js-plotly-plot")];
    const before = plots().map(plot => plot._fullData);
    const shown = () => document.querySelector(`[aria-label^="Routes of plan ${number}."]`)
        && document.querySelector('[data-test-script-state="notRunning"]')
        && plots().length === before.length
        && plots().every((plot, index) => plot._fullData && plot._fullData !== before[index]);
    window.redrawn = new Promise(resolve => addEventListener("mouseup", click => {
        const stop = () => resolve((performance.now() - click.timeStamp) / 1000);
        const look = () => requestAnimationFrame(shown() ? stop : look);
        look();
    }, {once: true, capture: true}));
}"""


def store_front(workspace: Workspace, seconds: float) -> int:
    scenario = build_scenario(generate("li2018", retailers=100, periods=12))
    options = Options(objectives=("cost", "age"), time_limit=seconds)
    return workspace.add_run(
        "Redraw", scenario.tables, options, front=solve(scenario, options).front.solutions
    )


def distinct_plans(front: Front) -> list[int]:
    """The numbers of plans that all differ in each period's production, so that every chart must change."""
    made = (solution.plan.production for solution in front)
    numbers = {np.bincount(rows["period"], rows["quantity"]).tobytes(): n for n, rows in enumerate(made, 1)}
    if len(numbers) < 2:
        sys.exit("The solve gave fewer than two plans. Allow more --seconds.")
    return list(numbers.values())


def upload_and_solve(page: Any, folder: Path, seconds: float) -> int:
    page.goto("/")
    page.locator("input[type=file]").set_input_files(sorted(folder.glob("*.csv")))
    press(page, "Use these tables")
    press(page, "Go to Solve")
    solve_for(page, round(seconds))
    wait_for_explore(page)
    return run_on_screen(page)


def export(page: Any, path: Path) -> int:
    """Download the plan on screen, and give its number."""
    press(page, "Export")
    with page.expect_download() as download:
        press(page, "All tables as a zip")
    download.value.save_as(path)
    return int(parse_qs(urlsplit(page.url).query)["plan"][0])


def time_clicks(page: Any, run: int, numbers: list[int]) -> list[float]:
    page.goto(f"/explore?run={run}&plan={numbers[-1]}")
    wait_for_explore(page)
    times = []
    for click in range(CLICKS):
        number = numbers[click % len(numbers)]
        page.evaluate(STOPWATCH, number)
        click_plan(page, number)
        page.get_by_text(f"Plan {number} of").wait_for()
        times.append(page.evaluate("window.redrawn"))
        settle(page)
    return times


def redraw_line(work: str, page: Any, workspace: Workspace, run: int, target: float) -> Line:
    times = time_clicks(page, run, distinct_plans(workspace.front(run)))
    median = statistics.median(times)
    found = f"median {median:.2f} s, slowest {max(times):.2f} s, over {CLICKS} clicks"
    return Line(f"Selecting another plan, {work}", found, f"{target:g} s", met=median <= target)


def dairy_lines(page: Any, workspace: Workspace, seconds: float) -> Iterator[Line]:
    start = time.monotonic()
    run = upload_and_solve(page, example_path("dairy"), seconds)
    exported = workspace.folder / "plan.zip"
    number = export(page, exported)
    took = time.monotonic() - start
    scenario, front = build_scenario(workspace.tables(run)), workspace.front(run)
    found = evaluate(scenario, read_plan(scenario, exported))
    same = found.feasible and math.isclose(
        found.measures["profit"], front[number - 1].measures["profit"], rel_tol=1e-6
    )
    yield Line(
        f"The dairy from upload to export, with a solve of {seconds:g} s",
        f"{took:.0f} s, {len(front)} plans",
        "the export is valid, and is the plan on screen",
        met=same,
    )
    yield redraw_line("the dairy", page, workspace, run, DAIRY_TARGET_SECONDS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=20, help="the time for solving each front")
    seconds = parser.parse_args().seconds
    chromium = next(filter(None, map(shutil.which, BROWSER_NAMES)), None) or sys.exit(
        "No Chromium is on PATH."
    )
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder))
        run = store_front(workspace, seconds)
        with (
            Server(Path(folder)) as server,
            open_chromium(chromium) as browser,
            new_tab(browser, server) as page,
        ):
            print(Line.HEADER)
            print(redraw_line("100 by 12", page, workspace, run, TARGET_SECONDS), flush=True)
            for line in dairy_lines(page, workspace, seconds):
                print(line, flush=True)


if __name__ == "__main__":
    main()
