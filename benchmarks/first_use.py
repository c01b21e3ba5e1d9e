"""From the app's start with an empty code cache to a plan for the first example, in a real browser."""

import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import Line
from tests.browser.steps import BROWSER_NAMES, Server, new_tab, open_chromium, press

TARGET_SECONDS = 10


def main() -> None:
    if (chromium := next(filter(None, map(shutil.which, BROWSER_NAMES)), None)) is None:
        sys.exit("No Chromium is on PATH.")
    with tempfile.TemporaryDirectory() as folder, open_chromium(chromium) as browser:
        started = time.monotonic()
        with (
            Server(Path(folder), NUMBA_CACHE_DIR=str(Path(folder, "code"))) as server,
            new_tab(browser, server) as page,
        ):
            page.goto("/")
            press(page, "Solve")
            pressed = time.monotonic() - started
            page.get_by_text(re.compile(r"\d plans? so far")).wait_for()
            shown = time.monotonic() - started
    measured = f"Solve pressed after {pressed:.1f} s, and a plan shown after {shown:.1f} s"
    print(Line.HEADER)
    print(Line("First use", measured, f"within {TARGET_SECONDS} s", shown <= TARGET_SECONDS))


if __name__ == "__main__":
    main()
