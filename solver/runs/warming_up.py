"""Compiling the route search in the background, once for all who use a workspace."""

import threading
from contextlib import suppress
from pathlib import Path

from solver.job.options import Options
from solver.runs.processes import identity, is_alive, start_module
from solver.scenario.scenario import Scenario
from solver.search.kernels.cache import is_compiled

MARKER = "compiling"
WAITING = "Preparing the route search. This happens once, takes up to a minute, and is not counted."


def needs_kernel(scenario: Scenario, options: Options) -> bool:
    return options.method in ("auto", "search") and scenario.settings.transport == "routes"


def is_compiling(folder: Path) -> bool:
    with suppress(OSError):
        return is_alive((folder / MARKER).read_text(encoding="ascii", errors="replace"))
    return False


def start_compiling(folder: Path) -> None:
    """Fill the cache of compiled code, unless it is full or another process is at it."""
    if is_compiling(folder) or is_compiled():
        return
    process = start_module("solver.search.warmup", folder=folder)
    (folder / MARKER).write_text(identity(process.pid))
    threading.Thread(target=process.wait, daemon=True).start()
