"""Install outside the checkout, from a wheel and from a git URL, and use the app and the command line.

Run it with the Python of the development environment, which drives the browser. It checks the last commit.
"""

import csv
import os
import shutil
import socket
import subprocess
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import expect, sync_playwright

CHECKOUT = Path(__file__).resolve().parents[1]


def run(*command: object) -> None:
    print("+", *command, flush=True)
    subprocess.run([str(part) for part in command], check=True)


def build_wheel() -> Path:
    run("git", "clone", "--quiet", CHECKOUT, "source")
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", "dist", "./source")
    shutil.rmtree("source")
    (wheel,) = Path("dist").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = {name.partition("/")[0] for name in archive.namelist() if ".dist-info/" not in name}
    assert names == {"solver"}, f"The wheel adds {sorted(names)}."
    return wheel


def check_solve(freshroute: Path) -> None:
    shutil.rmtree("out", ignore_errors=True)
    run(freshroute, "solve", "meat", "--points", 5, "--iterations", 15, "--out", "out")
    with Path("out/front.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) > 1, "The front has no trade-off."
    run(freshroute, "check", "meat", "--plan", "out/plans/1")
    run(freshroute, "hand-over", "meat", "out", "--out", "out/hand-over")  # it needs the bundled templates


def check_app(freshroute: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [str(freshroute), "app", "--port", str(port), "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            assert server.stdout and any(f":{port}" in line for line in server.stdout), (
                "The app did not start."
            )
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(f"http://127.0.0.1:{port}")
            expect(page.get_by_text("Fresh meat to 40 stores").first).to_be_visible(timeout=60_000)
            expect(page.get_by_test_id("stException")).to_have_count(0)
        finally:
            server.terminate()


def main() -> None:
    with TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ.pop("PYTHONPATH", None)
        os.environ["FRESHROUTE_HOME"] = str(Path("home").resolve())
        # The installed copy compiles into an empty cache once. The second install has the same sources.
        os.environ["NUMBA_CACHE_DIR"] = str(Path("cache").resolve())
        # One environment serves both installs, since the libraries are most of the wait.
        run(sys.executable, "-m", "venv", "--without-pip", "venv")
        pip = (sys.executable, "-m", "pip", "--python", "venv")
        freshroute = Path("venv/bin/freshroute").resolve()
        for source in (build_wheel(), f"git+{CHECKOUT.as_uri()}"):
            run(*pip, "install", "--quiet", "--no-compile", source)
            check_solve(freshroute)
            check_app(freshroute)
            run(*pip, "uninstall", "--quiet", "--yes", "freshroute")
    print("Both installs work.")


if __name__ == "__main__":
    main()
