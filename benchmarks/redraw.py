"""How long the page takes to show another plan, at 100 shops by 12 periods, in a real browser.

The clock runs inside the browser, from the mouse button's release on a point of the front to the frame
after the figures, the map and the charts all hold the new plan.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Line
from solver.front.thinning import scaled
from solver.generators import generate
from solver.job.options import Options
from solver.methods.solve import solve
from solver.runs.workspace import Workspace
from solver.scenario.build import build_scenario
from tests.browser.steps import (
    BROWSER_NAMES,
    Server,
    click_plan,
    new_tab,
    open_chromium,
    settle,
    wait_for_explore,
)

TARGET_SECONDS = 0.5
CLICKS = 12
OVERLAPPING = 0.05  # of the axes, about a marker's width; a click on a nearer point can pick its neighbour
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


def store_front(home: Path, seconds: float) -> tuple[int, list[int]]:
    """The run, and the numbers of plans that all differ in production, so that every chart must change."""
    scenario = build_scenario(generate("li2018", retailers=100, periods=12))
    options = Options(objectives=("cost", "age"), time_limit=seconds)
    front = solve(scenario, options).front
    points = scaled(front.losses())
    crowded = (np.linalg.norm(points[:, None] - points, axis=2) < OVERLAPPING).sum(1) > 1
    numbers = {
        front[index].plan.production.tobytes(): index + 1 for index in np.flatnonzero(~crowded).tolist()
    }
    if len(numbers) < 2:
        sys.exit("The solve gave fewer than two plans. Allow more --seconds.")
    return Workspace(home).add_run("Redraw", scenario.tables, options, front=front.solutions), list(
        numbers.values()
    )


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="the time for solving the front")
    seconds = parser.parse_args().seconds
    chromium = next(filter(None, map(shutil.which, BROWSER_NAMES)), None) or sys.exit(
        "No Chromium is on PATH."
    )
    with tempfile.TemporaryDirectory() as folder:
        run, numbers = store_front(Path(folder), seconds)
        with (
            Server(Path(folder)) as server,
            open_chromium(chromium) as browser,
            new_tab(browser, server) as page,
        ):
            times = time_clicks(page, run, numbers)
    median = statistics.median(times)
    found = f"median {median:.2f} s, slowest {max(times):.2f} s, over {CLICKS} clicks"
    print(Line.HEADER)
    print(
        Line("Selecting another plan, 100 by 12", found, f"{TARGET_SECONDS} s", met=median <= TARGET_SECONDS)
    )


if __name__ == "__main__":
    main()
