"""Twenty planners at once on one server with sign-in, each with a dairy of their own to work on."""

import argparse
import logging
import random
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.harness import Line
from benchmarks.team.tab import Tab
from solver.inputs.tables.edit import Change, apply_changes
from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.scenario.load import load_scenario
from solver.workspace.contents import Workspace
from solver.workspace.queue import MOST_RUNS
from solver.workspace.records import Run
from solver.workspace.team.person import Person
from tests.browser.steps import Server
from tests.workspace.team.provider import provider
from tests.workspace.team.samples import sign_in_text

TARGET_SECONDS = 2.0
SOLVE_SECONDS = 10
DELAY_SECONDS = 0.3  # between being told a download's address and asking for it, as on a slow line
DOWNLOADS = {"deliveries.csv": b"retailer", "All tables as a zip": b"PK", "Excel workbook": b"PK"}
PANELS = ("Overview", "Exceptions", "Crates", "Timeline", "Lines", "Two plans", "Hand over")

Redraw = tuple[str, float]  # what was done, and the seconds


class Planner:
    def __init__(self, url: str, address: str, run: int) -> None:
        self.tab, self.run, self.random = Tab(url), run, random.Random(address)
        self.has_queued = False
        self.downloads: list[bool] = []  # whether each arrived
        self.tab.sign_in(address)

    def work(self, seconds: float, pause: float) -> list[Redraw]:
        """The pause before each click is between none and twice the mean."""
        end, redraws, steps = time.monotonic() + seconds, [], self._steps()
        while time.monotonic() + (wait := self.random.uniform(0, 2 * pause)) < end:
            self.tab.stay(wait)
            redraws.append(next(steps))
        return redraws

    def queue_solves(self, count: int) -> None:
        self.has_queued = True
        for _ in range(count):
            list(self._solving())

    def _steps(self) -> Iterator[Redraw]:
        while True:
            visits = [self._exploring, self._exploring if self.has_queued else self._solving]
            for visit in self.random.sample(visits, len(visits)):
                yield from visit()

    def _exploring(self) -> Iterator[Redraw]:
        tab, chance = self.tab, self.random
        yield "Opening Explore", tab.open("explore", run=self.run)
        for _ in range(3):
            steps = [name for name in ("next-plan", "previous-plan") if not tab.widget(name).disabled]
            yield "Another plan", tab.press(chance.choice(steps))
        yield "Another plan", tab.enter("Profit", double_array_value={"data": [chance.randrange(101)]})
        yield "Another panel", tab.enter("panel", string_value=chance.choice(PANELS))
        yield "Opening Export", self._download()

    def _download(self) -> float:
        seconds, name = self.tab.enter("export", bool_value=True), self.random.choice(list(DOWNLOADS))
        address = self.tab.ask_for(name)
        time.sleep(DELAY_SECONDS)
        answer = self.tab.http.get(address)
        self.downloads.append(answer.status_code == 200 and DOWNLOADS[name] in answer.content[:200])
        return seconds

    def _solving(self) -> Iterator[Redraw]:
        tab = self.tab
        yield "Opening Runs", tab.open("runs")
        yield "Opening Data", tab.press("Edit its data")
        yield "Opening Solve", tab.press("Go to Solve")
        tab.enter("budget-solve", string_array_value={"data": [f"{SOLVE_SECONDS} s"]})
        yield "Starting a solve", tab.press("Find plans")


def store_dairies(workspace: Workspace, addresses: list[str]) -> list[int]:
    """Under different names, so that no cache serves two people."""
    scenario = load_scenario("dairy")
    options = Options(objectives=scenario.settings.objectives, time_limit=30)
    front = solve(scenario, options).front.solutions
    return [
        workspace.seen_by(Person(address)).add_run(
            "Dairy",
            apply_changes(scenario.tables, [Change.of_setting("name", address)]),
            options,
            front=front,
        )
        for address in addresses
    ]


def turns_lost(workspace: Workspace, greedy: str, seconds: float) -> list[int]:
    """For each run of the others: how many of one person's started while it was its author's next."""
    lost: dict[int, int] = {}
    before: dict[int, Run] = {}
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        now = {run.id: run for run in workspace.active_runs()}
        started = sum(
            run.author == greedy and run.status == "running" and before.get(run.id, run).status == "queued"
            for run in now.values()
        )
        for run in {run.author: run for run in reversed(now.values())}.values():
            if run.author != greedy and run.status == "queued":
                lost[run.id] = lost.get(run.id, 0) + started * (run.id in before)
        before = now
        time.sleep(0.25)
    return list(lost.values())


def report(
    redraws: list[Redraw], downloads: list[bool], errors: list[str], runs: list[Run], lost: list[int]
) -> Iterator[Line]:
    by_step = defaultdict(list)
    for step, seconds in redraws:
        by_step[step].append(seconds)
    for step, times in {**by_step, "All redraws": [seconds for _, seconds in redraws]}.items():
        median, most = np.percentile(times, [50, 95])
        found = f"{len(times)}: median {median:.2f} s, 95% within {most:.2f} s, slowest {max(times):.2f} s"
        if step in by_step:
            yield Line(step, found)
        else:
            yield Line(step, found, f"95% within {TARGET_SECONDS:g} s", met=most < TARGET_SECONDS)
    found = (
        f"{downloads.count(False)} of {len(downloads)} failed, with a delay of {DELAY_SECONDS * 1000:g} ms"
    )
    yield Line("Downloads", found, "none", met=bool(downloads) and all(downloads))
    ended = [run for run in runs if not run.active and run.owner]
    errors = errors + [run.message for run in ended if run.status != "done" or not run.n_plans]
    yield Line(
        "Errors",
        f"{len(errors)}, with {len(ended)} solves ended. {' '.join(set(errors))}",
        "none",
        met=not errors,
    )
    found = f"at most {max(lost, default=0)} of them started ahead of any of {len(lost)} others"
    yield Line(f"{MOST_RUNS} solves of one person", found, "1", met=max(lost, default=0) <= 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--planners", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=240, help="how long they work")
    parser.add_argument("--pause", type=float, default=8, help="the mean seconds between a planner's clicks")
    asked = parser.parse_args()
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    addresses = [f"planner{number}@example.com" for number in range(asked.planners)]
    accounts = {address: {"email": address, "email_verified": True} for address in addresses}
    with tempfile.TemporaryDirectory() as folder, provider(accounts) as provider_url:
        workspace, server = Workspace(Path(folder)), Server(Path(folder))
        dairies = store_dairies(workspace, addresses)
        server.sign_in(sign_in_text(app=server.url, provider=provider_url))
        with server, ThreadPoolExecutor(asked.planners) as threads:
            planners = [Planner(server.url, *own) for own in zip(addresses, dairies, strict=True)]
            planners[0].queue_solves(MOST_RUNS)
            working = [threads.submit(planner.work, asked.seconds, asked.pause) for planner in planners]
            lost = turns_lost(workspace, addresses[0], asked.seconds)
            redraws = [redraw for work in working for redraw in work.result()]
            runs = workspace.runs()
            for planner in planners:
                planner.tab.close()
        errors = [error for planner in planners for error in planner.tab.errors]
        errors += ["A traceback in the server's log."] * server.log().count("Traceback")
    downloads = [arrived for planner in planners for arrived in planner.downloads]
    print(Line.HEADER, *report(redraws, downloads, errors, runs, lost), sep="\n")


if __name__ == "__main__":
    main()
