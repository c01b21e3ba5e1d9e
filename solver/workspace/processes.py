"""Starting, recognising and ending the processes that work for the app."""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from solver.system.children import start_child

LOG_BYTES = 1_000_000
OWN_GROUP: dict[str, Any]
if sys.platform == "win32":
    OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    OWN_GROUP = {"process_group": 0}  # in a session of its own, Linux would ignore a lower priority


def identity(pid: int | None = None) -> str:
    """Names a process. The start time tells it from a later one with the same number."""
    process = psutil.Process(pid)
    return f"{process.pid} {process.create_time():.0f}"


def is_alive(who: str) -> bool:
    try:
        pid, started = map(int, who.split())
        process = psutil.Process(pid)
        # The start time moves a little when the system's clock is adjusted.
        return abs(process.create_time() - started) < 10 and process.status() != psutil.STATUS_ZOMBIE
    except (ValueError, psutil.Error):
        return False


def start_module(
    module: str, *arguments: str, folder: Path, variables: Mapping[str, str] | None = None
) -> subprocess.Popen[bytes]:
    """Run `python -m module` in a process group of its own, which a Ctrl+C at the terminal does not reach."""
    log = folder / "worker.log"
    full = log.exists() and log.stat().st_size > LOG_BYTES
    with log.open("wb" if full else "ab") as output:
        return start_child(module, *arguments, variables=variables, stdout=output, stderr=output, **OWN_GROUP)


def give_way(pid: int, niceness: int = 10) -> None:
    """Let pages be drawn ahead of this process. Threads and processes that it starts later inherit that."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        process.nice(
            getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", None) or min(process.nice() + niceness, 19)
        )


def end_family(pid: int) -> None:
    """Kill a process from `start_module` and all that it started. That process may call this on itself."""
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)  # the group also holds children whose parent has died
