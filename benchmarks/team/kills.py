"""Killing a worker or the server at random moments, while one tab watches a solve and another edits.

After each kill, every plan on the last chart must be stored, or be bettered by one that is. Every edit and
save that the page had answered must be there too.
"""

import argparse
import json
import random
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from itertools import count
from pathlib import Path
from urllib.parse import parse_qs

import psutil
from websockets.exceptions import ConnectionClosed

from benchmarks.harness import Line
from benchmarks.process import python
from benchmarks.team.tab import Tab
from pages.parts.shared.charts.fronts import chart_axes, positions
from solver.inputs.tables.edit import setting_text
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.load import load_scenario
from solver.workspace.contents import Workspace
from solver.workspace.store import transaction
from tests.browser.steps import Server
from tests.waiting import all_gone, until

SCENARIO = "meat"
VICTIMS = ("worker", "worker", "server", "everything")
LATEST = 2.5  # seconds after the start of a solve, or after its first plan
EARLY_SHARE = 0.2  # of the kills come before the first plan


class Editor(threading.Thread):
    """Renames its scenario and saves it, over and over. It keeps what the page has answered."""

    def __init__(self, url: str) -> None:
        super().__init__()
        self.tab, self.stopping = Tab(url), False
        self.edits, self.saves = 0, list[str]()
        self.tab.open("data", draft="start")
        self.tab.unfold("rules")
        self.draft = parse_qs(self.tab.query)["draft"][0]

    def run(self) -> None:
        with suppress(ConnectionClosed), closing(self.tab):
            for number in count(1):
                self.tab.enter("settings.name", string_value=(name := f"{self.draft} {number}"))
                self.edits = number
                self.tab.press("Save scenario")
                self.saves.append(name)
                if self.stopping:
                    return

    def losses(self, workspace: Workspace) -> int:
        name = setting_text(workspace.draft(self.draft) or {}, "name")
        kept = int(name.split()[-1]) if name.startswith(self.draft) else 0
        saved = {
            scenario.name: setting_text(workspace.scenario_tables(scenario.id) or {}, "name")
            for scenario in workspace.scenarios()
            if scenario.name.startswith(self.draft)
        }
        return max(self.edits - kept, 0) + sum(saved.get(name) != name for name in self.saves)


def plans_after(tab: Tab, seconds: float) -> list[tuple[float, float]]:
    """Those on the tab's chart."""
    tab.stay(seconds)
    charts = [
        json.loads(part.json) for part in tab.shown("bidi_component") if part.component_name == "canvas"
    ]
    traces = [trace for chart in charts for trace in json.loads(chart["figure"])["data"]]
    return [point for trace in traces for point in zip(trace["x"], trace["y"], strict=True)]


def plans_lost(workspace: Workspace, run: int, shown: list[tuple[float, float]]) -> int:
    """Both of the scenario's objectives are to be low."""
    scenario, front = load_scenario(SCENARIO), workspace.front(run)
    valid = [found.measures for plan in front if (found := evaluate(scenario, plan.plan)).feasible]
    kept = list(zip(*positions(valid, chart_axes(front.objectives)).values(), strict=True))
    return sum(not any(a <= x + 1e-6 and b <= y + 1e-6 for a, b in kept) for x, y in shown)


def kill_once(server: Server, victim: str, chance: random.Random) -> Counter[str]:
    workspace, editor = Workspace(server.home), Editor(server.url)
    with closing(Tab(server.url)) as tab:
        tab.open("solve", draft="start")
        tab.enter("points", double_value=200)  # so that the search itself thins out no plan
        tab.press("Find plans")
        run, is_early = int(parse_qs(tab.query)["run"][0]), chance.random() < EARLY_SHARE
        until(lambda: is_early or plans_after(tab, 0.7))
        editor.start()
        shown, launcher = plans_after(tab, chance.uniform(0, LATEST)), psutil.Process(server.process.pid)
        family = [launcher, *launcher.children(recursive=True)]
        serving = family[1]
        for process in {"worker": serving.children(), "server": [serving], "everything": family}[victim]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
    editor.stopping = True
    editor.join()
    until(lambda: not workspace.active_runs() if victim == "worker" else all_gone(family))
    workspace = Workspace(server.home)
    with transaction(workspace.path) as database:
        damaged = database.execute("PRAGMA quick_check").fetchone()[0] != "ok"
    return Counter(
        {
            victim: 1,
            "plans": len(shown),
            "edits": editor.edits + len(editor.saves),
            "plans_lost": plans_lost(workspace, run, shown),
            "edits_lost": editor.losses(workspace),
            "faults": damaged + len(tab.errors) + len(editor.tab.errors),
        }
    )


def kill_often(kills: int, seed: int) -> Counter[str]:
    """On one workspace, which each new server takes over."""
    chance, tally = random.Random(seed), Counter[str]()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as servers:
        server, tables = None, load_scenario(SCENARIO).tables
        for victim in chance.choices(VICTIMS, k=kills):
            Workspace(Path(folder)).save_draft("start", tables)
            server = server or servers.enter_context(Server(Path(folder)))
            tally.update(kill_once(server, victim, chance))
            server = server if victim == "worker" else None
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100, help="shared between two servers")
    kills, started = parser.parse_args().kills, time.monotonic()
    python("-m", "solver.search.warmup")
    with ThreadPoolExecutor() as threads:
        tally = sum(threads.map(kill_often, (kills // 2, kills - kills // 2), (0, 1)), Counter[str]())
    work = ", ".join(f"{victim} {tally[victim]}" for victim in dict.fromkeys(VICTIMS))
    print(Line.HEADER, Line(f"{kills} kills", f"{work}; {time.monotonic() - started:.0f} s"), sep="\n")
    for what, name in (("Plans shown", "plans"), ("Edits and saves answered", "edits")):
        lost = tally[f"{name}_lost"]
        print(Line(what, f"{lost} of {tally[name]} lost", "none", met=tally[name] > 0 and not lost))
    print(
        Line(
            "Damaged workspaces, and errors on a page", str(tally["faults"]), "none", met=not tally["faults"]
        )
    )


if __name__ == "__main__":
    main()
