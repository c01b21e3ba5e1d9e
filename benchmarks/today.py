"""How long Today takes to open after a year of mornings, in a real browser: python -m benchmarks.today.

Each figure runs from the click to the page's figures, on a server that has not yet read the journal.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.journal import a_year
from solver.workspace.contents import Workspace
from tests.browser.steps import BROWSER_NAMES, Server, new_tab, open_chromium, settle


def fill(workspace: Workspace, days: int) -> None:
    a_year(workspace.journal_store(workspace.add_business("Dairy", [], {})), days)


def measure(home: Path, browser_path: str) -> None:
    with Server(home) as server, open_chromium(browser_path) as browser, new_tab(browser, server) as page:

        def timed(name: str, click: Callable[[], object], shown: str) -> None:
            started = time.perf_counter()
            click()
            page.locator(f'{shown} [data-testid="stMetricValue"]').first.wait_for()
            print(f"| {name} | {time.perf_counter() - started:.1f} s |", flush=True)
            settle(page)

        for name in ("Today, the first time", "Today, in a later visit"):
            page.goto("/")
            page.get_by_role("button", name="Today at").wait_for()
            settle(page)
            timed(
                name,
                page.get_by_test_id("stTopNavLink").filter(has_text="Today").click,
                ".st-key-day-figures",
            )
        timed(
            "Results of four weeks", page.get_by_role("tab", name="Results").click, ".st-key-results-figures"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--home", type=Path, help="keep the workspace here, and use it again if it is there")
    given = parser.parse_args()
    if not (chromium := next(filter(None, map(shutil.which, BROWSER_NAMES)), None)):
        parser.error(f"none of {', '.join(BROWSER_NAMES)} is on PATH")
    with tempfile.TemporaryDirectory() as scratch:
        store = Workspace((given.home or Path(scratch)).absolute())
        if not store.businesses():
            fill(store, given.days)
        print(f"| The dairy | |\n|---|---|\n| The workspace | {store.path.stat().st_size / 2**20:.0f} MB |")
        measure(store.folder, chromium)
