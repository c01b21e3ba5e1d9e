"""Starting the app and a browser, and the steps that many journeys share."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.parse import parse_qs, urlsplit

from tests.waiting import python_path

BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
PATIENCE = 120  # seconds; a loaded machine may also have the search to compile
FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # every other request fails
    "--enable-unsafe-swiftshader",  # the map needs WebGL, and there may be no graphics card
    "--disable-smooth-scrolling",
    # No page lives long enough to repay the optimising compilers, or frequent collections.
    "--js-flags=--no-opt --no-maglev --single-threaded-gc --min-semi-space-size=64",
)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Server:
    """The app as `freshroute app` serves it, started from a folder outside the checkout."""

    def __init__(self, home, **variables):
        self.home, self.port, self.variables = home, free_port(), variables
        self.url = f"http://127.0.0.1:{self.port}"
        self.sign_in_file = home / "sign-in.toml"

    def sign_in(self, text):
        """Write the sign-in file, in one step. If it is there at the start, the server uses it."""
        (new := self.home / "new.toml").write_text(text)
        new.replace(self.sign_in_file)

    def __enter__(self):
        environment = {"FRESHROUTE_HOME": str(self.home), "PYTHONPATH": python_path(), **self.variables}
        with (self.home / "server.log").open("w") as log:
            command = [sys.executable, "-m", "solver", "app", "--port", str(self.port), "--no-browser"]
            command += ["--sign-in", str(self.sign_in_file)] * self.sign_in_file.exists()
            self.process = subprocess.Popen(
                command, cwd=self.home, env=os.environ | environment, stdout=log, stderr=log
            )
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), timeout=1):
                return self
            time.sleep(0.1)
        self.__exit__()
        raise RuntimeError(f"The server did not start:\n{self.log()}")

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(PATIENCE)

    def log(self):
        return (self.home / "server.log").read_text()


@contextmanager
def open_chromium(path):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


@contextmanager
def new_tab(browser, server, theme="light"):
    """A laptop's window with no internet."""
    size = {"width": 1366, "height": 768}
    context = browser.new_context(
        base_url=server.url, viewport=size, color_scheme=theme, reduced_motion="reduce"
    )
    context.set_default_timeout(PATIENCE * 1000)
    try:
        yield context.new_page()
    finally:
        context.close()


def settle(page):
    """Wait until the page's script has run and has stayed at rest for a moment."""
    at_rest = """rest => {
        const busy = !document.querySelector('[data-test-script-state="notRunning"]')
            || document.querySelector('[data-stale="true"], [data-testid*="Skeleton"]');
        rest.polls = busy ? 0 : rest.polls + 1;
        return rest.polls > 4;
    }"""
    page.wait_for_function(at_rest, arg=page.evaluate_handle("({polls: 0})"), polling=60)


def press(page, name):
    page.get_by_role("button", name=name).locator("visible=true").first.click()


def sign_in(page, name):
    """From the Sign in page, through the provider's form."""
    press(page, "Sign in")
    page.locator("input[name=sub]").first.fill(name)
    page.get_by_role("button", name="Authorize", exact=True).click()


def go_to(page, title):
    """Follow a link in the navigation bar, which keeps the tab's session."""
    page.get_by_test_id("stTopNavLink").filter(has_text=title).click()
    settle(page)


def find_plans(page, most=3):
    """For a tiny scenario, whose solve ends with its proof and not with the clock."""
    page.get_by_text("Advanced options").click()
    field = page.get_by_role("spinbutton", name="Most plans")
    field.fill(str(most))
    field.press("Enter")
    settle(page)
    press(page, "Find plans")


def solve_for(page, seconds):
    page.get_by_text("Other", exact=True).click()
    field = page.get_by_role("spinbutton", name="Seconds")
    field.fill(str(seconds))
    field.press("Enter")
    settle(page)
    press(page, "Find plans")


def wait_for_explore(page):
    page.locator(".st-key-key-figures").wait_for()
    settle(page)


def key_figure(page, label):
    """The element that holds one of the chosen plan's key figures."""
    metric = page.get_by_test_id("stMetric").filter(has=page.get_by_text(label, exact=True))
    return metric.get_by_test_id("stMetricValue")


def chart(page, key):
    """Streamlit keeps a replaced element, marked as stale, until the script has ended."""
    return page.locator(f'[class*="st-key-{key}"]:not([data-stale="true"]) .js-plotly-plot')


def chart_series(page, key):
    """What a chart has drawn: {series name: its y values}."""
    read = "plot => Object.fromEntries(plot._fullData.map(trace => [trace.name, Array.from(trace.y)]))"
    return chart(page, key).evaluate(read)


def click_plan(page, number):
    """Click a plan's point on the front with the mouse."""
    locate = """(plot, index) => {
        const {xaxis, yaxis} = plot._fullLayout, box = plot.getBoundingClientRect();
        const plans = plot._fullData.find(trace => trace.name === "Plans");
        const along = (axis, values) => axis._offset + axis.d2p(values[index]);
        return [box.x + along(xaxis, plans.x), box.y + along(yaxis, plans.y)];
    }"""
    x, y = chart(page, "front-").evaluate(locate, number - 1)
    page.mouse.move(x, y)
    chart(page, "front-").locator(".hovertext").wait_for()
    page.mouse.click(x, y)


def run_on_screen(page):
    return int(parse_qs(urlsplit(page.url).query)["run"][0])


def open_tab(page, title):
    page.get_by_role("tab", name=title).click()
    settle(page)
